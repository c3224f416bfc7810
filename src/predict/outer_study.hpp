#pragma once

/// How much a field depends on where its mesh ends. The solver chooses that radius for itself; this is the
/// means to check on it.

#include <span>
#include <vector>

#include "physics/parameters/values.hpp"
#include "screenmap/physics/settings.hpp"

namespace screenmap {

/// Each field is Q at the radii of the settings.
struct OuterStudy {
  double own_radius = kNaN;  ///< the x at which the solver ends its mesh
  std::vector<double> own_field;
  std::vector<std::vector<double>> fields;  ///< one for each outer radius
};

/// Solves a point, and then again on the same mesh cut short at each of `outer_radii`, where the decaying far
/// field becomes the boundary condition.
///
/// A field is NaN at radii beyond the cut, and wholly so if the cut is inside the source or beyond the
/// solver's own radius, or if Newton's method does not converge. Throws an InputError for a point that has a
/// host or no field.
[[nodiscard]] OuterStudy study_outer_radius(const Values& point, const Settings& settings,
                                            std::span<const double> outer_radii);

}  // namespace screenmap
