#pragma once

/// A guess of the field beyond a mesh, on which the mesh is then extended.

#include <vector>

#include "solver/asymptotics/outer_radius.hpp"

namespace screenmap {

/// A mesh is extended until the error of ending it is this share of the tolerance, so that it seldom falls
/// short.
inline constexpr double kFarFieldShare = 0.5;
/// The most elements of one extension. Errors of the guess add up, and Newton's method must still converge.
inline constexpr std::size_t kMostSegments = 48;

/// One stretch of a guess beyond a mesh: a free tail, plus a part that follows the source where that lasts
/// longer.
struct FarFieldSegment {
  FarField free;
  FarField slaved;
};

/// Continues the field from `q` at ln x = `t`, in segments that each suit one element, until the mesh may end
/// or the guess can no longer be trusted. The last segment only marks the end. `known_error` is that of
/// ending at `t`, if it is known.
void extend(OuterRadius outer, double t, double q, double known_error,
            std::vector<FarFieldSegment>& segments);

/// q at ln x = `t` on the pieces that `extend` laid.
[[nodiscard]] double value_on(const std::vector<FarFieldSegment>& segments, double t);

/// q at `inner` less q at `outer` on those pieces, with all its digits even where q hardly changes.
[[nodiscard]] double increment_on(const std::vector<FarFieldSegment>& segments, double inner, double outer);

/// Sets the increments of the elements of `field` that lie wholly beyond ln x = `from`, on those pieces.
/// Returns the first of them. The field's outer value must have been set.
int fill_beyond(const std::vector<FarFieldSegment>& segments, double from, Field& field);

}  // namespace screenmap
