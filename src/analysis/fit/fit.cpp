#include "analysis/fit/fit.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "analysis/fit/curves.hpp"
#include "analysis/fit/joint_fit.hpp"
#include "physics/body/sizes.hpp"

namespace screenmap {
namespace {

/// The sums of this many groups take some 20 MB. The curves of a group may lie far apart in the file, so more
/// groups are fitted in several passes.
constexpr std::uint64_t kGroupsPerPass = 1 << 14;

std::optional<std::size_t> axis_behind(const Campaign& campaign, const Parameter& input) {
  return campaign.axis_of(campaign.origin_of(input));
}

/// Only a seed that is given as a table can leave a net mass.
bool has_seed_table(const Campaign& campaign) {
  const auto is_table = [](const auto& source) { return source.table != nullptr; };
  return is_table(campaign.point(0).body.source) || std::ranges::any_of(campaign.axes, [&](const Axis& axis) {
           return std::ranges::any_of(axis.sources, is_table);
         });
}

void fit_jointly(const ResultsFile& file, const FitRequest& request,
                 const std::function<void(const GroupFit&)>& report) {
  const Campaign& campaign = file.campaign();
  std::vector<std::pair<std::uint64_t, std::uint64_t>>
      shared;  // the stride and size of each axis that tells groups apart
  std::uint64_t groups = 1;
  for (std::size_t axis = 0; axis < campaign.axes.size(); ++axis) {
    const auto is_along = [&](const Parameter* input) { return axis_behind(campaign, *input) == axis; };
    if (is_along(&request.varied) || std::ranges::any_of(request.with, is_along)) continue;
    shared.emplace_back(campaign.stride(axis), campaign.axes[axis].size);
    groups *= campaign.axes[axis].size;
  }
  const auto group_of = [&](std::uint64_t index) {
    std::uint64_t group = 0;
    for (const auto& [stride, size] : shared) group = group * size + index / stride % size;
    return group;
  };
  std::vector<double> inputs(request.with.size());
  for (std::uint64_t pass = 0; pass * kGroupsPerPass < groups; ++pass) {
    std::map<std::uint64_t, JointFit> fits;
    Curves curves(file, request);
    while (const auto curve =
               curves.next([&](std::uint64_t index) { return group_of(index) / kGroupsPerPass == pass; })) {
      const Values point = campaign.point(curve->index);
      std::ranges::transform(request.with, inputs.begin(),
                             [&](const Parameter* input) { return point[*input]; });
      fits[group_of(curve->index)].add(*curve, inputs);
    }
    for (const auto& [group, fit] : fits) report(fit.result(request));
  }
}

}  // namespace

const Parameter& varied_input(const ResultsFile& file, const std::optional<std::string>& asked) {
  const Campaign& campaign = file.campaign();
  const auto is_own_axis = [&](std::string_view name) {
    const std::optional<std::size_t> axis = campaign.axis_of(parameter(name));
    return axis && campaign.axes[*axis].size > 1 && campaign.axes[*axis].columns.size() == 1 &&
           campaign.axes[*axis].sources.empty();
  };
  const auto* first_axis = std::ranges::find_if(kVariedInputs, is_own_axis);
  const std::string name =
      asked.value_or(std::string(first_axis != kVariedInputs.end() ? *first_axis : "delta_c"));
  if (campaign.settings.has_shells && !(is_own_axis(name) && has_seed_table(campaign))) {
    refuse({file.path().string()},
           "fit finds laws in the net mass of a static source, and this campaign follows shells. 'screenmap "
           "plot' draws their thresholds and growth, and 'screenmap export' gives the numbers. For a scaling "
           "law, run a campaign without 'evolve: shells'.");
  }
  if (!asked && first_axis == kVariedInputs.end() && file.layout().shard().count == 1) {
    std::vector<std::string_view> axes(campaign.axes.size());
    std::ranges::transform(campaign.axes, axes.begin(),
                           [](const Axis& axis) -> std::string_view { return axis.name; });
    refuse({file.path().string()},
           fmt::format("no axis of this campaign changes only the mass of the source: give one of {} a list, "
                       "or a range with a count.{}",
                       fmt::join(kVariedInputs, ", "),
                       axes.empty() ? "" : fmt::format(" Its axes are {}.", fmt::join(axes, ", "))));
  }
  static_cast<void>(axis_along(file, name));
  if (!is_own_axis(name)) {
    refuse({file.path().string()},
           fmt::format("{} changes together with other inputs, in a table, so no points differ in it alone: "
                       "give it a list or a range of its own.",
                       name));
  }
  return parameter(name);
}

const NumberOutput& fitted_output(std::string_view name) {
  const NumberOutput* output = find_number_output(name);
  if (output == nullptr) {
    std::vector<std::string_view> known(number_outputs().size());
    std::ranges::transform(number_outputs(), known.begin(), &NumberOutput::name);
    refuse({}, fmt::format("--of names {}, which is not a number among the outputs.{}", quoted_briefly(name),
                           suggestion(name, known, " 'screenmap parameters' lists them.")));
  }
  return *output;
}

std::vector<const Parameter*> further_inputs(const ResultsFile& file, const Parameter& varied,
                                             const std::vector<std::string>& names) {
  const Campaign& campaign = file.campaign();
  std::vector<std::string_view> choices;
  for (const Parameter* input : campaign.inputs_in_use()) {
    const std::optional<std::size_t> axis = axis_behind(campaign, *input);
    if (axis && axis != campaign.axis_of(varied) && campaign.axes[*axis].size > 1 && input->words.empty() &&
        input->use != Use::sample)
      choices.push_back(input->name);
  }
  std::vector<const Parameter*> further;
  for (const std::string& name : names) {
    if (std::ranges::count(choices, name) == 0) {
      const std::string remedy = choices.empty() ? " Make it a list or a range."
                                                 : fmt::format(" Choose from {}.", fmt::join(choices, ", "));
      refuse({file.path().string()},
             fmt::format(
                 "--with names {}, which does not differ between the curves along {}.{}",
                 quoted_briefly(name), varied.name,
                 campaign.schema().recognise(name) != nullptr ? remedy : suggestion(name, choices, remedy)));
    }
    const Parameter& input = *campaign.schema().find(name);
    for (const Parameter* earlier : further) {
      if (&campaign.origin_of(*earlier) == &campaign.origin_of(input))
        refuse({file.path().string()},
               fmt::format("--with names {} and {}, which change together: name one.", earlier->name, name));
    }
    further.push_back(&input);
  }
  return further;
}

std::string describe(Shortfall shortfall, std::string_view output) {
  const std::array<std::string, kShortfalls> causes{
      "the points are pending",           "the points are not solved",
      "--without leaves the points out",  fmt::format("the points have no {}", output),
      "there are too few values of mu",   fmt::format("{} saturates", output),
      "the local exponents do not settle"};
  return causes.at(static_cast<std::size_t>(shortfall));
}

void fit_groups(const ResultsFile& file, const FitRequest& request,
                const std::function<void(const GroupFit&)>& report) {
  if (!request.slice.steps(axis_along(file, request.varied.name)).empty()) {
    refuse(
        {file.path().string()},
        fmt::format("--at fixes {}, which the fit varies: leave it out, or name another input with --vary.",
                    request.varied.name));
  }
  if (!request.with.empty()) return fit_jointly(file, request, report);
  Curves curves(file, request);
  while (const std::optional<GroupFit> fit = curves.next([](std::uint64_t) { return true; })) report(*fit);
}

}  // namespace screenmap
