#include "solver/asymptotics/far_field.hpp"

#include <algorithm>

#include "solver/mesh/accuracy.hpp"

namespace screenmap {
namespace {

/// Absorption counts for no more than this share of Z_r at rest, since at 1/2 there is no front.
constexpr double kMostAbsorption = 0.4;
/// Toward a front q′ goes as a power of q, which is least under Phaedrus.
constexpr double kLeastFrontPower = 0.5;
/// That power is greatest for a massless chameleon.
constexpr double kMostFrontPower = 1.5;
/// The first iterate of that power, between its values under the three operators.
constexpr double kTypicalFrontPower = 0.75;
/// Enough to settle the rate to well under the error of a plane front.
constexpr int kFrontPasses = 5;
/// A sum that absorption nearly cancels counts as at least this share of Z_r while the power is still
/// unsettled.
constexpr double kLeastShareOfZ = 0.1;
/// Shortens a Newton step downward, which would otherwise overshoot to a negative rate.
constexpr double kDownwardDamping = 0.25;
/// The strength of the Vainshtein term enters with this factor, which roughly joins its strong limit to 1.
constexpr double kVainshteinJoin = 5;
/// The strength of K-mouflage enters with this factor, for the same reason.
constexpr double kKineticJoin = 10;

/// The rate that each term of Z_r would give alone, for a kinetic term of 3 (scale q′)². Each is an upper
/// bound.
double bound_on_front_rate(const Favourable& model, double x, double q, double stiffness, double feedback) {
  const double vainshtein = 2 * model.scales().vainshtein * q / x;
  const double kinetic = 3 * std::pow(model.scales().kinetic * q, 2);
  return std::min({std::sqrt(stiffness / (1 + 0.5 * model.at_rest(q).z_phaedrus() + feedback)),
                   std::cbrt(1.5 * stiffness / vainshtein), std::sqrt(std::sqrt(2 * stiffness / kinetic))});
}

/// −q′/q on a plane front, from Z_r q″ + e q′² = V′(q) with q′ a local power of q. Here q > 0.
///
/// With that `power`, the equation is rate² (power Z_r + e q) = V′/q, and its logarithmic derivative by q
/// gives the power in turn. The two are iterated together.
double front_rate(const Favourable& model, double x, double q) {
  const double stiffness = model.stiffness(q);
  if (stiffness == 0) return 0;
  const double potential_power = model.curvature(q) / stiffness;
  const Operators at_rest = model.at_rest(q);
  const double feedback = std::max(at_rest.feedback(), -kMostAbsorption * at_rest.z_at_rest());

  double rate = bound_on_front_rate(model, x, q, stiffness, feedback);
  double power = kTypicalFrontPower;
  for (int pass = 0; pass < kFrontPasses; ++pass) {
    const Sample at{x, q, -rate * q};
    const Operators operators = model.operators(at);
    const double z = operators.z_radial();
    const double z_growth = operators.z_vainshtein() + model.z_kinetic_growth(at);
    const double firm_sum = std::max(power * z + feedback, kLeastShareOfZ * z);
    power = (potential_power + 1 - (power * at_rest.z_phaedrus() + feedback) / firm_sum) /
            (2 + power * z_growth / firm_sum);
    power = std::clamp(power, kLeastFrontPower, kMostFrontPower);

    const double sum = power * z + feedback;
    const double order = 2 + power * z_growth / sum;
    const double shortfall = stiffness / (rate * rate * sum) - 1;
    rate *= 1 + shortfall / (order + kDownwardDamping * (order - 1) * std::min(0.0, shortfall));
  }
  return rate;
}

}  // namespace

double decay_exponent(const Favourable& model, double x, double q) {
  const double mx = model.mass() * x;
  return 0.5 + std::sqrt(0.25 + mx * (1 + mx) + model.self_interaction(q) * x * x);
}

FarField FarField::weak(const Model& model, double t, double x, double q) {
  const Favourable favourable(model, q);
  const double mass = model.mass();
  const double chameleon = favourable.self_interaction(std::abs(q)) * x * x;
  // decay_exponent − m x, without the cancellation.
  return {t, x, q,
          chameleon == 0 ? 1 : 1 + chameleon / (decay_exponent(favourable, x, std::abs(q)) + mass * x), mass};
}

FarField FarField::strong(const Favourable& model, double t, double x, double q) {
  const double size = std::abs(q);
  const Operators at_rest = model.at_rest(size);
  const Scales scales = model.scales();
  // The exponent without masses follows each operator's exact solution at both its ends.
  const double z_sum = 1 + at_rest.z_at_rest();
  const double of_phaedrus = z_sum / (z_sum + std::max(at_rest.feedback(), -0.5 * z_sum));
  const double per_z = size / (x * x * at_rest.z_at_rest());
  const double massless =
      of_phaedrus / std::sqrt(std::sqrt(1 + kVainshteinJoin * scales.vainshtein * per_z)) /
      std::cbrt(std::sqrt(1 + kKineticJoin * scales.kinetic * scales.kinetic * size * per_z));
  const double rate = front_rate(model, x, size);
  // A massless chameleon is a power law of its own.
  const double as_power =
      std::min(rate * x, 1.0) * model.self_interaction(size) / (model.stiffness(size) + kTiny);
  return {t, x, q, massless + as_power, rate - as_power / x};
}

}  // namespace screenmap
