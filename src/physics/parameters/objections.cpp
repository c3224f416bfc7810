/// Inputs that have no meaning together.

#include <fmt/format.h>

#include "physics/body/body.hpp"
#include "physics/body/halo.hpp"
#include "physics/body/sizes.hpp"
#include "physics/constraints/testing.hpp"
#include "physics/history/history.hpp"
#include "physics/seed/seed.hpp"
#include "physics/theory/jordan/definition.hpp"

namespace screenmap {
namespace {

using Objection = std::optional<std::string>;

Objection objection_to_values(const Values& point) {
  // A theory's own inputs come first, since a fault in one spoils the coefficients too.
  static const Parameter& h = parameter("h");
  for (const Parameter& input : point.theory->constants()) {
    if (auto why = objection(input, point[input])) return why;
  }
  if (auto why = objection(h, point[h])) return why;
  if (auto why = point.theory->objection(point)) return why;
  for (const Parameter& input : common_parameters()) {
    const double value = point[input];
    if (input.range.contains(value) && input.words.empty()) continue;
    if ((input.use != Use::equation || point.seed.is_evolved) && input.is_default(value)) continue;
    if (auto why = objection(input, value)) return why;
  }
  return std::nullopt;
}

Objection objection_to_potential(const Values& point) {
  if (point.equation.potential_power == kQuadraticPower) return std::nullopt;
  if (point.equation.potential_power == -1)
    return "potential_power is -1, which is a linear V' with no room for M_nl2: leave both out.";
  if (point.equation.M2 == 0)
    return "potential_power is not -2, but M2 is 0, so the power law has no scale: give M2 a value.";
  if (point.equation.M_nl3 != 0 || point.equation.b_1 != 0) {
    return fmt::format("{} belongs to the polynomial potential: remove it, or remove potential_power.",
                       point.equation.M_nl3 != 0 ? "M_nl3" : "b_1");
  }
  return std::nullopt;
}

Objection objection_to_kinetic_function(const Values& point) {
  if (point.equation.kinetic != 0 &&
      (point.equation.kinetic_power != 2 || point.equation.kinetic_shift != 0)) {
    return fmt::format("{} has no effect where kinetic is {}: remove it.",
                       point.equation.kinetic_power != 2 ? "kinetic_power" : "kinetic_shift",
                       kKineticNames.at(static_cast<std::size_t>(point.equation.kinetic)));
  }
  if (point.equation.kinetic_shift != 0 &&
      point.equation.kinetic_power != std::floor(point.equation.kinetic_power))
    return "with a kinetic_shift, X changes sign: make kinetic_power a whole number.";
  return std::nullopt;
}

Objection objection_to_host(const Values& point) {
  if (std::isnan(point.host.delta_c) != std::isnan(point.host.R) ||
      std::isnan(point.host.probe) != std::isnan(point.host.R))
    return "a host needs host_position, and host_M200c or else host_delta_c and host_R: give the rest, or "
           "remove them.";
  if (!point.has_host()) return std::nullopt;
  if (!admits_host(point.equation)) {
    return "under Vainshtein or K-mouflage screening, a host's gradient breaks the spherical symmetry: "
           "remove host_R and "
           "the other host inputs, and take the body alone.";
  }
  if (!(point.body.R * table_stretch(point.body) * (goes_beyond_radius(point.body) ? point.body.extent : 1) <
        point.host.R))
    return "the body is no smaller than its host, whose field is then not uniform across it: keep R well "
           "under host_R.";
  return std::nullopt;
}

}  // namespace

std::optional<std::string> objection_to_history(const Values& point) {
  const Objection obstacle =
      point.history && !point.seed.is_evolved ? point.history->obstacle(point) : std::nullopt;
  if (!obstacle) return std::nullopt;
  return fmt::format(
      "evolve follows a top-hat, which stays uniform only under linear and Vainshtein forces, but {}: write "
      "'evolve: shells', or remove evolve, or take a theory without that.",
      *obstacle);
}

std::optional<std::string> objection(const Values& point) {
  // Such a point has no coefficients, and a status of its own.
  if (lacks_background(point)) return std::nullopt;
  for (const auto check :
       {objection_to_values, objection_to_seed, objection_to_body, objection_to_potential,
        objection_to_kinetic_function, objection_to_host, objection_to_history, objection_to_test}) {
    if (Objection why = check(point)) return why;
  }
  return std::nullopt;
}

}  // namespace screenmap
