#pragma once

/// What the central element may hide: a fold or a screening radius inside its first node.

#include "solver/bvp/discretisation.hpp"
#include "solver/mesh/accuracy.hpp"

namespace screenmap {

/// Under a Vainshtein term the first node stands in for Z_r at the centre. Near a fold it must be close
/// enough to do so. The result is over 1 if it is not.
[[nodiscard]] double central_unevenness(const Discretisation& equations, double margin);

/// Whether K-mouflage of the wrong sign could lower Z_r there by enough to matter.
[[nodiscard]] bool cusp_may_hide_fold(const Discretisation& equations, const Accuracy& accuracy);

/// Roughly the least of the three screening radii, for the sources that can put one close to the centre.
[[nodiscard]] double innermost_screening_radius(const Discretisation& equations);

}  // namespace screenmap
