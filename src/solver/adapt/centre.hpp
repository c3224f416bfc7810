#pragma once

/// What the central element may hide: a fold or a screening radius inside its first node.

#include "solver/bvp/discretisation.hpp"
#include "solver/mesh/accuracy.hpp"

namespace screenmap {

/// Under a Vainshtein term the first node stands in for Z_r at the centre. Near a fold it must be close
/// enough to do so. The result is over 1 if it is not.
[[nodiscard]] double central_unevenness(const Discretisation& equations, double margin);

/// Whether K-mouflage of the wrong sign folds at any amplitude, because q′ has no bound toward a cusp that is
/// steeper than 1/x.
[[nodiscard]] bool steep_cusp_folds(const Problem& problem);

/// Whether a term of the wrong sign could lower Z_r there by enough to matter: K-mouflage at a cusp, or
/// Vainshtein's at a spike.
[[nodiscard]] bool peak_may_hide_fold(const Discretisation& equations, const Accuracy& accuracy);

/// The relative error of q at the tip of a cusp. A polynomial follows it only if the cusp goes as 1/x.
[[nodiscard]] double error_at_tip(const Discretisation& equations);

/// An estimate of the Vainshtein radius of a cusp, if that lies inside the node `first`.
[[nodiscard]] double vainshtein_radius_inside(const Problem& problem, const Sample& first);

/// Roughly the least of the three screening radii, for the sources that can put one close to the centre.
[[nodiscard]] double innermost_screening_radius(const Discretisation& equations);

}  // namespace screenmap
