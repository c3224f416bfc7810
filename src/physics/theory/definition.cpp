#include "physics/theory/definition.hpp"

#include <algorithm>

#include "physics/theory/named.hpp"

namespace screenmap {

bool TheoryDefinition::is_of_linear_theory(const Parameter& input) {
  static constexpr auto kNames =
      std::to_array<std::string_view>({"alpha_B", "alpha_M", "alpha_K", "Gamma", "M2", "Omega_m", "E"});
  return input.slot.part == Part::equation && std::ranges::count(kNames, input.name) > 0;
}

void TheoryDefinition::apply(Values& point) const {
  if (in_jordan_frame() != nullptr || redshifts().contains(point.cosmology.z)) return derive(point);
  for (const Parameter& input : common_parameters()) {
    if (is_of_linear_theory(input) && sets(input)) point[input] = kNaN;
  }
}

void TheoryDefinition::follow(Values point, std::span<const double> log_a,
                              const std::function<void(const Values&)>& visit) const {
  for (const double time : log_a) {
    point.cosmology.z = std::expm1(-time);
    apply(point);
    visit(point);
  }
}

const SharedTheory& given_coefficients() {
  static const SharedTheory none =
      std::make_shared<const TheoryDefinition>(TheoryKind::none, kTheoryNames[0]);
  return none;
}

std::span<const SharedTheory> built_in_theories() {
  static const std::vector<SharedTheory> theories = [] {
    std::vector all{parametrised_theory(TheoryKind::propto_omega),
                    parametrised_theory(TheoryKind::propto_scale)};
    for (const NamedModel* model : named_models()) all.push_back(named_theory(*model));
    return all;
  }();
  return theories;
}

SharedTheory find_theory(std::string_view name) {
  const auto found = std::ranges::find(built_in_theories(), name, &TheoryDefinition::name);
  return found == built_in_theories().end() ? nullptr : *found;
}

std::vector<std::string_view> own_inputs(const TheoryDefinition& theory) {
  std::vector<std::string_view> names;
  for (const Parameter& constant : theory.constants()) names.push_back(constant.name);
  if (theory.reads(parameter("h"))) names.emplace_back("h");
  return names;
}

}  // namespace screenmap
