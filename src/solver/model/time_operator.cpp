/// The kinetic function's part of Z_t. A Lagrangian K(X) has Z_t ∝ K_X + 2X̄ K_XX, where G ∝ K_X and a static
/// gradient lowers X from X̄. With w the argument of G, that is
///
///     Z_t ⊃ G − 1 + A [G_w(w) − G_w(0)]
///
/// and A follows from the weak field, where the sum is (1 + 2X̄ K_XXX/K_XX)(G − 1). That factor is
/// `kappa_K_t`/`kappa_K`.

#include "solver/model/time_operator.hpp"

#include "physics/theory/typed/kinetic_table.hpp"
#include "solver/model/catalogue.hpp"

namespace screenmap {
namespace {

void add_kinetic_function(const FieldEquation& equation, double k, const Completion& completion,
                          TimeOperator& time) {
  const bool is_dbi = completion.kinetic == kinetic_named("dbi");
  const double n = completion.kinetic_power - 1;
  // By default K is a power of X itself, or else K_XXX = 0.
  const double excess =
      std::isnan(equation.kappa_K_t) ? 2 * (n - 1) : equation.kappa_K_t / equation.kappa_K - 1;
  const double weight = completion.kinetic_weight;
  if (is_dbi) {
    const double A = excess / 3;
    time.of_kinetic_slope = A * weight / (2 * k);
    time.kinetic_slope_at_rest = A * weight;
  } else if (n == 1) {
    time.of_kinetic += excess;
  } else if (completion.kinetic_shift != 0) {
    const double A = -excess * completion.kinetic_shift / (n - 1);
    time.of_kinetic_slope = A * weight / (2 * std::abs(k));
    time.kinetic_slope_at_rest =
        A * std::copysign(weight, k) * n * std::pow(-completion.kinetic_shift, n - 1);
  }
}

/// A typed theory has Z_t = G − 2X̄ dG/dw, with w = ½φ′².
TimeOperator typed_time_operator(const TableScales& tables) {
  if (!tables.kinetic) return {};
  const double at_rest = tables.kinetic->kinetic_coefficient() / tables.kinetic->Gamma();
  if (tables.gradient_unit == 0) return {.at_rest = at_rest};
  return {.at_rest = at_rest,
          .of_kinetic_slope = -2 * tables.kinetic->X() / (tables.gradient_unit * tables.gradient_unit),
          .kinetic_slope_at_rest = at_rest - 1};
}

}  // namespace

TimeOperator time_operator(const FieldEquation& equation, double R, const Scaled& scaled) {
  if (equation.formulas) return typed_time_operator(scaled.tables);
  const double kappa = std::isnan(equation.kappa_t) ? 2 * equation.kappa_plus : equation.kappa_t;
  TimeOperator time{.at_rest = (kinetic_coefficient(equation) + kappa * scaled.around.field.Q) / scaled.Gamma,
                    .of_field = kappa * scaled.field_unit / scaled.Gamma,
                    .of_vainshtein = equation.g_t};
  if (scaled.tables.kinetic) {
    const TimeOperator of_table = typed_time_operator(scaled.tables);
    time.of_kinetic_slope = of_table.of_kinetic_slope;
    time.kinetic_slope_at_rest = of_table.kinetic_slope_at_rest;
  } else if (scaled.groups.k != 0) {
    add_kinetic_function(equation, scaled.groups.k, scaled.completion, time);
  } else if (equation.kappa_K == 0 && !std::isnan(equation.kappa_K_t)) {
    time.of_gradient =
        equation.kappa_K_t / scaled.Gamma * std::pow(scaled.field_unit / (hubble_rate(equation) * R), 2);
  }
  return time;
}

}  // namespace screenmap
