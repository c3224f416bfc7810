#include "physics/classify.hpp"

#include <cmath>

#include "physics/body/sizes.hpp"
#include "physics/body/source_definition.hpp"
#include "physics/seed/seed.hpp"
#include "physics/theory/jordan/definition.hpp"
#include "physics/theory/named.hpp"
#include "physics/theory/typed/equation.hpp"

namespace screenmap {
namespace {

/// With no coupling, a Γ under this is the rounding of a zero, and the theory is general relativity.
constexpr double kVanishingGamma = 1e-12;
/// A few roundings, as a coefficient has that was computed or read from a file.
constexpr double kRoundingOfCoefficients = 1e-15;

/// A field whose range is under 1e-40 of the body makes a force that is under 1e-60 of Newton's, even in the
/// thinnest edge, and the powers of its mass would overflow.
constexpr double kFrozenScaledMass2 = 1e80;
/// A mass with this (m r)² changes the field within r by under the default tolerance.
constexpr double kNegligibleMass2 = 1e-12;

/// The coupling against which the source is scaled. Where it vanishes and b₁ does not, the field has no scale
/// from the source. Its unit is then the one at which the cubic term is as strong as ∇², with the sign that
/// keeps b₁Q positive.
double coupling_unit(const FieldEquation& e, const Body& body, double coupling, double Gamma,
                     double field_per_coupling) {
  if (coupling != 0 || e.b_1 == 0 || field_per_coupling == 0) return coupling;
  const double size = e.M_nl3 > 0 ? std::sqrt(Gamma / e.M_nl3) / (hubble_rate(e) * body.R) : 1;
  return std::copysign(size, e.b_1) / field_per_coupling;
}

Scaled scale(const FieldEquation& e, const Body& body, const Surroundings& around,
             const ShiftedCoefficients& shifted) {
  // A mass, or a measured profile, is the excess itself, whatever it sits in.
  const bool is_excess = is_given_by_mass(body) || (body.source.table && body.source.table->sets_amplitude());
  const double baseline = is_excess ? body.delta_inf : around.delta;
  const double contrast = body.delta_c - baseline;
  const double sign = contrast == 0 ? 0 : std::copysign(1.0, contrast);
  const double eta2 = std::pow(hubble_rate(e) * body.R, 2);
  const double field_per_coupling = 1.5 * e.Omega_m * sign * eta2 / shifted.Gamma;
  const double b = coupling_unit(e, body, around.field.coupling, shifted.Gamma, field_per_coupling);
  const double unit = 1.5 * b * e.Omega_m * sign * eta2 / shifted.Gamma;
  const double per_gamma = unit / shifted.Gamma;
  const Groups groups{.d = e.kappa_minus * per_gamma,
                      .e = e.kappa_plus * per_gamma,
                      .f = (vainshtein_coupling(e) + e.kappa_V) * per_gamma / eta2,
                      .k = e.kappa_K * per_gamma * unit / eta2,
                      .potential = {shifted.M2 * eta2 / shifted.Gamma, shifted.M_nl2 * per_gamma * eta2}};
  const Completion completion{.potential_power = e.potential_power,
                              .c3 = e.M_nl3 * unit * per_gamma * eta2,
                              .coupling = b == around.field.coupling ? 1.0 : 0.0,
                              .coupling_slope = e.b_1 * field_per_coupling,
                              .is_symmetron = is_symmetron(e),
                              .kinetic = static_cast<std::size_t>(e.kinetic),
                              .kinetic_power = e.kinetic_power,
                              .kinetic_shift = e.kinetic_shift,
                              .kinetic_weight = e.Gamma / shifted.Gamma};
  const double amplitude = unit == 0 && completion.coupling_slope == 0 ? 1 : std::abs(contrast);
  return {groups, amplitude, sign, unit, shifted.Gamma, completion, around, baseline, contrast, b};
}

bool is_finite(const Scaled& scaled) {
  const Groups& g = scaled.groups;
  return std::isfinite(g.d + g.e + g.f + g.k + g.potential.m2 + g.potential.c + scaled.completion.c3 +
                       scaled.completion.coupling_slope);
}

/// Whether rounding has cancelled α_K + (3/2)α_B² so far that it would hide a sound speed of 1.
bool is_kinetic_sign_lost(const FieldEquation& e) {
  const double rounding = kRoundingOfCoefficients * std::abs(e.alpha_K);
  return std::isnan(e.kinetic_coefficient) && e.Gamma > 0 &&
         rounding > std::max(e.Gamma, -kinetic_coefficient(e));
}

Classified verdict(Status status, BranchEnd end = BranchEnd::undefined) {
  return {std::nullopt, status, end};
}

Classified verdict_on_formulas(Status status) {
  return verdict(status, status == Status::no_solution ? BranchEnd::no_background : BranchEnd::undefined);
}

/// The equation of a faint field in a typed theory.
FieldEquation linear_part(const FieldEquation& e, double coupling, double Gamma) {
  FieldEquation linear = e;
  linear.formulas = nullptr;
  named::set_scalar(linear, coupling, Gamma);
  return linear;
}

/// `stiffness` is (Q/δφ)², which is K_X if Q is the canonical field.
void add_kinetic_table(std::shared_ptr<const KineticTable> table, const Body& body, double stiffness,
                       Scaled& scaled) {
  scaled.tables.gradient_unit = scaled.field_unit * kHubbleDistance / (body.R * std::sqrt(stiffness));
  scaled.groups.k =
      (table->is_adverse() ? -1 : 1) * std::pow(scaled.tables.gradient_unit, 2) / (8 * table->onset());
  scaled.tables.kinetic = std::move(table);
}

Classified classify_rolling(const FieldEquation& e, const Body& body) {
  const auto [table, status] = e.formulas->kinetic();
  if (!table) return verdict_on_formulas(status);
  Classified classified = classify(linear_part(e, 2 * e.formulas->beta(), table->Gamma()), body);
  if (classified.scaled) add_kinetic_table(table, body, 1, *classified.scaled);
  return classified;
}

Classified classify_about(const FieldEquation& e, const Body& body, double delta,
                          const std::shared_ptr<const PotentialTable>& table) {
  const Surroundings around{delta, {0, 0, table->coupling(), table->field()}, table};
  const double radius2 = std::pow(body.R / kHubbleDistance, 2);
  if (std::isnan(table->mass2())) return verdict(Status::invalid);
  if (table->mass2() < 0 ||
      table->dropped_mass2() * radius2 * std::pow(std::max(1.0, body.probe), 2) > kNegligibleMass2)
    return {.status = Status::tachyonic, .around = around};
  if (table->is_frozen() || table->mass2() * radius2 > kFrozenScaledMass2)
    return {.status = Status::solved, .around = around};

  FieldEquation linear = linear_part(e, table->coupling(), table->Gamma());
  if (const int sign = table->restored_sign(); sign != 0) {
    // These make the length of the side the unit of the field.
    linear.b_1 = sign;
    linear.M_nl3 = 1 / (radius2 * std::pow(e.E * table->side(sign).length, 2));
  }
  const double per_H2 = 1 / (e.E * e.E);
  Scaled scaled =
      scale(linear, body, around,
            {table->Gamma(), table->Gamma() * table->mass2() * per_H2, table->anharmonicity() * per_H2});
  scaled.completion = {.coupling = scaled.completion.coupling};
  scaled.tables.drive_unit = table->Gamma() * scaled.field_unit / radius2;
  scaled.tables.is_one_sided = body.source.table ? std::ranges::min(body.source.table->s) >= 0
                                                 : definition_of(body.source.kind)->tail.zero == nullptr;
  if (e.has_typed_kinetic) {
    const auto [kinetic, status] = e.formulas->kinetic();
    if (!kinetic) return verdict_on_formulas(status);
    add_kinetic_table(kinetic, body, kinetic->Gamma(), scaled);
  }
  return is_finite(scaled) ? Classified{.scaled = scaled, .around = around} : verdict(Status::out_of_range);
}

Classified classify_typed(const FieldEquation& e, const Body& body) {
  if (!e.has_typed_potential) return classify_rolling(e, body);
  const auto [table, status] = e.formulas->potential(body.delta_inf);
  return table ? classify_about(e, body, body.delta_inf, table) : verdict_on_formulas(status);
}

}  // namespace

Classified classify(const FieldEquation& e, const Body& body) {
  if (e.formulas) return classify_typed(e, body);
  if (e.alpha_B == 0 && e.alpha_M == 0 && e.b_1 == 0 && std::abs(e.Gamma) < kVanishingGamma) {
    return verdict(Status::solved);
  }
  if (kinetic_coefficient(e) <= 0)
    return verdict(is_kinetic_sign_lost(e) ? Status::out_of_range : Status::ghost);

  if (const std::optional<Surroundings> around = background(e, body.delta_inf))
    return classify(e, body, *around);
  if (e.Gamma <= 0) return verdict(Status::gradient_unstable);
  return e.M2 < 0 ? verdict(Status::tachyonic) : verdict(Status::no_solution, BranchEnd::no_background);
}

Classified classify(const FieldEquation& e, const Body& body, const Surroundings& around) {
  if (around.table) return classify_about(e, body, around.delta, e.formulas->potential_about(around));
  if (e.formulas) return classify_typed(e, body);
  const ShiftedCoefficients shifted = shifted_coefficients(e, around);
  if (shifted.Gamma <= 0 || shifted.M2 < 0)
    return {.status = shifted.Gamma <= 0 ? Status::gradient_unstable : Status::tachyonic, .around = around};
  // A kinetic function takes its scale from Γ at the mean density.
  Scaled scaled = scale(e, body, around, shifted);
  if (e.kinetic_table) add_kinetic_table(e.kinetic_table, body, 1 / (e.field_unit * e.field_unit), scaled);
  const bool has_scale = e.Gamma > 0 || (e.kinetic == 0 && e.kinetic_power == 2);
  if (!has_scale) return verdict(Status::invalid);
  return is_finite(scaled) ? Classified{.scaled = scaled, .around = around} : verdict(Status::out_of_range);
}

Classified classify(const Values& point) {
  if (const std::optional<NoBackground> failure = lacks_background(point))
    return verdict_on_formulas(failure->status());
  if (objection(point)) return verdict(Status::invalid);
  return classify(point.equation, point.seed.is_evolved ? stand_in_for_seed(point) : point.body);
}

bool is_massless_in_surroundings(const Values& point) {
  return point.body.delta_inf != 0 && point.equation.M2 == 0 && !is_screened_by_potential(point.equation) &&
         classify(point).branch_end == BranchEnd::no_background;
}

bool has_potential_without_minimum(const Values& point) {
  return point.theory->has_own_field() && is_screened_by_potential(point.equation) &&
         classify(point).branch_end == BranchEnd::no_background;
}

}  // namespace screenmap
