#include "screenmap/physics/scaling.hpp"

#include <cmath>

namespace screenmap {
namespace {

constexpr double kVanishingGamma = 1e-12;

/// The coefficients of the equation for the excess of Q over the surroundings.
struct Surroundings {
  double Gamma;
  double M2;
};

/// Shifts Q by the stable root of M²Q + M_nl²Q² = (3/2) b Ω_m δ_∞, if there is one.
std::optional<Surroundings> surroundings(const Point& p) {
  const double drive = 1.5 * matter_coupling(p) * p.Omega_m * p.delta_inf;
  if (drive == 0) return Surroundings{p.Gamma, p.M2};
  const double discriminant = p.M2 * p.M2 + 4 * p.M_nl2 * drive;
  if (discriminant <= 0 || (p.M_nl2 == 0 && p.M2 < 0)) return std::nullopt;
  const double M2 = std::sqrt(discriminant);
  const double Q = p.M2 >= 0 ? 2 * drive / (p.M2 + M2) : (M2 - p.M2) / (2 * p.M_nl2);
  return Surroundings{p.Gamma + p.kappa_minus * Q, M2};
}

Scaled scale(const Point& p, const Surroundings& around) {
  const double contrast = p.delta_c - p.delta_inf;
  const double sign = contrast == 0 ? 0 : std::copysign(1.0, contrast);
  const double eta2 = std::pow(hubble_rate(p) * p.R, 2);
  const double unit = 1.5 * matter_coupling(p) * p.Omega_m * sign * eta2 / around.Gamma;
  const double per_gamma = unit / around.Gamma;
  const Groups groups{.d = p.kappa_minus * per_gamma,
                      .e = p.kappa_plus * per_gamma,
                      .f = vainshtein_coupling(p) * per_gamma / eta2,
                      .k = p.kappa_K * per_gamma * unit / eta2,
                      .potential = {around.M2 * eta2 / around.Gamma, p.M_nl2 * per_gamma * eta2}};
  return {groups, unit == 0 ? 1 : std::abs(contrast), sign, unit, around.Gamma};
}

bool is_finite(const Groups& g) {
  return std::isfinite(g.d + g.e + g.f + g.k + g.potential.m2 + g.potential.c);
}

Classified verdict(Status status, BranchEnd end = BranchEnd::undefined) {
  return {std::nullopt, status, end};
}

}  // namespace

Classified classify(const Point& point) {
  if (objection(point)) return verdict(Status::invalid);
  if (point.alpha_B == 0 && point.alpha_M == 0 && std::abs(point.Gamma) < kVanishingGamma) {
    return verdict(Status::solved);
  }
  if (point.alpha_K + 1.5 * point.alpha_B * point.alpha_B <= 0) return verdict(Status::ghost);

  const std::optional<Surroundings> shifted = surroundings(point);
  const Surroundings around = shifted.value_or(Surroundings{point.Gamma, point.M2});
  if (around.Gamma <= 0) return verdict(Status::gradient_unstable);
  if (around.M2 < 0) return verdict(Status::tachyonic);
  if (!shifted) return verdict(Status::no_solution, BranchEnd::no_background);

  const Scaled scaled = scale(point, around);
  return is_finite(scaled.groups) ? Classified{scaled} : verdict(Status::invalid);
}

}  // namespace screenmap
