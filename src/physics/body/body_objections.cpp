/// Sources and sizes that have no meaning together.

#include <fmt/format.h>

#include "physics/body/halo.hpp"
#include "physics/body/sizes.hpp"

namespace screenmap {
namespace {

std::optional<std::string> objection_to_source(const Values& point) {
  if (point.body.source.kind == SourceKind::hsw && !hsw_mass_converges(point.body.hsw_scale)) {
    return fmt::format(
        "the mass of an hsw void diverges at hsw_scale = {}: keep 0.693 <= hsw_scale <= 1.461.",
        point.body.hsw_scale);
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
  if (is_given_by_mass(point.body) && point.body.source.kind != SourceKind::top_hat &&
      !is_halo(point.body.source.kind)) {
    return fmt::format(
        "M200c, M200m and M_body set the mean density inside R, which the delta_c of {} is not: give "
        "delta_c, or take top_hat, nfw or burkert.",
        point.body.source.name());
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
