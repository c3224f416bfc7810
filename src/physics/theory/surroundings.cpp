/// The uniform field in which a body sits, and the equation for the excess over it.

#include <boost/math/tools/polynomial.hpp>
#include <boost/math/tools/roots.hpp>
#include <cmath>

#include "physics/theory/field_equation.hpp"

namespace screenmap {
namespace {

using Polynomial = boost::math::tools::polynomial<double>;

/// A sum under this share of its terms is zero but for the rounding of a theory's coefficients.
constexpr double kCancelledSum = 1e-14;
/// Coefficients within this of a symmetron's are taken for one. It is the finest tolerance.
constexpr double kSymmetronMatch = 1e-10;

/// (3/2) Ω_m δ, which the coupling multiplies.
double matter_term(const FieldEquation& e, double delta) { return 1.5 * e.Omega_m * delta; }

bool is_power_law(const FieldEquation& e) { return e.potential_power != kQuadraticPower && e.M_nl2 != 0; }

std::optional<FieldValue> quadratic_minimum(const FieldEquation& e, double drive) {
  const double discriminant = e.M2 * e.M2 + 4 * e.M_nl2 * drive;
  if (discriminant <= 0 || (e.M_nl2 == 0 && e.M2 < 0)) return std::nullopt;
  const double M2 = std::sqrt(discriminant);
  return FieldValue{e.M2 >= 0 ? 2 * drive / (e.M2 + M2) : (M2 - e.M2) / (2 * e.M_nl2), 0, matter_coupling(e)};
}

/// u^−p = 1 + p drive/(M² Q_s), or its limits for an exponential and a logarithm.
std::optional<FieldValue> power_law_minimum(const FieldEquation& e, double drive) {
  const double power = e.potential_power;
  const double rate = 2 * e.M_nl2 / e.M2;
  const double linear = drive / e.M2;
  const double excess = std::isinf(power) ? rate * linear : power * linear / wall_position(e);
  if (e.M2 < 0 || !(1 + excess > kCancelledSum)) return std::nullopt;
  if (std::isinf(power)) return FieldValue{std::log1p(excess) / rate, 0, matter_coupling(e)};
  const double log_gap = power == 0 ? -rate * linear : -std::log1p(excess) / power;
  return FieldValue{-wall_position(e) * std::expm1(log_gap), log_gap, matter_coupling(e)};
}

/// With X = Q + b/b₁, a symmetron's V′ − (3/2)(b + b₁Q) Ω_m δ is X (A + M_nl³ X²). This is A.
double symmetric_mass2(const FieldEquation& e, double delta) {
  const double vacuum = matter_coupling(e) == 0 ? e.M2 : -0.5 * e.M2;
  const double A = vacuum - e.b_1 * matter_term(e, delta);
  return std::abs(A) < kCancelledSum * e.M2 ? 0 : A;
}

FieldValue symmetron_minimum(const FieldEquation& e, double delta) {
  const double b = matter_coupling(e);
  const double X2 = std::max(0.0, -symmetric_mass2(e, delta) / e.M_nl3);
  const double coupling = std::copysign(e.b_1 * std::sqrt(X2), b == 0 ? 1 : b);
  return {(coupling - b) / e.b_1, 0, coupling};
}

/// The positive values at which a polynomial changes sign, in order. Those of its derivative isolate them.
std::vector<double> positive_roots(const Polynomial& f) {
  if (f.size() < 2) return {};
  double bound = 0;
  for (std::size_t i = 0; i < f.degree(); ++i)
    bound =
        std::max(bound, std::pow(std::abs(f[i] / f[f.degree()]), 1.0 / static_cast<double>(f.degree() - i)));
  std::vector<double> ends = positive_roots(f.prime());
  ends.push_back(4 * bound);  // twice Fujiwara's bound
  std::vector<double> roots;
  double low = 0;
  for (const double high : ends) {
    if (high > low && std::signbit(f(low)) != std::signbit(f(high)))
      roots.push_back(
          boost::math::tools::bisect(f, low, high, boost::math::tools::eps_tolerance<double>()).first);
    low = high;
  }
  return roots;
}

double first_root(const Polynomial& f) {
  const std::vector<double> roots = positive_roots(f);
  return roots.empty() ? kInfinity : roots.front();
}

/// The root that grows from zero with δ, if it gets there before it turns back or the coupling changes sign.
std::optional<FieldValue> cubic_minimum(const FieldEquation& e, double drive) {
  // In terms of |Q|.
  const double sign = std::copysign(1.0, drive);
  const double b = matter_coupling(e);
  const Polynomial slope{0.0, e.M2, sign * e.M_nl2, e.M_nl3};
  const Polynomial coupling{1.0, sign * e.b_1 / b};
  const double size = first_root(slope - std::abs(drive) * coupling);
  const Polynomial stiffness = slope.prime() * coupling - slope * coupling.prime();
  if (e.M2 < 0 || !(size < std::min(first_root(stiffness), first_root(coupling))) || stiffness(size) <= 0)
    return std::nullopt;
  return FieldValue{sign * size, 0, b * coupling(size)};
}

std::optional<FieldValue> minimum(const FieldEquation& e, double delta) {
  if (delta != 0 && is_symmetron(e)) return symmetron_minimum(e, delta);
  const double drive = 1.5 * matter_coupling(e) * e.Omega_m * delta;
  if (drive == 0) return FieldValue{0, 0, matter_coupling(e)};
  if (is_power_law(e)) return power_law_minimum(e, drive);
  return e.M_nl3 == 0 && e.b_1 == 0 ? quadratic_minimum(e, drive) : cubic_minimum(e, drive);
}

}  // namespace

bool is_symmetron(const FieldEquation& e) {
  if (e.b_1 == 0 || !(e.M_nl3 > 0) || e.M2 < 0) return false;
  const double centre = -matter_coupling(e) / e.b_1;
  if (centre == 0) return e.M_nl2 == 0;
  const auto matches = [](double value, double expected) {
    return std::abs(value / expected - 1) < kSymmetronMatch;
  };
  return matches(e.M_nl2, -3 * e.M_nl3 * centre) && matches(e.M2, 2 * e.M_nl3 * centre * centre);
}

std::optional<Surroundings> background(const FieldEquation& e, double delta) {
  const std::optional<FieldValue> field = minimum(e, delta);
  return field ? std::optional(Surroundings{delta, *field}) : std::nullopt;
}

ShiftedCoefficients shifted_coefficients(const FieldEquation& e, const Surroundings& around) {
  const auto [Q, log_gap, coupling, own] = around.field;
  const double Gamma = e.Gamma + e.kappa_minus * Q;
  if (is_symmetron(e)) {
    const double X = coupling / e.b_1;
    return {Gamma, symmetric_mass2(e, around.delta) + 3 * e.M_nl3 * X * X, 3 * e.M_nl3 * X};
  }
  if (is_power_law(e)) {
    const double stiffening =
        std::exp(std::isinf(e.potential_power) ? 2 * e.M_nl2 * Q / e.M2 : -(e.potential_power + 1) * log_gap);
    return {Gamma, e.M2 * stiffening, e.M_nl2 * stiffening * std::exp(-log_gap)};
  }
  return {Gamma, e.M2 + Q * (2 * e.M_nl2 + 3 * e.M_nl3 * Q) - e.b_1 * matter_term(e, around.delta),
          e.M_nl2 + 3 * e.M_nl3 * Q};
}

}  // namespace screenmap
