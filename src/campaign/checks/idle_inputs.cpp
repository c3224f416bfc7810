#include "campaign/checks/idle_inputs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>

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

}  // namespace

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

}  // namespace screenmap
