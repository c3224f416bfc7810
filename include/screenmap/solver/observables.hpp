#pragma once

#include <span>

#include "screenmap/physics/scaling.hpp"
#include "screenmap/solver/adapt/interpolant.hpp"

namespace screenmap {

/// A radius at which outputs are read, with what the source is there.
struct OutputRadius {
  double x;
  double t;      ///< ln x
  double shape;  ///< s(x)
  double mass;   ///< ∫₀ˣ s x² dx; NaN within tolerance of zero, where the ratios have a pole

  [[nodiscard]] static OutputRadius at(const Source& source, double x, double tolerance);
};

/// A solved field, and what turns it back into physical units.
struct Solution {
  const Point& point;
  const Scaled& scaled;
  const Model& model;
  const Source& source;
  const Interpolant& interpolant;
};

/// Every output of a solved point but `error`. `linear_peak` is the peak |x² p| of the linear solution at
/// unit amplitude.
[[nodiscard]] Outputs observe(const Solution& solution, const OutputRadius& probe, double linear_peak);

void fill_profiles(const Solution& solution, std::span<const OutputRadius> radii, std::span<double> profiles);

/// The outputs and profiles of general relativity, which has no scalar to solve for.
[[nodiscard]] Outputs observe_without_scalar(const Point& point, const Source& source,
                                             std::span<double> profiles);

}  // namespace screenmap
