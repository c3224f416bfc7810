#include "campaign/reader/quantities.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "campaign/reader/values.hpp"
#include "formats/text/record.hpp"
#include "formats/text/units.hpp"

namespace screenmap {
namespace {

/// Their case matters.
constexpr std::array<std::pair<std::string_view, double>, 5> kEnergyUnits{
    {{"meV", 1e-3}, {"eV", 1}, {"keV", 1e3}, {"MeV", 1e6}, {"GeV", 1e9}}};

/// No number with its unit is longer.
constexpr std::size_t kLongestQuantity = 200;

Measure size_of_unit(const Parameter& input, std::string_view unit, const Place& place) {
  const std::string what = fmt::format("the unit of {}", input.name);
  if (input.unit == kLengthUnit) return read_unit(unit, kLength, what, place);
  if (input.unit == kMassUnit) return read_unit(unit, kMass, what, place);
  if (input.unit == "eV") {
    for (const auto& [name, size] : kEnergyUnits) {
      if (name == unit) return {size};
    }
    refuse(place,
           fmt::format("{} is {}, which is not a known unit of energy: write meV, eV, keV, MeV or GeV.", what,
                       quoted_briefly(unit)));
  }
  const bool is_probe = input.name == "probe";
  refuse(place, fmt::format("{} has the unit {}, but takes none: {}.", input.name, quoted_briefly(unit),
                            is_probe ? "it is r/R. For a distance, write r_probe" : "write a bare number"));
}

bool takes_units(const Parameter& input) { return input.has_h_in_unit() || input.unit == "eV"; }

void check_power(const Parameter& input, int power, const Places& places) {
  if (power == 0 || power == 1) return;
  refuse(places.find(input.name)->second,
         fmt::format("h varies, and the unit of {} has an unusual power of it: write one such as {}, with or "
                     "without /h.",
                     input.name, input.unit.substr(0, input.unit.find('/'))));
}

void convert(Axis::Column& column, double h) {
  if (column.values.empty()) {
    column.span.from = Measure{column.span.from, column.h_powers.front()}.at(h);
    column.span.to = Measure{column.span.to, column.h_powers.back()}.at(h);
  }
  for (std::size_t i = 0; i < column.values.size(); ++i)
    column.values[i] = Measure{column.values[i], column.h_powers[i]}.at(h);
  column.h_powers.clear();
}

void check_left_to_points(const Axis& axis, const Axis::Column& column, const Places& places) {
  for (const auto power : column.h_powers) {
    check_power(*column.input, power, places);
    if (axis.kind == AxisKind::table || power == column.h_powers.front()) continue;
    refuse(places.find(column.input->name)->second,
           fmt::format("h varies, so the values of {} have no one scale: write all with /h, or all without.",
                       column.input->name));
  }
}

}  // namespace

std::optional<NumberAndUnit> split_off_unit(const Parameter& input, std::string_view text) {
  if (!input.words.empty() || text.size() > kLongestQuantity || std::ranges::none_of(text, is_letter) ||
      cell_number(std::string(text)))
    return std::nullopt;
  // The longest number, so that the e of 1e14Msun is no unit.
  for (std::size_t end = text.size() - 1; end > 0; --end) {
    const std::string_view number = trim(text.substr(0, end));
    if (!is_letter(text[end]) || number.empty() || is_letter(number.back()) ||
        !cell_number(std::string(number)))
      continue;
    const std::string_view unit = trim(text.substr(end));
    return takes_units(input) || parse_unit(unit) ? std::optional(NumberAndUnit{number, unit}) : std::nullopt;
  }
  return std::nullopt;
}

Quantity in_unit(const Parameter& input, double number, std::string_view unit, const Place& place) {
  const Measure size = size_of_unit(input, unit, place);
  return {{number * size.value, size.h_power}, true};
}

Quantity read_quantity(const Parameter& input, const Node& node) {
  const auto parts = node.kind == Node::Kind::scalar ? split_off_unit(input, node.text) : std::nullopt;
  const std::optional<double> number = parts ? parse_number(parts->number) : std::nullopt;
  if (!parts || !number) return {{read_value(input, node)}};
  const Quantity quantity = in_unit(input, *number, parts->unit, node.place);
  check_value(input, quantity.measure.value, node.place);
  return quantity;
}

Axis::Column read_list(const Parameter& input, const Node& list) {
  Axis::Column column{&input};
  std::optional<Quantity> first;
  for (const Node::Pointer& item : list.items) {
    const Quantity quantity = read_quantity(input, *item);
    if (!first) first = quantity;
    check_units_alike(input, *first, quantity, item->place);
    column.values.push_back(quantity.measure.value);
    column.h_powers.push_back(static_cast<std::int8_t>(quantity.measure.h_power));
  }
  return column;
}

void check_units_alike(const Parameter& input, const Quantity& first, const Quantity& other,
                       const Place& place) {
  if (first.has_unit == other.has_unit) return;
  refuse(place,
         fmt::format("only some values of {} have a unit, and the others would be in {}: give each its unit.",
                     input.name, input.unit));
}

void settle_units(Campaign& campaign, const FixedPowers& fixed, const Places& places) {
  const Parameter& h = parameter("h");
  const bool is_fixed = !campaign.axis_of(h) && campaign.link_to(h) == nullptr;
  for (const auto& [input, power] : fixed) {
    campaign.needs_h = true;
    double& value = campaign.fixed[*input];
    if (is_fixed) {
      value = Measure{value, power}.at(campaign.fixed.cosmology.h);
    } else {
      check_power(*input, power, places);
      campaign.fixed.awaits_h.set(input->index);
    }
  }
  for (Axis& axis : campaign.axes) {
    for (Axis::Column& column : axis.columns) {
      if (std::ranges::all_of(column.h_powers, [](int power) { return power == 0; })) column.h_powers.clear();
      if (column.h_powers.empty()) continue;
      campaign.needs_h = true;
      is_fixed ? convert(column, campaign.fixed.cosmology.h) : check_left_to_points(axis, column, places);
    }
  }
}

}  // namespace screenmap
