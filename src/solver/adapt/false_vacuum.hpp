#pragma once

#include "solver/bvp/discretisation.hpp"

namespace screenmap {

/// A symmetron's equation has other roots than its stable field: one at the top of the potential, and those
/// with domains of the other sign. Newton's method avoids them if it comes from further out than the well,
/// but interpolation across a thin layer may leave it anywhere.

/// Whether the field that `equations` last chose on has the other sign, or lies near the top, where the
/// symmetry is broken.
[[nodiscard]] bool is_near_false_vacuum(const Discretisation& equations);

/// Moves each node of `field` that lies between the top and its own well out to that well.
void lift_into_wells(const Discretisation& equations, Field& field);

}  // namespace screenmap
