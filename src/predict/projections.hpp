#pragma once

/// What observers measure: enclosed masses, velocities, and their projections along the line of sight.

#include "predict/observables.hpp"

namespace screenmap {

/// A body with its field.
struct MassModel {
  const Values& point;
  const Source& source;
  double contrast;                     ///< over its surroundings
  const Solution* solution = nullptr;  ///< null where the scalar does not answer the source
  std::span<const double> breaks{};    ///< ln x at the ends of that solution's elements
};

/// Sets the outputs `on_request` at the probe, and those of the profiles that are of their kind, at `radii`.
void project(const MassModel& body, std::span<const NumberOutput* const> on_request, Outputs& outputs,
             std::span<const double> radii, const ProfileRows& profiles);

}  // namespace screenmap
