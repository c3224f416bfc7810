#pragma once

/// The scale on which the values of an axis are drawn, and on which edges are traced between them.

#include <vector>

#include "campaign/grid/axis.hpp"

namespace screenmap {

enum class Scale : std::int8_t {
  linear,
  log,
  steps  ///< each value has the same room, as suits 0, 1e3, 1e6 or a list of both signs
};

/// The scale on which the values are spaced most evenly. Those that are not finite are passed over.
[[nodiscard]] Scale scale_of(std::vector<double> values);
/// That of a list or a range.
[[nodiscard]] Scale scale_of(const Axis& axis);

/// What lies between two neighbouring values on a scale.
[[nodiscard]] Span stretch_between(double value, double next, Scale scale);

}  // namespace screenmap
