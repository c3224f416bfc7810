#include "physics/theory/jordan/forms/row.hpp"

#include <fmt/format.h>

#include "physics/parameters/values.hpp"

namespace screenmap::jordan {
namespace {

/// Under this share of α_M, the sum α_B + α_M has lost half of its digits, and κ_V makes up the rest.
constexpr double kSlowVainshtein = 1e-8;
/// The coupling vanishes at φ = 0 if its line does so within this share of φ, as it is linear only to that.
constexpr double kCentredCoupling = 1e-2;

void set_forms(const Instant& instant, Row& row) {
  FieldEquation& e = row.equation;
  const Expansion& x = instant.expansion;
  const Coupling coupling = coupling_at(instant);
  row.potential = set_potential(instant, coupling, e, row.dropped);
  row.kinetic = set_kinetic_function(instant, e, row.dropped);
  const bool is_constant = coupling.shape == Coupling::Shape::constant;
  row.coupling = {e.b_1 != 0    ? "linear in Q"
                  : is_constant ? "constant"
                                : "held at its background value",
                  e.b_1 != 0 || is_constant};
  row.field.wall = row.potential.wall;
  if (is_symmetron(e) &&
      std::abs(instant.unit() * x.coupling() / (e.b_1 * instant.state.phi) - 1) < kCentredCoupling)
    row.field.per_coupling = instant.state.phi / x.coupling();
  // Mixing with the metric adds (3/2)(b + b₁Q)² to Γ and D, which the scalar's own equation lacks.
  const double mixing_slope = 3 * x.coupling() * e.b_1;
  e.kappa_minus += mixing_slope;
  e.kappa_plus += mixing_slope / 2;
  e.kappa_t += mixing_slope;
  // The canonical field over Q is the greater of √Γ and √D.
  row.max_Q /= std::sqrt(std::max(std::abs(x.Gamma), std::abs(x.kinetic_coefficient)));

  add_variations(instant, e.b_1, row.dropped);
  std::erase_if(row.dropped, [](const DroppedTerm& term) { return term.weight == 0; });
  for (const DroppedTerm& term : row.dropped) e.*term.flag = std::max(e.*term.flag, term.weight);
}

}  // namespace

double FieldMap::at(const FieldValue& value) const {
  if (value.log_gap != 0 && !std::isnan(wall)) return wall + (ambient - wall) * std::exp(value.log_gap);
  return value.Q != 0 && !std::isnan(per_coupling) ? per_coupling * value.coupling : ambient + unit * value.Q;
}

Row row_at(const Instant& instant, const Universe& universe) {
  const double log_a = instant.log_a;
  static const FieldEquation defaults = Values().equation;
  const Expansion& x = instant.expansion;
  Row row{defaults};
  row.field = {instant.state.phi, instant.unit()};
  row.w_de = x.w_de;
  FieldEquation& e = row.equation;
  e.E = instant.state.H;
  e.Omega_m = universe.matter(log_a) / (3 * e.E * e.E * x.planck_mass2);
  e.alpha_B = x.alpha_B;
  e.alpha_M = x.alpha_M;
  if (std::abs(x.vainshtein) < kSlowVainshtein * std::abs(x.alpha_M))
    e.kappa_V = x.vainshtein - vainshtein_coupling(e);
  e.alpha_K = x.alpha_K;
  e.Gamma = x.Gamma;
  e.kinetic_coefficient = x.kinetic_coefficient;
  e.kappa_minus = x.kappa_minus;
  e.kappa_plus = x.kappa_plus;
  e.kappa_K = x.kappa_K;
  e.M2 = x.M2;
  e.M_nl2 = x.M_nl2;
  e.g_t = x.g_t;
  e.kappa_t = x.kappa_t;
  const auto& [M2, M_nl2, M_nl3] = instant.own_masses;
  if (!std::isfinite(x.alpha_B + x.alpha_K + x.Gamma + x.kappa_minus + x.kappa_plus + x.kappa_K + x.kappa_t +
                     x.of_K_XXX + x.M2 + x.M_nl2 + M2 + M_nl2 + M_nl3))
    throw Singular(BackgroundEnd::not_real,
                   fmt::format("at z = {:.4g}, a coefficient has no finite, real value", redshift_of(log_a)));
  if (x.Gamma != 0) set_forms(instant, row);
  // A family of K may have rescaled κ_K.
  e.kappa_K_t = x.kappa_K != 0 ? e.kappa_K * (1 + x.of_K_XXX / x.kappa_K) : x.of_K_XXX;
  return row;
}

}  // namespace screenmap::jordan
