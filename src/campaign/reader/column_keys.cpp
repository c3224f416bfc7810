#include "campaign/reader/column_keys.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "campaign/reader/quantities.hpp"
#include "campaign/reader/values.hpp"
#include "formats/text/units.hpp"

namespace screenmap {
namespace {

/// The key that reads a column as the logarithms of an input in that unit.
std::string key_for_logarithms(const Parameter& input, std::string_view unit) {
  return fmt::format("'units: {{{}: {}}}'", input.name, unit == "1" ? "dex" : fmt::format("dex({})", unit));
}

/// Such as `log10`, `ln`, `log(Msun)` or `dex Msun`. No unit begins so.
bool asks_for_logarithms(std::string_view unit) {
  const std::string lower = lower_case(unit);
  return std::ranges::any_of(std::array{"log", "lg", "ln", "dex"},
                             [&](const char* start) { return lower.starts_with(start); });
}

std::optional<ColumnUnit> read_column_unit(const Parameter& input, const std::string& text,
                                           const Place& place) {
  const bool is_log = text == "dex" || (text.starts_with("dex(") && text.ends_with(')'));
  if (!is_log && asks_for_logarithms(text)) {
    refuse(place, fmt::format("{} has the unit {}, which is not known. For logarithms to base 10, write {}. "
                              "No other base is read.",
                              input.name, quoted_briefly(text), key_for_logarithms(input, input.unit)));
  }
  const std::string inner = !is_log ? text : text == "dex" ? "" : text.substr(4, text.size() - 5);
  const std::optional<Unit> unit = parse_unit(inner);
  const bool is_pure_number = unit && unit->dimension == Dimension{} && unit->size == Measure{1, 0};
  if (inner.empty() || inner == input.unit || (is_pure_number && input.unit == "1"))
    return text.empty() ? std::nullopt : std::optional(ColumnUnit{{1, 0}, text, is_log});
  return ColumnUnit{in_unit(input, 1, inner, place).measure, text, is_log};
}

}  // namespace

std::vector<std::string> names_asked_for(const Node& entry) {
  std::vector<std::string> names;
  const auto add = [&](const Node& name) {
    if (!name.text.empty() && !parse_number(name.text)) names.push_back(lower_case(name.text));
  };
  if (const Node* columns = entry.find("columns")) {
    for (const Node::Entry& each : columns->entries) add(*each.value);
  }
  if (const Node* ignore = entry.find("ignore")) {
    add(*ignore);
    for (const Node::Pointer& item : ignore->items) add(*item);
  }
  return names;
}

std::optional<ColumnUnit> unit_of_column(const Parameter& input, const Heading& heading, const Node& entry,
                                         const Place& header, Notes& notes) {
  const Node* units = entry.find("units");
  const Node* given = units != nullptr ? units->find(input.name) : nullptr;
  std::optional<ColumnUnit> unit = given != nullptr
                                       ? read_column_unit(input, given->word("a unit"), given->place)
                                       : read_column_unit(input, heading.unit, header);
  const std::optional<Unit> own = parse_unit(heading.unit);
  if (given != nullptr && unit && own && !are_alike(own->size, unit->size)) {
    notes.warn(header, fmt::format("the header gives {} in {}, but it is read in {}, as 'units' says.",
                                   input.name, heading.unit, given->text));
  }
  const auto is_log_name = [](std::string_view name) {
    return lower_case(name).starts_with("log") || name.starts_with("lg");
  };
  if (given == nullptr && !(unit && unit->is_log) && is_log_name(heading.name) && !is_log_name(input.name)) {
    const std::string_view plain = unit ? unit->text : input.unit;
    notes.warn(
        header,
        fmt::format(
            "the column '{0}' is read as {1} itself, though its name may mean a logarithm. If it is one to "
            "base 10, add {3}, and if not, 'units: {{{1}: {2}}}'.",
            heading.name, input.name, plain, key_for_logarithms(input, plain)));
  }
  return unit;
}

void check_cell(const Parameter& input, double value, const std::optional<ColumnUnit>& unit,
                const Place& place) {
  const std::optional<std::string> why = objection(input, value);
  if (!why) return;
  // The logarithm of a contrast is that of 1 + δ, which `dex` does not read.
  const bool may_be_logarithm = value < 0 && std::isfinite(value) &&
                                input.range.contains(std::pow(10.0, value)) && input.words.empty() &&
                                !input.name.starts_with("delta") && !(unit && unit->is_log);
  if (!may_be_logarithm) refuse(place, *why);
  refuse(place, fmt::format("{} If the column holds logarithms to base 10, add {}.", *why,
                            key_for_logarithms(input, unit ? unit->text : input.unit)));
}

std::string describe_column_units(std::span<const Axis::Column> columns,
                                  std::span<const std::optional<ColumnUnit>> units) {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (const std::optional<ColumnUnit> unit = i < units.size() ? units[i] : std::nullopt) {
      parts.push_back(fmt::format("{} in {}", columns[i].input->name, unit->text));
    } else if (columns[i].input->unit != "1") {
      parts.push_back(describe_units(columns.subspan(i, 1)));
    }
  }
  return parts.empty() ? "none" : fmt::format("{}", fmt::join(parts, "; "));
}

void check_units_are_used(const Node& entry, std::span<const Parameter* const> inputs) {
  const Node* units = entry.find("units");
  if (units == nullptr) return;
  if (units->kind != Node::Kind::map)
    refuse(units->place, "units must be a map from an input to its unit, such as {R: kpc/h}.");
  for (const Node::Entry& each : units->entries) {
    if (std::ranges::count(inputs, each.key->text, &Parameter::name) == 0) {
      refuse(each.key->place,
             fmt::format("no column sets the input {}: write each entry of units as 'INPUT: UNIT'.",
                         quoted_briefly(each.key->text)));
    }
  }
}

}  // namespace screenmap
