#include "campaign/checks/measurement_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "physics/constraints/testing.hpp"
#include "physics/output_set.hpp"

namespace screenmap {
namespace {

constexpr std::array kOfEvolution{&Outputs::growth, &Outputs::lin_collapse, &Outputs::lin_void,
                                  &Outputs::delta_deepest, &Outputs::lin_deepest};

/// Why the output has no value to compare, and the remedy; empty if it may have one.
std::string_view obstacle_to_measuring(const NumberOutput& output, const Campaign& campaign, bool evolves) {
  if (output.member == &Outputs::delta_crit || output.member == &Outputs::delta_stable)
    return "it is found only for an object beyond that limit: test an object of the measured depth, as in "
           "{test: empty_void, delta_c: -0.8}";
  if (std::ranges::count(kBackgroundOutputs, output.name) > 0 &&
      campaign.theory->in_jordan_frame() == nullptr)
    return "only a Lagrangian has it: give the theory as one, or measure another output";
  if (output.is_of_shells && !campaign.settings.has_shells)
    return "it is an output of shells: add 'evolve: shells', or measure another output";
  if (std::ranges::count(kOfEvolution, output.member) > 0 && !evolves)
    return "it needs the theory's history: add 'evolve: true', or measure another output";
  return {};
}

}  // namespace

void check_measured_outputs(const Campaign& campaign, const Places& places, bool evolves) {
  const Parameter& measured = parameter("measured");
  std::span<const double> choices(&campaign.fixed.measured.output, 1);
  if (const std::optional<std::size_t> index = campaign.axis_of(measured)) {
    const Axis& axis = campaign.axes[*index];
    choices = axis.columns[axis.column_of(measured).value_or(0)].values;
  }
  Values point;
  for (const double choice : choices) {
    point.measured.output = choice;
    const NumberOutput* output = measured_output(point);
    if (output == nullptr) continue;
    if (const std::string_view why = obstacle_to_measuring(*output, campaign, evolves); !why.empty())
      refuse(places.at("measured"), fmt::format("{} is measured, but {}.", output->name, why));
  }
}

}  // namespace screenmap
