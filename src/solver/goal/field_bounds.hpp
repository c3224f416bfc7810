#pragma once

#include "solver/adapt/interpolant.hpp"

namespace screenmap {

/// The properties of a whole field that its verdict and its caveats compare with a threshold.
struct FieldTraits {
  Extent extent;
  double screening_radius;  ///< the outermost x of unit strength, or 1 if that is less
  double crossing;          ///< ∫ dx/c_r out to there; zero if a ghost lies on the way
  bool has_ghost;           ///< Z_t is not positive somewhere
  bool is_unstable;         ///< nor is Z_θ
};

/// The least and the greatest that each of them may be.
struct FieldBounds {
  FieldTraits low, high;
};

/// From the nodes of a rough field that falls outward, and has no operator of the sign that lowers Z_r. The
/// gradients of the extent are left at zero unless they are asked for.
[[nodiscard]] FieldBounds bound_field(const Discretisation& equations, const TimeOperator& time,
                                      bool with_gradients);

}  // namespace screenmap
