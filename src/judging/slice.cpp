#include "judging/slice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "campaign/reader/quantities.hpp"
#include "formats/text/units.hpp"
#include "judging/axis_columns.hpp"
#include "judging/scale.hpp"

namespace screenmap {
namespace {

/// Numbers are shown with six digits, so a label that is typed as it was shown lies within this of itself.
constexpr double kShownPrecision = 1e-5;

bool is_same_number(std::string_view label, std::string_view wanted) {
  // Whole numbers may be identifiers, of which no digit can be spared.
  if (std::ranges::all_of(label, is_digit) && std::ranges::all_of(wanted, is_digit)) return false;
  const double number = parse_number(wanted).value_or(kNaN);
  return std::abs(parse_number(label).value_or(kNaN) - number) <= kShownPrecision * std::abs(number);
}

/// `input` is null for a column that is no input.
std::optional<double> number_in_unit_of(const Parameter* input, std::string_view wanted,
                                        std::optional<double> h) {
  const std::optional<NumberAndUnit> parts = input != nullptr ? split_off_unit(*input, wanted) : std::nullopt;
  if (!parts) return parse_number(wanted);
  const Measure measure =
      in_unit(*input, parse_number(parts->number).value_or(kNaN), parts->unit, {}).measure;
  if (!h && input->has_h_in_unit())
    refuse(
        {},
        fmt::format(
            "h varies, so {} is no one value of {}: give --at a bare number, as 'screenmap info' shows them.",
            quoted_briefly(wanted), input->name));
  return measure.at(h.value_or(1));
}

/// The step at which a column holds what `value` means.
std::optional<std::uint64_t> step_meant(const AxisColumn& column, const std::vector<std::uint64_t>& steps,
                                        bool is_log, std::string_view value, std::optional<double> h) {
  if (column.input() == nullptr || !column.input()->words.empty()) {
    std::vector<std::string> labels(steps.size());
    std::ranges::transform(steps, labels.begin(), [&](std::uint64_t step) { return column.exactly(step); });
    const std::optional<std::string> label = label_meant(column.name(), labels, value);
    return label ? std::optional(steps[std::ranges::find(labels, *label) - labels.begin()]) : std::nullopt;
  }
  const double wanted = number_in_unit_of(column.input(), value, h).value_or(kNaN);
  std::optional<std::uint64_t> nearest;
  double least = kInfinity;
  for (const std::uint64_t step : steps) {
    const double number = column.number(step);
    if (number == wanted) return step;
    const double distance =
        std::abs(is_log && number * wanted > 0 ? std::log(number / wanted) : number - wanted);
    if (distance < least) std::tie(least, nearest) = std::pair(distance, step);
  }
  return nearest;
}

}  // namespace

std::optional<double> number_meant(std::string_view column, std::string_view wanted, std::optional<double> h,
                                   bool is_own_constant) {
  const Parameter constant{.name = column};
  return number_in_unit_of(is_own_constant ? &constant : known_parameters().find(column), wanted, h);
}

std::optional<std::string> label_meant(std::string_view column, std::span<const std::string> labels,
                                       std::string_view wanted) {
  if (std::ranges::count(labels, wanted) > 0) return std::string(wanted);
  std::set<std::string> equal;
  for (const std::string& label : labels) {
    if (column.starts_with("label_") && is_same_number(label, wanted)) equal.insert(label);
  }
  return equal.size() == 1 ? std::optional(*equal.begin()) : std::nullopt;
}

Slice::Slice(const Campaign& campaign, const std::vector<std::string>& assignments, const Place& place) {
  for (std::size_t axis = 0; axis < campaign.axes.size(); ++axis)
    cuts_.push_back({campaign.stride(axis), campaign.axes[axis].size});
  for (const std::string& assignment : assignments) {
    const std::size_t sign = assignment.find('=');
    if (sign == std::string::npos)
      refuse({}, fmt::format("--at {} fixes nothing: write NAME=VALUE, such as --at z=0.", assignment));
    cut(campaign, assignment.substr(0, sign), assignment.substr(sign + 1), place);
  }
}

void Slice::cut(const Campaign& campaign, const std::string& name, const std::string& value,
                const Place& place) {
  const std::optional<PlacedColumn> found = find_column(campaign, name);
  if (!found) {
    const auto axis = std::ranges::find(campaign.axes, name, &Axis::name);
    if (axis == campaign.axes.end()) refuse_unknown_column(campaign, "--at", name, place);
    const double row = parse_number(value).value_or(kNaN);
    if (!(row >= 0 && row < static_cast<double>(axis->size) && row == std::floor(row)))
      refuse(place, fmt::format("{} has no row {}: count them from 0 to {}.", name, quoted_briefly(value),
                                axis->size - 1));
    cuts_[axis - campaign.axes.begin()].steps = {static_cast<std::uint64_t>(row)};
    return descriptions_.push_back(fmt::format("{}={:.0f}", name, row));
  }
  const Axis& axis = campaign.axes[found->axis];
  if (axis.kind == AxisKind::sobol)
    refuse(place,
           fmt::format("{} is sampled, so no two theories share a value of it: leave out --at.", name));

  std::vector<std::uint64_t>& steps = cuts_[found->axis].steps;
  if (steps.empty()) {
    steps.resize(axis.size);
    std::iota(steps.begin(), steps.end(), 0);
  }
  const AxisColumn& column = found->column;
  const bool is_log =
      axis.kind != AxisKind::table && column.input() != nullptr && scale_of(axis) != Scale::linear;
  const std::optional<std::uint64_t> meant =
      step_meant(column, steps, is_log, value,
                 campaign.varies(parameter("h")) ? std::nullopt : std::optional(campaign.fixed.cosmology.h));
  if (!meant) {
    refuse(place, fmt::format("{} is never {}: give --at one of its values, such as {}.", name,
                              quoted_briefly(value), column.briefly(steps.front())));
  }
  if (const std::optional<double> bare = parse_number(value);
      bare && campaign.needs_h && column.input() != nullptr && column.input()->has_h_in_unit()) {
    const auto is_at = [&](std::uint64_t step, double number) {
      return are_alike({number}, {column.number(step)});
    };
    const std::string_view unit = column.input()->unit;
    if (!is_at(*meant, *bare) && std::ranges::any_of(steps, [&](std::uint64_t step) {
          return is_at(step, *bare * campaign.fixed.cosmology.h);
        })) {
      warnings_.push_back(
          fmt::format("{0}={1} is read in {2}, and is never that, though it is {1} without the /h: for that "
                      "one, write --at '{0}={1} {3}'.",
                      name, value, unit, unit.substr(0, unit.find('/'))));
    }
  }
  std::erase_if(steps, [&](std::uint64_t step) { return !column.is_same_at(step, *meant); });
  const bool is_mass =
      column.input() != nullptr && column.input()->unit == kMassUnit && !campaign.awaits_h(*column.input());
  descriptions_.push_back(fmt::format("{}={}{}", name, column.briefly(*meant), is_mass ? kMassUnit : ""));
}

bool Slice::keeps(std::size_t axis, std::uint64_t step) const {
  return steps(axis).empty() || std::ranges::binary_search(steps(axis), step);
}

bool Slice::holds(std::uint64_t index, std::optional<std::size_t> free_axis) const {
  for (std::size_t axis = 0; axis < cuts_.size(); ++axis) {
    const Cut& cut = cuts_[axis];
    if (!cut.steps.empty() && axis != free_axis && !keeps(axis, index / cut.stride % cut.size)) return false;
  }
  return true;
}

}  // namespace screenmap
