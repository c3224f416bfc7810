#include "predict/typed_field.hpp"

#include "physics/theory/typed/equation.hpp"

namespace screenmap {
namespace {

/// Under this gap, q no longer has the digits of the theory's own variable.
constexpr double kGapOfOwnField = 1e-2;
/// A field with a mass under 10 H lags behind its minimum as the density of the universe falls.
constexpr double kTrackingMass2 = 100;

}  // namespace

FieldValue typed_field_value(const Solution& solution, double x) {
  const auto& [point, scaled, model, source, interpolant] = solution;
  const double q = x > 0 ? interpolant.at(std::log(x), x, 0).sample.q : interpolant.centre();
  FieldValue value{scaled.field_unit * q, 0, scaled.coupling_unit * model.coupling(q).value};
  if (std::isnan(q)) return value;
  if (model.strong_field().saturates && !model.has_trivial_solution() && model.gap(q) < kGapOfOwnField)
    value.log_gap = interpolant.log_gap(x);
  const double density =
      point.equation.formulas->density(scaled.around.delta + scaled.contrast * source.density(x));
  value.own = static_cast<double>(scaled.around.table->field_of(value, density).high);
  return value;
}

std::int8_t typed_caveats(const Values& point, const Scaled& scaled, const Extent& extent) {
  const PotentialTable& table = *scaled.around.table;
  const auto is_strong = [&](double q) {
    return std::abs(scaled.field_unit * q) > table.side(scaled.field_unit * q).strong_distance;
  };
  // A Lagrangian's field is where its background has it, at a minimum or not.
  const bool lags = point.equation.background_rate == 0 &&
                    table.mass2() < kTrackingMass2 * point.equation.E * point.equation.E;
  return static_cast<std::int8_t>((is_strong(extent.least) || is_strong(extent.greatest) ? kStrongField : 0) |
                                  (lags ? kNotQuasiStatic : 0));
}

/// Newton's constant is that of the cosmic mean if the field has stayed near its value there, and that of the
/// formulas if A or f_R is near 1, as it is for a chameleon in air. Otherwise it is neither.
bool has_strong_surroundings(const Values& point, const Surroundings& around) {
  if (!around.table || !(std::abs(around.table->log_factor()) > kStrongFactor)) return false;
  const std::shared_ptr<const PotentialTable> cosmic = point.equation.formulas->potential(0).table;
  return !cosmic || std::abs(around.table->log_factor() - cosmic->log_factor()) > kStrongFactor;
}

void observe_typed_rest(const Values& point, const Surroundings& around, const Source& source,
                        double contrast, Outputs& out) {
  if (!around.table) return;
  const auto field_at = [&](double x) {
    return around.table->field_at_rest(
        point.equation.formulas->density(around.delta + contrast * source.density(x)));
  };
  out.field_ambient = around.field.own;
  out.field_center = field_at(0);
  out.field_probe = field_at(point.body.probe);
}

}  // namespace screenmap
