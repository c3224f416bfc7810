#include "physics/theory/jordan/forms/reach.hpp"

#include <algorithm>
#include <array>

namespace screenmap::jordan {
namespace {

constexpr std::size_t kRungsPerDecade = 8;
constexpr double kLowestDecade = -30;
constexpr std::size_t kDecades = 80;
/// A smaller ratio may be rounding, and would flag nothing.
constexpr double kLeastRatio = 1e-3;

}  // namespace

std::span<const double> ladder() {
  static const auto sizes = [] {
    std::array<double, kDecades * kRungsPerDecade + 1> made{};
    for (std::size_t i = 0; i < made.size(); ++i)
      made.at(i) = std::pow(10.0, kLowestDecade + static_cast<double>(i) / kRungsPerDecade);
    return made;
  }();
  return sizes;
}

double reciprocal_reach(const RatioAt& ratio) {
  const std::span<const double> sizes = ladder();
  // Whole decades are passed over while nothing shows.
  std::size_t rung = 0;
  while (rung + kRungsPerDecade < sizes.size() && ratio(sizes[rung + kRungsPerDecade]) <= kLeastRatio)
    rung += kRungsPerDecade;
  double bound = 0;
  double below = 0;
  for (; rung < sizes.size(); ++rung) {
    const double here = ratio(sizes[rung]);
    if (!(here < 1)) {
      double crossing = sizes[std::max<std::size_t>(rung, 1) - 1];
      if (below > 0 && std::isfinite(here))
        crossing *= std::pow(sizes[rung] / crossing, std::log(below) / std::log(below / here));
      return std::max(bound, 1 / crossing);
    }
    if (here > kLeastRatio) bound = std::max(bound, here / sizes[rung]);
    if (bound * sizes[rung] >= 1) break;
    below = here;
  }
  return bound;
}

double reciprocal_signed_reach(const RatioAt& ratio) {
  return std::max(reciprocal_reach(ratio), reciprocal_reach([&](double size) { return ratio(-size); }));
}

}  // namespace screenmap::jordan
