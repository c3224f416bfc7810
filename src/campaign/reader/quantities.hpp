#pragma once

/// Values with units, such as `695700 km` or `1e14 Msun/h`.

#include <optional>
#include <string_view>

#include "campaign/checks/campaign_checks.hpp"
#include "campaign/grid/campaign.hpp"
#include "formats/text/document.hpp"

namespace screenmap {

/// A value of an input as it was written. Its measure is for h = 1, since h may not have been read yet.
struct Quantity {
  Measure measure;
  bool has_unit = false;
};

/// The parts of a text that starts with a number and goes on with a unit, or with what could be meant as one.
struct NumberAndUnit {
  std::string_view number;
  std::string_view unit;
};
[[nodiscard]] std::optional<NumberAndUnit> split_off_unit(const Parameter& input, std::string_view text);

/// `number` of `unit`. Refuses a unit that the input cannot have.
[[nodiscard]] Quantity in_unit(const Parameter& input, double number, std::string_view unit,
                               const Place& place);

/// A number with or without a unit, or the word of a choice. Refuses one that is out of range.
[[nodiscard]] Quantity read_quantity(const Parameter& input, const Node& node);

[[nodiscard]] Axis::Column read_list(const Parameter& input, const Node& list);

/// A list of values, or the ends of a range, must all have units or none.
void check_units_alike(const Parameter& input, const Quantity& first, const Quantity& other,
                       const Place& place);

/// The fixed inputs that were written with a power of h.
using FixedPowers = std::vector<std::pair<const Parameter*, int>>;

/// Converts every value with the campaign's h. Where h varies, leaves that to each point.
void settle_units(Campaign& campaign, const FixedPowers& fixed, const Places& places);

}  // namespace screenmap
