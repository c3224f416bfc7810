#include "campaign/reader/values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "campaign/reader/quantities.hpp"

namespace screenmap {
namespace {

using namespace std::string_view_literals;

constexpr std::uint64_t kMostRadii = 10'000;
constexpr Span kDefaultRadii{0.01, 1e4, true};
/// These hold the marked shell, and the ridge of a void.
constexpr Span kShellRadii{0.0625, 4};
constexpr std::uint64_t kDefaultRadiusCount = 64;

std::vector<double> spaced(const Span& span, std::uint64_t count) {
  std::vector<double> values(count);
  for (std::uint64_t i = 0; i < count; ++i) values[i] = span.at(i, count);
  return values;
}

std::optional<bool> truth_of(const Node& node) {
  const std::string word = node.kind == Node::Kind::scalar ? lower_case(node.text) : "";
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  return std::nullopt;
}

std::vector<double> read_radii(const Node* node, bool has_shells) {
  if (const std::optional<bool> is_on = node == nullptr ? true : truth_of(*node))
    return *is_on ? spaced(has_shells ? kShellRadii : kDefaultRadii, kDefaultRadiusCount)
                  : std::vector<double>{};
  if (node->kind == Node::Kind::null)
    refuse(node->place, "profiles has no value: give it a list of r/R, a range, or false.");

  if (node->kind == Node::Kind::map && node->find("count") == nullptr)
    return checked_radii(spaced(read_range(*node, "profiles").span, kDefaultRadiusCount), node->place);
  return checked_radii(read_numbers(*node, "profiles", kMostRadii), node->place);
}

}  // namespace

void check_value(const Parameter& input, double value, const Place& place) {
  if (const auto why = objection(input, value)) refuse(place, *why);
}

double read_value(const Parameter& input, const Node& node) {
  if (!input.words.empty()) {
    const auto found = std::ranges::find(input.words, lower_case(node.word(input.name)), lower_case);
    if (found == input.words.end()) {
      refuse(node.place, fmt::format("unknown {} {}: write {}.", input.name, quoted_briefly(node.text),
                                     describe_range(input)));
    }
    return static_cast<double>(found - input.words.begin());
  }
  const double value = node.number(input.name);
  check_value(input, value, node.place);
  return value;
}

std::string describe_units(std::span<const Axis::Column> columns) {
  std::vector<std::string> units;
  for (const Axis::Column& column : columns) {
    if (column.input->unit == "1") continue;
    units.push_back(fmt::format("{} in {}{}", column.input->name, column.input->unit,
                                column.h_powers.empty() ? "" : " where a cell names none"));
  }
  return units.empty() ? "none" : fmt::format("{}", fmt::join(units, "; "));
}

WrittenRange read_range(const Node& node, std::string_view what, const Parameter* input) {
  node.expect_map(fmt::format("the range of {}", what), std::array{"from"sv, "to"sv, "count"sv, "scale"sv});
  const auto end = [&](std::string_view key) {
    const Node* value = node.find(key);
    if (value == nullptr)
      refuse(
          node.place,
          fmt::format("the range of {} has no '{}': write it as {{from: 1, to: 10, count: 5}}.", what, key));
    const Quantity quantity = input != nullptr && split_off_unit(*input, value->text)
                                  ? read_quantity(*input, *value)
                                  : Quantity{{value->number(fmt::format("'{}' of {}", key, what))}};
    if (std::abs(quantity.measure.value) > 1e150)
      refuse(value->place,
             fmt::format("the range of {} has no finite end: give '{}' a smaller number.", what, key));
    return quantity;
  };
  const Quantity from = end("from");
  const Quantity to = end("to");
  WrittenRange range{{from.measure.value, to.measure.value}};
  if (input != nullptr && (from.has_unit || to.has_unit)) {
    check_units_alike(*input, from, to, node.place);
    range.h_powers = {static_cast<std::int8_t>(from.measure.h_power),
                      static_cast<std::int8_t>(to.measure.h_power)};
  }
  if (const Node* scale = node.find("scale")) {
    const std::string word = lower_case(scale->word("scale"));
    if (word != "log" && word != "linear")
      refuse(scale->place,
             fmt::format("unknown scale {}: write log or linear.", quoted_briefly(scale->text)));
    range.span.is_log = word == "log";
  }
  if (range.span.is_log &&
      !(std::isnormal(range.span.to / range.span.from) && range.span.to / range.span.from > 0)) {
    refuse(
        node.place,
        fmt::format(
            "the log range of {} touches or passes through zero: keep both ends of one sign, or use a list.",
            what));
  }
  if (const Node* count = node.find("count")) {
    if (count->number("count") == 0)
      refuse(count->place, fmt::format("the axis {} is empty: give it a count of at least 1.", what));
    range.count = count->whole_number("count", 1, kMostPoints);
    if (range.count == 1 && range.span.from != range.span.to) {
      refuse(count->place,
             fmt::format("one value cannot span the range of {}: raise the count, or write a single value.",
                         what));
    }
  }
  return range;
}

std::vector<double> read_numbers(const Node& node, std::string_view what, std::uint64_t most) {
  const auto require = [&](std::uint64_t count) {
    if (count == 0)
      refuse(node.place,
             fmt::format("{} is empty: give it at least one value, or a range with a count.", what));
    if (count > most)
      refuse(node.place,
             fmt::format("{} has over {} values, which is the limit: ask for fewer.", what, most));
    return count;
  };
  if (node.kind == Node::Kind::map) {
    const WrittenRange range = read_range(node, what);
    return spaced(range.span, require(range.count.value_or(0)));
  }
  if (node.kind != Node::Kind::list) return {node.number(what)};
  std::vector<double> values(require(node.items.size()));
  std::ranges::transform(node.items, values.begin(),
                         [&](const Node::Pointer& item) { return item->number(what); });
  return values;
}

std::vector<double> checked_radii(std::vector<double> radii, const Place& place) {
  const Range& allowed = parameter("probe").range;
  if (!std::ranges::all_of(radii, [&](double x) { return allowed.contains(x); })) {
    refuse(place,
           fmt::format(
               "a radius of profiles is out of range: keep r/R from {} to {}. The centre is in Q_center.",
               allowed.low, allowed.high));
  }
  std::ranges::sort(radii);
  if (std::ranges::adjacent_find(radii) != radii.end())
    refuse(place, "profiles has the same radius twice: remove one.");
  return radii;
}

bool read_switch(const Node& root, std::string_view key) {
  const Node* node = root.find(key);
  if (node == nullptr) return false;
  const std::optional<bool> is_on = truth_of(*node);
  if (!is_on)
    refuse(node->place, fmt::format("{} is a switch for all the points: write true or false.", key));
  return *is_on;
}

bool asks_for_shells(const Node& root) {
  const Node* node = root.find("evolve");
  if (node == nullptr || truth_of(*node)) return false;
  if (node->kind != Node::Kind::scalar || lower_case(node->text) != "shells")
    refuse(node->place, "evolve is a switch for all the points: write true or false, or shells.");
  return true;
}

Settings read_settings(const Node& root) {
  const bool has_shells = asks_for_shells(root);
  Settings settings{kDefaultTolerance, read_radii(root.find("profiles"), has_shells),
                    read_switch(root, "speed_profiles"), has_shells};
  if (settings.speed_profiles && settings.profile_radii.empty())
    refuse(root.find("speed_profiles")->place,
           "speed_profiles needs radii, but profiles is false: remove one of the two.");
  const Node* solver = root.find("solver");
  if (solver == nullptr || solver->kind == Node::Kind::null) return settings;
  solver->expect_map("solver", std::array{"tolerance"sv, "shell_tolerance"sv});
  const auto read = [&](std::string_view key, const Range& allowed, double& value) {
    const Node* node = solver->find(key);
    if (node == nullptr) return;
    value = node->number(key);
    if (!allowed.contains(value))
      refuse(node->place,
             fmt::format("{} is {}: keep it from {} to {}.", key, value, allowed.low, allowed.high));
  };
  read("tolerance", kToleranceRange, settings.tolerance);
  read("shell_tolerance", kShellToleranceRange, settings.shell_tolerance);
  if (const Node* idle = has_shells ? nullptr : solver->find("shell_tolerance"))
    refuse(idle->place, "shell_tolerance has no effect without shells: add 'evolve: shells', or remove it.");
  return settings;
}

}  // namespace screenmap
