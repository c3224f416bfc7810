#include "screenmap/physics/scaling.hpp"

#include <cmath>

#include "physics/sizes.hpp"

namespace screenmap {
namespace {

constexpr double kVanishingGamma = 1e-12;
/// A few roundings, as a coefficient has that was computed or read from a file.
constexpr double kRoundingOfCoefficients = 1e-15;

/// The coupling against which the source is scaled. Where it vanishes and b₁ does not, the field has no scale
/// from the source. Its unit is then the one at which the cubic term is as strong as ∇², with the sign that
/// keeps b₁Q positive.
double coupling_unit(const Point& p, double coupling, double Gamma, double field_per_coupling) {
  if (coupling != 0 || p.b_1 == 0 || field_per_coupling == 0) return coupling;
  const double size = p.M_nl3 > 0 ? std::sqrt(Gamma / p.M_nl3) / (hubble_rate(p) * p.R) : 1;
  return std::copysign(size, p.b_1) / field_per_coupling;
}

Scaled scale(const Point& p, const Surroundings& around, const ShiftedCoefficients& shifted) {
  // A mass, or a measured profile, is the excess itself, whatever it sits in.
  const bool is_excess = is_given_by_mass(p) || (p.source.table && p.source.table->sets_amplitude());
  const double baseline = is_excess ? p.delta_inf : around.delta;
  const double contrast = p.delta_c - baseline;
  const double sign = contrast == 0 ? 0 : std::copysign(1.0, contrast);
  const double eta2 = std::pow(hubble_rate(p) * p.R, 2);
  const double field_per_coupling = 1.5 * p.Omega_m * sign * eta2 / shifted.Gamma;
  const double b = coupling_unit(p, around.field.coupling, shifted.Gamma, field_per_coupling);
  const double unit = 1.5 * b * p.Omega_m * sign * eta2 / shifted.Gamma;
  const double per_gamma = unit / shifted.Gamma;
  const Groups groups{.d = p.kappa_minus * per_gamma,
                      .e = p.kappa_plus * per_gamma,
                      .f = (vainshtein_coupling(p) + p.kappa_V) * per_gamma / eta2,
                      .k = p.kappa_K * per_gamma * unit / eta2,
                      .potential = {shifted.M2 * eta2 / shifted.Gamma, shifted.M_nl2 * per_gamma * eta2}};
  const Completion completion{.potential_power = p.potential_power,
                              .c3 = p.M_nl3 * unit * per_gamma * eta2,
                              .coupling = b == around.field.coupling ? 1.0 : 0.0,
                              .coupling_slope = p.b_1 * field_per_coupling,
                              .is_symmetron = is_symmetron(p),
                              .kinetic = static_cast<std::size_t>(p.kinetic),
                              .kinetic_power = p.kinetic_power,
                              .kinetic_shift = p.kinetic_shift,
                              .kinetic_weight = p.Gamma / shifted.Gamma};
  const double amplitude = unit == 0 && completion.coupling_slope == 0 ? 1 : std::abs(contrast);
  return {groups, amplitude, sign, unit, shifted.Gamma, completion, around, baseline, contrast, b};
}

bool is_finite(const Scaled& scaled) {
  const Groups& g = scaled.groups;
  return std::isfinite(g.d + g.e + g.f + g.k + g.potential.m2 + g.potential.c + scaled.completion.c3 +
                       scaled.completion.coupling_slope);
}

/// Whether rounding has cancelled α_K + (3/2)α_B² so far that it would hide a sound speed of 1.
bool is_kinetic_sign_lost(const Point& p) {
  const double rounding = kRoundingOfCoefficients * std::abs(p.alpha_K);
  return std::isnan(p.kinetic_coefficient) && p.Gamma > 0 &&
         rounding > std::max(p.Gamma, -kinetic_coefficient(p));
}

Classified verdict(Status status, BranchEnd end = BranchEnd::undefined) {
  return {std::nullopt, status, end};
}

}  // namespace

Classified classify(const Point& point) {
  if (objection(point)) return verdict(Status::invalid);
  if (point.alpha_B == 0 && point.alpha_M == 0 && point.b_1 == 0 && std::abs(point.Gamma) < kVanishingGamma) {
    return verdict(Status::solved);
  }
  if (kinetic_coefficient(point) <= 0)
    return verdict(is_kinetic_sign_lost(point) ? Status::out_of_range : Status::ghost);

  if (const std::optional<Surroundings> around = background(point)) return classify(point, *around);
  if (point.Gamma <= 0) return verdict(Status::gradient_unstable);
  return point.M2 < 0 ? verdict(Status::tachyonic) : verdict(Status::no_solution, BranchEnd::no_background);
}

bool is_massless_in_surroundings(const Point& point) {
  return point.delta_inf != 0 && point.M2 == 0 && point.M_nl2 == 0 && point.M_nl3 == 0 && point.b_1 == 0 &&
         classify(point).branch_end == BranchEnd::no_background;
}

Classified classify(const Point& point, const Surroundings& around) {
  const ShiftedCoefficients shifted = shifted_coefficients(point, around);
  if (shifted.Gamma <= 0 || shifted.M2 < 0)
    return {.status = shifted.Gamma <= 0 ? Status::gradient_unstable : Status::tachyonic, .around = around};
  // A kinetic function takes its scale from Γ at the mean density.
  const Scaled scaled = scale(point, around, shifted);
  const bool has_scale = point.Gamma > 0 || (point.kinetic == 0 && point.kinetic_power == 2);
  if (!has_scale) return verdict(Status::invalid);
  return is_finite(scaled) ? Classified{.scaled = scaled, .around = around} : verdict(Status::out_of_range);
}

}  // namespace screenmap
