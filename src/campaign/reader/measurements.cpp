#include "campaign/reader/measurements.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "campaign/reader/quantities.hpp"
#include "formats/text/units.hpp"

namespace screenmap {
namespace {

/// A measurement passes within this many of its errors, as most of the built-in tests do.
constexpr double kUsualSigmas = 2;

/// Reads the numbers of one measurement, which share a power of h.
class BoundReader {
 public:
  explicit BoundReader(const NumberOutput& output) : output_(output) {}

  double number(const Node& node, std::string_view key) {
    const std::string what = fmt::format("the {} of {}", key, output_.name);
    const Parameter with_units{.name = what, .unit = kMassUnit};
    const auto parts = node.kind == Node::Kind::scalar ? split_off_unit(with_units, node.text) : std::nullopt;
    const Measure unit = parts ? size_of(parts->unit, what, node.place) : Measure{1, 0};
    if (h_power_.value_or(unit.h_power) != unit.h_power)
      refuse(node.place, fmt::format("the numbers of this measurement differ in their powers of h: give all "
                                     "of them one unit. A bare number is in {}.",
                                     output_.unit));
    h_power_ = unit.h_power;
    const double value = parts ? parse_number(parts->number).value_or(kNaN) : node.number(what);
    if (std::isnan(value)) refuse(node.place, fmt::format("{} is no number: give it one.", what));
    return value * unit.value;
  }

  [[nodiscard]] int h_power() const { return h_power_.value_or(0); }

 private:
  [[nodiscard]] Measure size_of(std::string_view unit, const std::string& what, const Place& place) const {
    if (unit == output_.unit) return {1, 0};
    const std::optional<Unit> own = parse_unit(output_.unit);
    const std::optional<Unit> given = parse_unit(unit);
    if (!own || !given || own->dimension != given->dimension || own->dimension == Dimension{}) {
      refuse(place, fmt::format("{} has the unit {}: write a bare number{}.", what, quoted_briefly(unit),
                                output_.unit == "1" ? "" : fmt::format(", which is in {}", output_.unit)));
    }
    return {given->size.value / own->size.value, given->size.h_power - own->size.h_power};
  }

  const NumberOutput& output_;
  std::optional<int> h_power_;
};

const NumberOutput& output_measured(const Node& measured) {
  if (measured.entries.size() != 1) {
    refuse(measured.place,
           "measured takes one output, as in 'measured: {mass_ratio: {value: 1.05, error: 0.04}}'. For "
           "several, give each a row of its own.");
  }
  const Node& name = *measured.entries.front().key;
  if (const NumberOutput* output = find_number_output(name.text)) return *output;
  std::vector<std::string_view> known(number_outputs().size());
  std::ranges::transform(number_outputs(), known.begin(), &NumberOutput::name);
  refuse(name.place, fmt::format("measured names {}, which is not a number among the outputs.{}",
                                 quoted_briefly(name.text),
                                 suggestion(name.text, known, " 'screenmap parameters' lists them.")));
}

std::pair<double, double> bounds_of(const Node& bound, std::string_view name, BoundReader& reader) {
  const std::string what = fmt::format("the measurement of {}", name);
  const std::string forms =
      fmt::format("{} must be {{value: V, error: E}}, or {{min: A, max: B}} with either or both.", what);
  if (bound.kind != Node::Kind::map) refuse(bound.place, forms);
  bound.expect_map(what, std::to_array<std::string_view>({"value", "error", "sigmas", "min", "max"}));
  const Node* min = bound.find("min");
  const Node* max = bound.find("max");
  const Node* value = bound.find("value");
  const Node* error = bound.find("error");
  const Node* sigmas = bound.find("sigmas");
  if (min != nullptr || max != nullptr) {
    if (value != nullptr || error != nullptr || sigmas != nullptr) refuse(bound.place, forms);
    return {min != nullptr ? reader.number(*min, "min") : -kInfinity,
            max != nullptr ? reader.number(*max, "max") : kInfinity};
  }
  if (value == nullptr || error == nullptr) refuse(bound.place, forms);
  const bool has_two_sides = error->kind == Node::Kind::list;
  if (has_two_sides && error->items.size() != 2)
    refuse(error->place, "error must be one number, or two: [below, above].");
  const double centre = reader.number(*value, "value");
  const double below = reader.number(has_two_sides ? *error->items.front() : *error, "error");
  const double above = reader.number(has_two_sides ? *error->items.back() : *error, "error");
  const double count = sigmas != nullptr ? sigmas->number("sigmas") : kUsualSigmas;
  if (!(below >= 0 && above >= 0 && below + above > 0 && count > 0))
    refuse(error->place,
           "an error, and sigmas, must be positive: write the error below the value without its sign.");
  return {centre - count * below, centre + count * above};
}

}  // namespace

Node with_measurements_spelt_out(const Node& node, bool is_of_tests) {
  Node spelt = node;
  for (Node::Pointer& item : spelt.items)
    item = std::make_shared<const Node>(with_measurements_spelt_out(*item, is_of_tests));
  const Node* measured = node.find("measured");
  if (measured == nullptr) return spelt;
  const auto scalar = [&](std::string text) {
    return std::make_shared<const Node>(Node{Node::Kind::scalar, measured->place, std::move(text)});
  };
  for (Node::Entry& entry : spelt.entries) {
    if (is_of_tests && entry.key->text == "z") entry.key = scalar("measured_z");
  }
  // From the command line and from Python the map comes as its text.
  const Node::Pointer parsed =
      measured->text.starts_with('{') ? parse_document(measured->text, measured->place.file) : nullptr;
  if (parsed) measured = parsed.get();
  if (measured->kind != Node::Kind::map) return spelt;

  const NumberOutput& output = output_measured(*measured);
  BoundReader reader(output);
  const auto [least, greatest] = bounds_of(*measured->entries.front().value, output.name, reader);
  if (!(least <= greatest))
    refuse(measured->place,
           fmt::format("no value of {} passes, since min is over max: swap them.", output.name));
  std::ranges::find(spelt.entries, "measured", [](const Node::Entry& entry) {
    return entry.key->text;
  })->value = scalar(std::string(output.name));
  const auto add = [&](const char* key, double value) {
    spelt.entries.push_back({scalar(key), scalar(fmt::format("{}", value))});
  };
  if (least > -kInfinity) add("measured_min", least);
  if (greatest < kInfinity) add("measured_max", greatest);
  if (reader.h_power() != 0) add("measured_h_power", reader.h_power());
  return spelt;
}

}  // namespace screenmap
