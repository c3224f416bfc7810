#include "physics/parameters/parameter.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace screenmap {

std::string Parameter::spell(double value) const {
  return words.empty() ? fmt::format("{}", value) : std::string(words[static_cast<std::size_t>(value)]);
}

std::string describe_range(const Parameter& input) {
  const Range& range = input.range;
  if (!input.words.empty()) return fmt::format("{}", fmt::join(input.words, " or "));
  if (std::isinf(range.low))
    return fmt::format("{} finite{}", input.name, range.high_allowed ? " or inf" : "");
  if (std::isinf(range.high))
    return fmt::format("{} {} {}", input.name, range.low_allowed ? ">=" : ">", range.low);
  return fmt::format("{} {} {} {} {}", range.low, range.low_allowed ? "<=" : "<", input.name,
                     range.high_allowed ? "<=" : "<", range.high);
}

std::optional<std::string> objection(const Parameter& input, double value) {
  if (!input.words.empty() && !(input.range.contains(value) && value == std::floor(value)))
    return fmt::format("{} is a choice, not a number: write {}.", input.name, describe_range(input));
  if (input.range.contains(value)) return std::nullopt;
  if (std::isnan(value)) return fmt::format("{} is NaN: give it a number.", input.name);
  if (std::isinf(value) && !(value < 0 && input.range.high_allowed)) {
    return fmt::format("{} is infinite: give it a finite number.", input.name);
  }
  const bool is_contrast = input.name == "delta_c" || input.name == "delta_inf";
  return fmt::format("{} reaches {}, {}: keep {}.", input.name, value,
                     is_contrast ? "but a density cannot be negative" : "which is out of range",
                     describe_range(input));
}

}  // namespace screenmap
