#include "analysis/boundary/bracket.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace screenmap {
namespace {

/// The search toward 0 ends here. That is beyond H₀²/M_Pl² ≈ 1e-120, the greatest hierarchy in a theory. Not
/// much further on, the square of an input underflows, which would make an edge of its own.
constexpr double kLeastNonzero = 1e-130;
/// A bracket around 0 is halved down to this share of the first before 0 itself is tried. So a theory that
/// is singular just at 0 does not disturb a crossing elsewhere.
constexpr double kShareAroundZero = 1.0 / 256;
/// Beyond this ratio of its ends, a bracket is halved in the logarithm.
constexpr double kRatioOfDecades = 4;

double reach_of(const Bracket& bracket) { return std::max(std::abs(bracket.low), std::abs(bracket.high)); }

/// An axis whose values are small themselves is followed as far below those.
double least_nonzero(const Bracket& first) {
  return std::max(kLeastNonzero * std::min(1.0, reach_of(first)), std::numeric_limits<double>::min());
}

}  // namespace

bool Bracket::is_narrow() const {
  const double centre = std::midpoint(low, high);
  return width() <= kRelativeWidth * std::abs(centre) || centre == low || centre == high;
}

bool Bracket::is_at_zero(const Bracket& first) const {
  return holds(0) && reach_of(*this) <= least_nonzero(first);
}

double Bracket::middle(const Bracket& first) const {
  const double centre = std::midpoint(low, high);
  if (low < 0 && high > 0) return width() > kShareAroundZero * first.width() ? centre : 0;
  const double near = std::min(std::abs(low), std::abs(high));
  const double far = reach_of(*this);
  // From an end at 0 the trials lie at 1/2, 1/4, 1/16, 1/256... of the first bracket: ten of them span all
  // the decades, and a crossing that is not near 0 costs no more than by halving.
  if (near == 0)
    return std::copysign(std::max(far * std::min(0.5, far / reach_of(first)), least_nonzero(first)), centre);
  return far > kRatioOfDecades * near ? std::copysign(std::sqrt(near) * std::sqrt(far), centre) : centre;
}

}  // namespace screenmap
