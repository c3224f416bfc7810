/// The tests as files of format 2 hold them. Such a file keeps these definitions when it is resumed or
/// merged.

#include <vector>

#include "physics/constraints/constraint.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap::catalogue {
namespace {

constexpr auto kHeavyLens = std::to_array<Constraint::Setting>({{"source", "nfw"},
                                                                {"M_body", "1.5e11 Msun"},
                                                                {"R", "2 kpc"},
                                                                {"concentration", "0.5"},
                                                                {"extent", "200"},
                                                                {"probe", "1"}});
constexpr auto kPhysicalVoid = std::to_array<Constraint::Setting>(
    {{"source", "top_hat"}, {"delta_c", "-1"}, {"R", "20 Mpc/h"}, {"probe", "0.5"}});

/// Only coefficients were judged.
double drift_of_coefficients(Trial& trial) {
  return trial.point.theory->has_own_field() ? kNaN : constraints()[1].value(trial);
}

/// Any potential was taken to hide the drift.
bool has_excuse_for_drift(const Values& point) {
  return point.equation.M2 != 0 || is_screened_by_potential(point.equation) ||
         constraints()[1].has_excuse(point);
}

}  // namespace

std::vector<Constraint> of_format_2(std::span<const Constraint> current) {
  std::array old{current[0], current[1], current[2], current[3], current[4]};
  auto& [of_sun, of_drift, of_lens, of_cluster, of_void] = old;
  of_sun.quantity = "slip";
  of_sun.least = -2.3e-5;
  of_sun.greatest = 2.3e-5;
  of_sun.value = slip_of_object;
  of_drift.value = drift_of_coefficients;
  of_drift.applies = nullptr;
  of_drift.has_excuse = has_excuse_for_drift;
  of_lens.object = kHeavyLens;
  of_void.object = kPhysicalVoid;
  return {old.begin(), old.end()};
}

}  // namespace screenmap::catalogue
