/// Sources and sizes that have no meaning together.

#include <fmt/format.h>

#include "physics/body/halo.hpp"
#include "physics/body/sizes.hpp"

namespace screenmap {
namespace {

std::optional<std::string> objection_to_source(const Values& point) {
  if (const SourceDefinition* source = definition_of(point.body.source.kind)) {
    const double value = shape_input(point.body);
    if (!source->input.range.contains(value)) {
      return fmt::format("{} reaches {}, which is out of range for {}: keep {}.", source->input.name, value,
                         source->name,
                         describe_range(Parameter{.name = source->input.name, .range = source->input.range}));
    }
    if (auto why = source->objection != nullptr ? source->objection(value) : std::nullopt) return why;
  }
  if (const double stretch = table_stretch(point.body); !kStretchRange.contains(stretch)) {
    return fmt::format(
        "the profile ends at {:.3g} R, which is not from {:g} to {:g} R: leave R out, and it is the last "
        "radius.",
        stretch, kStretchRange.low, kStretchRange.high);
  }
  return std::nullopt;
}

std::optional<std::string> objection_to_size(const Values& point) {
  if (const Size* mass = given_mass(point.body); mass != nullptr && !has_edge(point.body.source.kind)) {
    return fmt::format(
        "{} sets the mean density inside R, which the delta_c of {} is not: give delta_c, or take {}.",
        mass->name, point.body.source.name(), source_names(has_edge));
  }
  if (!goes_beyond_radius(point.body)) return std::nullopt;
  if (const Range& allowed = parameter("concentration").range;
      !allowed.contains(point.body.concentration * point.body.extent))
    return fmt::format("concentration times extent is over {:g}, which is the limit: lower one.",
                       allowed.high);
  if (point.has_host() && !is_given_by_mass(point.body))
    return "in a host, delta_c does not say what a halo holds beyond R: give its mass instead, or remove "
           "extent.";
  return std::nullopt;
}

}  // namespace

std::optional<std::string> objection_to_body(const Values& point) {
  if (auto why = objection_to_source(point)) return why;
  return objection_to_size(point);
}

}  // namespace screenmap
