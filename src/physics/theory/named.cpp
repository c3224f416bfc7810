#include "physics/theory/named.hpp"

#include <array>
#include <cmath>

namespace screenmap {

namespace named {

// The list of named theories.
extern const NamedModel hu_sawicki, chameleon, symmetron, ndgp, kmouflage, brans_dicke, symmetron_lab;
constexpr std::array kModels{&hu_sawicki, &chameleon,   &symmetron,    &ndgp,
                             &kmouflage,  &brans_dicke, &symmetron_lab};

void set_scalar(FieldEquation& e, double coupling, double Gamma) {
  e.alpha_M = coupling;
  e.alpha_B = -coupling;
  e.Gamma = Gamma;
  e.alpha_K = Gamma - 1.5 * coupling * coupling;
  e.kinetic_coefficient = Gamma;
}

void set_wall(FieldEquation& e, double power, double wall, double M2) {
  e.potential_power = power;
  e.M2 = M2;
  e.M_nl2 = (power + 1) * M2 / (2 * wall);
}

double distance_to_wall(const Values& point, const FieldValue& value) {
  return point.equation.M_nl2 == 0 ? 0 : wall_position(point.equation) * std::exp(value.log_gap);
}

double minus_Q(const Values& /*point*/, const FieldValue& value) { return 0 - value.Q; }

}  // namespace named

namespace {

class NamedDefinition : public TheoryDefinition {
 public:
  explicit NamedDefinition(const NamedModel& model)
      : TheoryDefinition(TheoryKind::named, model.name, model.constants), model_(model) {}

  [[nodiscard]] bool sets(const Parameter& input) const override {
    return named::sets(input, model_.has_potential);
  }
  [[nodiscard]] std::string_view field_variable() const override { return model_.variable; }
  [[nodiscard]] double field(const Values& point, const FieldValue& value) const override {
    return model_.field(point, value);
  }
  [[nodiscard]] std::optional<std::string> objection(const Values& point) const override {
    return model_.objection != nullptr ? model_.objection(point) : std::nullopt;
  }
  [[nodiscard]] bool may_deform_top_hat() const override { return !model_.keeps_top_hat_uniform; }
  [[nodiscard]] bool has_rolling_field(const Values& /*point*/) const override {
    return model_.has_rolling_field;
  }

 private:
  [[nodiscard]] bool reads_common(const Parameter& input) const override {
    return input.use == Use::epoch || input.name == "Omega_m0" || (model_.reads_h && input.use == Use::units);
  }

  void derive(Values& point) const override {
    start_from_lambda_cdm(point, model_.has_potential);
    model_.derive(point);
  }

  const NamedModel& model_;
};

}  // namespace

std::span<const NamedModel* const> named_models() { return named::kModels; }

SharedTheory named_theory(const NamedModel& model) { return std::make_shared<const NamedDefinition>(model); }

void start_from_lambda_cdm(Values& point, bool has_potential) {
  static const FieldEquation defaults = Values().equation;
  const double today = point.cosmology.Omega_m0;
  const double matter = today * std::pow(1 + point.cosmology.z, 3);
  const double vainshtein = has_potential ? point.equation.kappa_V : defaults.kappa_V;
  point.equation = defaults;
  point.equation.kappa_V = vainshtein;
  point.equation.E = std::sqrt(matter + (1 - today));
  point.equation.Omega_m = matter / (matter + (1 - today));
}

}  // namespace screenmap
