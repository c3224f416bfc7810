#include "screenmap/solver/asymptotics/far_field.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// −q′/q on a plane front, from Z_r q″ + e q′² = V′(q) with q′ a local power of q. Here q > 0.
double front_rate(const Groups& g, double x, double q) {
  const double stiffness = g.potential.m2 + g.potential.c * q;
  if (stiffness == 0) return 0;
  const double potential_power = 1 + g.potential.c * q / stiffness;
  const double d = g.d * q;
  const double e = std::max(g.e * q, -0.4 * (1 + d));
  const double f = 4 * g.f * q / x;
  const double k = 3 * g.k * q * q;

  // Each term alone bounds the rate from above. `power` is d ln q′/d ln q.
  double rate = std::min({std::sqrt(stiffness / (1 + 0.5 * d + e)), std::cbrt(1.5 * stiffness / f),
                          std::sqrt(std::sqrt(2 * stiffness / k))});
  double power = 0.75;
  for (int pass = 0; pass < 5; ++pass) {
    const double of_f = f * rate;
    const double of_k = k * rate * rate;
    const double z = 1 + d + of_f + of_k;
    double bracket = power * z + e;
    power = (potential_power + 1 - (power * d + e) / std::max(bracket, 0.1 * z)) /
            (2 + power * (of_f + 2 * of_k) / std::max(bracket, 0.1 * z));
    power = std::clamp(power, 0.5, 1.5);
    bracket = power * z + e;
    const double order = 2 + power * (of_f + 2 * of_k) / bracket;
    rate *= 1 + (stiffness / (rate * rate * bracket) - 1) /
                    (order + 0.25 * (order - 1) * std::min(0.0, stiffness / (rate * rate * bracket) - 1));
  }
  return rate;
}

}  // namespace

double decay_exponent(const Potential& potential, double x, double q) {
  const double mx = std::sqrt(potential.m2) * x;
  return 0.5 + std::sqrt(0.25 + mx * (1 + mx) + std::max(0.0, potential.c * q) * x * x);
}

Groups favourable(const Groups& g, double q) {
  const double sign = std::copysign(1.0, q);
  const auto kept = [](double group) { return std::max(0.0, group); };
  return {kept(sign * g.d),
          sign * g.e,
          kept(sign * g.f),
          kept(g.k),
          {g.potential.m2, kept(sign * g.potential.c)}};
}

FarField FarField::weak(const Potential& potential, double t, double x, double q) {
  const double mass = std::sqrt(potential.m2);
  const double chameleon = std::max(0.0, potential.c * q) * x * x;
  // decay_exponent − m x, without the cancellation.
  return {t, x, q, 1 + chameleon / (decay_exponent(potential, x, q) + mass * x), mass};
}

FarField FarField::strong(const Groups& groups, double t, double x, double q) {
  const Groups g = favourable(groups, q);
  const double size = std::abs(q);
  // The exponent without masses follows each operator's exact solution at both its ends.
  const double of_phaedrus =
      (2 + g.d * size) / (2 + g.d * size + std::max(g.e * size, -0.5 * (2 + g.d * size)));
  const double per_z = size / (x * x * (1 + g.d * size));
  const double massless = of_phaedrus / std::sqrt(std::sqrt(1 + 10 * g.f * per_z)) /
                          std::cbrt(std::sqrt(1 + 10 * g.k * size * per_z));
  const double rate = front_rate(g, x, size);
  // A massless chameleon is a power law of its own.
  const double as_power =
      std::min(rate * x, 1.0) * g.potential.c * size / (g.potential.m2 + g.potential.c * size + 1e-300);
  return {t, x, q, massless + as_power, rate - as_power / x};
}

double kinetic_error(const Groups& g, const Sample& at) {
  const Strengths strength = strengths(g, 1 / at.x, at.q, at.p);
  return 2 * strength.vainshtein + strength.phaedrus + 2 * strength.kmouflage;
}

}  // namespace screenmap
