#include "screenmap/solver/asymptotics/far_field.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// −q′/q on a plane front, from Z_r q″ + e q′² = V′(q) with q′ a local power of q. Here q > 0.
double front_rate(const Favourable& model, double x, double q) {
  const double stiffness = model.stiffness(q);
  if (stiffness == 0) return 0;
  const double potential_power = model.curvature(q) / stiffness;
  const double d = model.at_rest(q).z_phaedrus();
  const double e = std::max(model.at_rest(q).feedback(), -0.4 * (1 + d));
  const double f = 2 * model.scales().vainshtein * q / x;
  const double k = 3 * std::pow(model.scales().kinetic * q, 2);

  // Each term alone bounds the rate from above. `power` is d ln q′/d ln q.
  double rate = std::min({std::sqrt(stiffness / (1 + 0.5 * d + e)), std::cbrt(1.5 * stiffness / f),
                          std::sqrt(std::sqrt(2 * stiffness / k))});
  double power = 0.75;
  for (int pass = 0; pass < 5; ++pass) {
    const double of_f = f * rate;
    const Sample at{x, q, -rate * q};
    const double z = model.operators(at).z_radial();
    const double z_growth = of_f + model.z_kinetic_growth(at);
    double bracket = power * z + e;
    power = (potential_power + 1 - (power * d + e) / std::max(bracket, 0.1 * z)) /
            (2 + power * z_growth / std::max(bracket, 0.1 * z));
    power = std::clamp(power, 0.5, 1.5);
    bracket = power * z + e;
    const double order = 2 + power * z_growth / bracket;
    rate *= 1 + (stiffness / (rate * rate * bracket) - 1) /
                    (order + 0.25 * (order - 1) * std::min(0.0, stiffness / (rate * rate * bracket) - 1));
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
  const double massless = of_phaedrus / std::sqrt(std::sqrt(1 + 5 * scales.vainshtein * per_z)) /
                          std::cbrt(std::sqrt(1 + 10 * scales.kinetic * scales.kinetic * size * per_z));
  const double rate = front_rate(model, x, size);
  // A massless chameleon is a power law of its own.
  const double as_power =
      std::min(rate * x, 1.0) * model.self_interaction(size) / (model.stiffness(size) + 1e-300);
  return {t, x, q, massless + as_power, rate - as_power / x};
}

}  // namespace screenmap
