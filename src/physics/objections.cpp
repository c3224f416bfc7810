/// Inputs that have no meaning together.

#include <fmt/format.h>

#include "physics/halo.hpp"
#include "physics/history/history.hpp"
#include "physics/sizes.hpp"
#include "screenmap/physics/measured.hpp"
#include "screenmap/physics/named_theory.hpp"
#include "screenmap/physics/scaling.hpp"
#include "screenmap/physics/source.hpp"

namespace screenmap {
namespace {

using Objection = std::optional<std::string>;

Objection objection_to_values(const Point& point) {
  // A theory's own inputs come first, since a fault in one spoils the coefficients too.
  for (const std::string_view name : point.theory != nullptr ? point.theory->inputs : NamedTheory{}.inputs) {
    const Input& input = *find_input(name);
    if (auto why = objection(input, point.*input.member)) return why;
  }
  if (point.theory != nullptr && point.m != std::floor(point.m))
    return fmt::format("m is {}, but X^m has no meaning where X is negative: make it a whole number.",
                       point.m);
  for (const Input& input : inputs()) {
    const double value = point.*input.member;
    if (input.range.contains(value) && input.words.empty()) continue;
    if (input.use != Use::equation && input.is_default(value)) continue;
    if (auto why = objection(input, value)) return why;
  }
  return std::nullopt;
}

Objection objection_to_source(const Point& point) {
  if (point.source.kind == SourceKind::hsw && !hsw_mass_converges(point.hsw_scale)) {
    return fmt::format(
        "the mass of an hsw void diverges at hsw_scale = {}: keep 0.693 <= hsw_scale <= 1.461.",
        point.hsw_scale);
  }
  if (const double stretch = table_stretch(point); !kStretchRange.contains(stretch)) {
    return fmt::format(
        "the profile ends at {:.3g} R, which is not from {:g} to {:g} R: leave R out, and it is the last "
        "radius.",
        stretch, kStretchRange.low, kStretchRange.high);
  }
  return std::nullopt;
}

Objection objection_to_size(const Point& point) {
  if (is_given_by_mass(point) && point.source.kind != SourceKind::top_hat && !is_halo(point.source.kind)) {
    return fmt::format(
        "M200c, M200m and M_body set the mean density inside R, which the delta_c of {} is not: give "
        "delta_c, or take top_hat, nfw or burkert.",
        point.source.name());
  }
  if (!goes_beyond_radius(point)) return std::nullopt;
  if (const Range& allowed = input_of(&Point::concentration).range;
      !allowed.contains(point.concentration * point.extent))
    return fmt::format("concentration times extent is over {:g}, which is the limit: lower one.",
                       allowed.high);
  if (point.has_host() && !is_given_by_mass(point))
    return "in a host, delta_c does not say what a halo holds beyond R: give its mass instead, or remove "
           "extent.";
  return std::nullopt;
}

Objection objection_to_potential(const Point& point) {
  if (point.potential_power == kQuadraticPower) return std::nullopt;
  if (point.potential_power == -1)
    return "potential_power is -1, which is a linear V' with no room for M_nl2: leave both out.";
  if (point.M2 == 0)
    return "potential_power is not -2, but M2 is 0, so the power law has no scale: give M2 a value.";
  if (point.M_nl3 != 0 || point.b_1 != 0) {
    return fmt::format("{} belongs to the polynomial potential: remove it, or remove potential_power.",
                       point.M_nl3 != 0 ? "M_nl3" : "b_1");
  }
  return std::nullopt;
}

Objection objection_to_kinetic_function(const Point& point) {
  if (point.kinetic != 0 && (point.kinetic_power != 2 || point.kinetic_shift != 0)) {
    return fmt::format("{} has no effect where kinetic is {}: remove it.",
                       point.kinetic_power != 2 ? "kinetic_power" : "kinetic_shift",
                       kKineticNames.at(static_cast<std::size_t>(point.kinetic)));
  }
  if (point.kinetic_shift != 0 && point.kinetic_power != std::floor(point.kinetic_power))
    return "with a kinetic_shift, X changes sign: make kinetic_power a whole number.";
  return std::nullopt;
}

Objection objection_to_host(const Point& point) {
  if (std::isnan(point.host_delta_c) != std::isnan(point.host_R) ||
      std::isnan(point.host_position) != std::isnan(point.host_R))
    return "a host needs host_position, and host_M200c or else host_delta_c and host_R: give the rest, or "
           "remove them.";
  if (!point.has_host()) return std::nullopt;
  if (!admits_host(point)) {
    return "under Vainshtein or K-mouflage screening, a host's gradient breaks the spherical symmetry: "
           "remove host_R and "
           "the other host inputs, and take the body alone.";
  }
  if (!(point.R * table_stretch(point) * (goes_beyond_radius(point) ? point.extent : 1) < point.host_R))
    return "the body is no smaller than its host, whose field is then not uniform across it: keep R well "
           "under host_R.";
  return std::nullopt;
}

}  // namespace

std::optional<std::string> objection_to_history(const Point& point) {
  const Objection obstacle = point.history ? point.history->obstacle(point) : std::nullopt;
  if (!obstacle) return std::nullopt;
  return fmt::format(
      "evolve follows a top-hat, which stays uniform only under linear and Vainshtein forces, but {}: remove "
      "evolve, or take a theory without that.",
      *obstacle);
}

std::optional<std::string> objection(const Point& point) {
  for (const auto check :
       {objection_to_values, objection_to_source, objection_to_size, objection_to_potential,
        objection_to_kinetic_function, objection_to_host, objection_to_history}) {
    if (Objection why = check(point)) return why;
  }
  return std::nullopt;
}

}  // namespace screenmap
