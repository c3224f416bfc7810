#pragma once

/// The names, numbers and ranges that stand in several parts of a campaign.

#include "campaign/grid/axis.hpp"
#include "formats/text/document.hpp"
#include "formats/text/input_names.hpp"
#include "screenmap/physics/settings.hpp"

namespace screenmap {

void check_value(const Parameter& input, double value, const Place& place);
[[nodiscard]] double read_value(const Parameter& input, const Node& node);

/// The units in which the inputs of a file are read, for its report.
[[nodiscard]] std::string describe_units(std::span<const Axis::Column> columns);

/// A map with `from`, `to`, and perhaps `count` and `scale`.
struct WrittenRange {
  Span span;
  std::optional<std::uint64_t> count;
  std::vector<std::int8_t> h_powers;  ///< of its ends, if they have units
};
/// The range of an `input` may have units.
[[nodiscard]] WrittenRange read_range(const Node& node, std::string_view what,
                                      const Parameter* input = nullptr);

/// One number, a list of them, or a range with a count; at most `most`.
[[nodiscard]] std::vector<double> read_numbers(const Node& node, std::string_view what, std::uint64_t most);

/// Profile radii in ascending order, or a refusal.
[[nodiscard]] std::vector<double> checked_radii(std::vector<double> radii, const Place& place);

/// A key of a campaign that is true or false, and false if it is left out.
[[nodiscard]] bool read_switch(const Node& root, std::string_view key);

/// Whether the key `evolve` is `shells`. It is refused unless it is that, true or false.
[[nodiscard]] bool asks_for_shells(const Node& root);

/// The keys `solver`, `profiles` and `speed_profiles` of a campaign.
[[nodiscard]] Settings read_settings(const Node& root);

}  // namespace screenmap
