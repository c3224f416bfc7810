#pragma once

/// How soon a dropped term matters, from its ratio to the kept terms over a ladder of sizes.

#include <cmath>
#include <functional>
#include <span>

namespace screenmap::jordan {

/// Sizes of Q, Q′/H or Q′/(rH²), from 1e-30 to 1e50. Q = H δφ/φ̇ is huge for a slow field, and so is the
/// curvature in a star.
[[nodiscard]] std::span<const double> ladder();

/// |dropped/kept|, which is 0 wherever nothing is dropped.
[[nodiscard]] inline double ratio_of(double dropped, double kept) {
  return dropped == 0 ? 0 : std::abs(dropped / kept);
}

using RatioAt = std::function<double(double size)>;

/// The least c for which c × size bounds the ratio on the ladder, until that first reaches 1. For a power of
/// the size, 1/c is where the ratio is 1. A ratio of NaN, where the theory has no value, counts as infinite.
[[nodiscard]] double reciprocal_reach(const RatioAt& ratio);

/// The same for sizes of either sign, on the side where it is greater.
[[nodiscard]] double reciprocal_signed_reach(const RatioAt& ratio);

}  // namespace screenmap::jordan
