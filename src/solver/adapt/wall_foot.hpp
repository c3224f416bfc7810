#pragma once

/// The layer in which the field leaves a wall, where a density falls linearly to zero.

#include <optional>

#include "solver/model/wall.hpp"

namespace screenmap {

struct FootLayer {
  double q;         ///< where the density ends
  double p;         ///< q′ there
  double steepest;  ///< the greatest |q′|, which lies a little inside
  double depth;     ///< how far in the layer was followed
};

/// Solves the plane equation q″ = V′(q) − `slope` y, at a depth y > 0. Outside, ½q′² = V(q) + `energy`. There
/// is no result unless the density pushes the field toward the wall.
[[nodiscard]] std::optional<FootLayer> layer_at_foot(const Wall& wall, double slope, double energy);

}  // namespace screenmap
