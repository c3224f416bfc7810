#include "campaign/checks/idle_inputs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>

#include "formats/text/unused_columns.hpp"
#include "physics/body/halo.hpp"
#include "physics/body/sizes.hpp"

namespace screenmap {
namespace {

constexpr std::array<std::string_view, 3> kShapeInputs{"epsilon", "concentration", "hsw_scale"};

bool is_read_by(const SourceChoice& source, const Parameter& input) {
  Values one;
  one.body.source = source;
  one.body.halo_slope = 1;  // a shape that held a NaN would differ even from itself
  Values other = one;
  other[input] *= 2;
  return shape_of(one.body) != shape_of(other.body);
}

/// The input that a column is named like, unless its numbers are accounted for. Several values need the input
/// on the column's own axis. For one value it is enough that the campaign has made a choice.
const Parameter* input_left_unset(const Campaign& campaign, const Places& places, const Axis* axis,
                                  const std::string& name, std::span<const std::string> cells) {
  const Parameter* input = input_meant(name, *campaign.theory);
  if (input == nullptr) return nullptr;
  std::set<double> values;
  for (const std::string& cell : cells) {
    if (const std::optional<double> value = cell_number(cell); value && !std::isnan(*value))
      values.insert(*value);
  }
  const auto is_chosen = [&](const Parameter& given) {
    if (!set_the_same(given, *input)) return false;
    return values.size() == 1 ? places.contains(given.name)
                              : axis != nullptr && axis->column_of(campaign.origin_of(given)).has_value();
  };
  // A measured profile sets its own size or depth.
  const auto is_measured = [&](const Parameter& set) {
    const auto is_given = [&](const Parameter& given) {
      return set_the_same(given, set) && places.contains(given.name);
    };
    return set_the_same(set, *input) && campaign.is_left_to_object(set) &&
           std::ranges::none_of(campaign.schema(), is_given);
  };
  if (std::ranges::any_of(campaign.schema(), is_measured)) return nullptr;
  const bool is_default = values.size() == 1 && *values.begin() == campaign.fixed[*input];
  return values.empty() || is_default || std::ranges::any_of(campaign.schema(), is_chosen) ? nullptr : input;
}

/// Such as "every point has z = 0".
std::string value_in_use(const Campaign& campaign, const Parameter& input) {
  if (campaign.varies(input) || std::isnan(campaign.fixed[input]))
    return fmt::format("{} does not follow it", input.name);
  return fmt::format("every point has {} = {:g}", input.name, campaign.fixed[input]);
}

}  // namespace

void warn_of_idle_columns(const Campaign& campaign, const Places& places,
                          const ProfileCache::Constants& of_profiles, Notes& notes) {
  const std::optional<std::size_t> of_sources = campaign.text_columns().front().axis;
  for (const auto& [name, column] : of_profiles) {
    const Axis* axis = of_sources ? &campaign.axes[*of_sources] : nullptr;
    const Parameter* input = input_left_unset(campaign, places, axis, name, column.values);
    if (input == nullptr) continue;
    const std::string remedy =
        axis == nullptr || axis->size == 1
            ? fmt::format("If it is that, set '{}: {}'", input->name, column.values.front())
            : fmt::format(
                  "To give each profile its own, write a table with a row for each, such as "
                  "{{{}: {}, source: {}}}",
                  input->name, column.values.front(), "{file: ..., where: {...}}");
    notes.warn(column.place,
               fmt::format("the column {} looks like {}, but sets no input, so {}. {}.", quoted_briefly(name),
                           input->name, value_in_use(campaign, *input), remedy));
  }
  constexpr std::string_view kPrefix = "label_";
  for (const Axis& axis : campaign.axes) {
    // The labels of a table from `derive` are the constants of its Lagrangian, whatever they are called.
    const bool holds_theories = std::ranges::any_of(
        axis.columns, [](const Axis::Column& column) { return column.input->role() == Role::coefficient; });
    for (const Label& label : axis.labels) {
      if (!label.name.starts_with(kPrefix)) continue;
      const std::string name = label.name.substr(kPrefix.size());
      const Parameter* input = input_left_unset(campaign, places, &axis, name, label.values);
      if (input == nullptr || axis.name == kStacksAxis || (holds_theories && input->role() != Role::epoch))
        continue;
      const auto place = places.find(label.name);
      notes.warn(place != places.end() ? place->second : Place{},
                 fmt::format("{0} looks like {1}, but a label sets no input, so {2}. If it is that, call the "
                             "column {1}, and if not, give the label another name.",
                             label.name, input->name, value_in_use(campaign, *input)));
    }
  }
}

void warn_of_idle_shapes(const Campaign& campaign, const Places& places, Notes& notes) {
  for (const std::string_view name : kShapeInputs) {
    const auto given = places.find(name);
    if (given == places.end()) continue;
    const Parameter& input = parameter(name);
    // A row of results has every input, and must be solved again without a warning.
    const bool is_default = extremes(campaign, input) == std::pair(input.fallback, input.fallback);
    if (is_default || std::ranges::count(campaign.links, &input, &Link::origin) > 0) continue;
    const std::optional<std::size_t> axis = campaign.text_columns().front().axis;
    const std::span sources =
        axis ? std::span(campaign.axes[*axis].sources) : std::span(&campaign.fixed.body.source, 1);
    if (std::ranges::any_of(sources, [&](const SourceChoice& source) { return is_read_by(source, input); }))
      continue;
    std::set<std::string_view> kinds;
    for (const SourceChoice& source : sources) kinds.insert(source.table ? "a table" : source.name());
    notes.warn(given->second,
               fmt::format("{} has no effect, since the source is {}: remove it, or choose a source "
                           "that has it.",
                           name, fmt::join(kinds, " or ")));
  }
}

void warn_of_idle_shapes_of_tests(const Campaign& campaign, const Places& places, Notes& notes) {
  const auto tests = std::ranges::find(campaign.axes, "tests", &Axis::name);
  if (tests == campaign.axes.end()) return;
  for (const Axis::Column& column : tests->columns) {
    const Parameter& input = *column.input;
    const bool is_extent = input.name == "extent";
    if (!is_extent && input.name != "halo_slope" && std::ranges::count(kShapeInputs, input.name) == 0)
      continue;
    const auto reads_it = [&](const SourceChoice& source) {
      return is_extent ? is_halo(source.kind) : is_read_by(source, input);
    };
    if (std::ranges::none_of(tests->sources, reads_it)) continue;
    for (std::size_t row = 0; row < tests->sources.size(); ++row) {
      if (input.is_default(column.values[row]) || reads_it(tests->sources[row])) continue;
      notes.warn(places.find(input.name)->second,
                 fmt::format("{} has no effect on entry {} of tests, whose source is {}: remove it, or "
                             "choose a source that has it.",
                             input.name, row + 1,
                             tests->sources[row].table ? "a table" : tests->sources[row].name()));
    }
  }
}

}  // namespace screenmap
