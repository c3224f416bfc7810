#include "predict/layered_body.hpp"

#include <functional>

#include "physics/theory/definition.hpp"
#include "physics/theory/typed/equation.hpp"
#include "predict/observables.hpp"
#include "predict/typed_field.hpp"
#include "solver/layered_table.hpp"

namespace screenmap {
namespace {

/// A minimum within this share of that of the surroundings is held as an offset from it.
constexpr double kNearSurroundings = 0.5;

/// (HR)²/Γ, which turns a mass squared into units of 1/R².
double mass2_unit(const Values& point) {
  return std::pow(hubble_rate(point.equation) * point.body.R, 2) / point.equation.Gamma;
}

/// Hands `visit` the outer radius and the contrast of each layer, and last those of the surroundings.
template <class Visit>
void for_each_layer(const Body& body, const Visit& visit) {
  for (const UniformLayer& layer : body.layers) visit(layer.outer, (1 + body.delta_inf) * layer.density - 1);
  visit(kInfinity, body.delta_inf);
}

/// An equation for a variable u, and the way back from u to the field.
struct LayeredForm {
  LayeredEquation equation;
  double Q_per_u;
  /// From u and its Q, in a layer with this density over that of the surroundings.
  std::function<FieldValue(const FieldLevel& u, double Q, double density)> field_at;
};

/// u is the distance from the wall, over that in the surroundings. Its minima are NaN if a layer has none.
LayeredForm wall_in_layers(const Values& point, const Scaled& scaled) {
  LayeredEquation equation{.power = point.equation.potential_power};
  for_each_layer(point.body, [&](double outer, double delta) {
    const std::optional<Surroundings> uniform = background(point.equation, delta);
    const double log_u = uniform ? uniform->field.log_gap - scaled.around.field.log_gap : kNaN;
    equation.layers.push_back(
        {outer,
         std::abs(log_u) < kNearSurroundings ? FieldLevel{1, std::expm1(log_u)} : FieldLevel{std::exp(log_u)},
         scaled.groups.potential.m2 * std::exp(-(equation.power + 1) * log_u)});
  });
  const FieldValue& around = scaled.around.field;
  return {std::move(equation), -wall_position(point.equation) * std::exp(around.log_gap),
          [around](const FieldLevel& u, double Q, double /*density*/) {
            return FieldValue{Q, around.log_gap + std::log(u.value()), around.coupling};
          }};
}

/// u is |Q + b/b₁|.
LayeredForm symmetron_in_layers(const Values& point, const Scaled& scaled) {
  const FieldEquation& e = point.equation;
  LayeredEquation equation{.quartic = e.M_nl3 * mass2_unit(point)};
  const double around = std::abs(scaled.around.field.coupling / e.b_1);
  for_each_layer(point.body, [&](double outer, double delta) {
    const Surroundings uniform = background(e, delta).value_or(Surroundings{});
    const double u = std::abs(uniform.field.coupling / e.b_1);
    const double rise_of_square = 1.5 * e.Omega_m * e.b_1 * (delta - point.body.delta_inf) / e.M_nl3;
    equation.layers.push_back({outer,
                               std::abs(u - around) < kNearSurroundings * around
                                   ? FieldLevel{around, rise_of_square / (u + around)}
                                   : FieldLevel{u},
                               shifted_coefficients(e, uniform).M2 * mass2_unit(point)});
    equation.layers.back().mass2_at_zero = -0.5 * equation.layers.back().mass2;
  });
  const double sign = std::copysign(1.0, e.b_1 * (matter_coupling(e) == 0 ? 1 : matter_coupling(e)));
  return {std::move(equation), sign,
          [slope = e.b_1 * sign](const FieldLevel& u, double Q, double /*density*/) {
            return FieldValue{Q, 0, slope * u.value()};
          }};
}

/// A layer that has no minimum in the table gets a NaN.
LayeredForm table_in_layers(const Body& body, const LayeredTable& table, double density) {
  LayeredEquation equation{.table = &table};
  const auto add = [&](double outer, double share) {
    equation.layers.push_back(
        table.layer(outer, share * density).value_or(LayeredEquation::Layer{outer, {kNaN}, kNaN}));
  };
  for (const UniformLayer& layer : body.layers) add(layer.outer, layer.density);
  add(kInfinity, 1);
  return {std::move(equation), table.Q_per_u(),
          [&table, density](const FieldLevel& u, double /*Q*/, double share) {
            return table.value_at(u, share * density);
          }};
}

/// Nothing for a theory that has no such form. `table` is that of a typed potential.
std::optional<LayeredForm> in_layers(const Values& point, const Scaled& scaled, const Model& model,
                                     const std::optional<LayeredTable>& table) {
  const double power = point.equation.potential_power;
  if (table) return table_in_layers(point.body, *table, scaled.around.table->density());
  if (model.wall() && power > 0 && std::isfinite(power)) return wall_in_layers(point, scaled);
  if (is_symmetron(point.equation)) return symmetron_in_layers(point, scaled);
  return std::nullopt;
}

}  // namespace

std::optional<Prediction> observe_layered_body(const Values& point, const Scaled& scaled,
                                               const Problem& problem, double tolerance) {
  const FieldEquation& e = point.equation;
  const auto& [model, source] = problem;
  if (point.body.layers.empty() || model.scales().any()) return std::nullopt;
  std::optional<LayeredTable> table;
  if (scaled.around.table) table.emplace(*scaled.around.table, std::pow(point.body.R / kHubbleDistance, 2));
  const std::optional<LayeredForm> form = in_layers(point, scaled, model, table);
  if (!form) return std::nullopt;
  const LayeredEquation& equation = form->equation;
  for (const LayeredEquation::Layer& layer : equation.layers) {
    if (!std::isfinite(layer.minimum.value() + layer.mass2)) return std::nullopt;
  }
  if (table && !table->has_one_well(equation.layers)) return std::nullopt;

  const std::optional<LayeredField> found = solve_layers(equation, point.body.probe, tolerance);
  if (!found) return Prediction{{.status = Status::failed}};
  Outputs out = observe_without_scalar(point, *source, scaled.contrast, {});
  observe_uniform_waves(point, scaled, out, {});
  observe_surroundings(point, scaled, out);
  observe_typed_rest(point, scaled.around, *source, 0, out);
  if (found->field.value() == 0) return Prediction{out, scaled.around};

  const double Q_per_u = form->Q_per_u;
  const auto Q_at = [&](const FieldLevel& u) {
    return scaled.around.field.Q + Q_per_u * (u - equation.layers.back().minimum);
  };
  const auto layer = std::ranges::find_if(
      point.body.layers, [&](const UniformLayer& each) { return each.outer > point.body.probe; });
  const double density = layer == point.body.layers.end() ? 1 : layer->density;
  const FieldValue at_probe = form->field_at(found->field, Q_at(found->field), density);

  // −Q′ over twice the Newtonian pull.
  const double eta = hubble_rate(e) * point.body.R;
  const double pull = -Q_per_u * found->flux /
                      (3 * e.Omega_m * eta * eta * scaled.contrast * source->enclosed(point.body.probe).mass);
  const double v = vainshtein_coupling(e);
  out.force_ratio = at_probe.coupling * pull;
  out.lensing_ratio = 0 + v * pull;
  out.slip = 0 - 2 * (at_probe.coupling - v) * pull / (1 + out.force_ratio);
  out.error = found->error;
  out.min_Z_radial = out.min_Z_angular = 1;
  out.mechanism = Mechanism::undefined;
  out.Q_center = out.field_center = out.precession = kNaN;
  if (point.theory->names_field()) out.field_probe = point.theory->field(point, at_probe);
  const double size = std::max(std::abs(Q_at(found->least)), std::abs(Q_at(found->greatest)));
  const double gradient = std::abs(Q_per_u) * found->steepest / eta;
  out.truncation = TruncatedTerms(e).truncation({size, gradient, gradient / eta});
  if (std::abs(Q_per_u * (found->greatest - found->least)) > point.limits.max_Q)
    out.caveats = static_cast<std::int8_t>(out.caveats | kStrongField);
  if (table) {
    const Extent extent{Q_at(found->least) / scaled.field_unit, Q_at(found->greatest) / scaled.field_unit};
    out.caveats = static_cast<std::int8_t>(out.caveats | typed_caveats(point, scaled, extent));
  }
  return Prediction{out, {(1 + point.body.delta_inf) * density - 1, at_probe, scaled.around.table}};
}

}  // namespace screenmap
