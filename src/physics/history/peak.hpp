#pragma once

/// The greatest value of a smooth function, from samples that show each of its peaks. Only sources include
/// this, since it needs Boost.

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <span>

#include "screenmap/physics/point.hpp"

namespace screenmap {

/// `values` are those of `function` at `places`, or −∞ where no peak need be sought. A peak is searched if
/// `may_matter(its sample, the lower of the neighbours)`.
template <class Function, class Filter>
[[nodiscard]] double peak_of(const Function& function, std::span<const double> places,
                             std::span<const double> values, const Filter& may_matter) {
  // The value at a peak has twice the digits of its place.
  constexpr int kBits = 24;
  double peak = -kInfinity;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const std::size_t before = i == 0 ? i : i - 1;
    const std::size_t after = std::min(i + 1, places.size() - 1);
    peak = std::max(peak, values[i]);
    if (values[i] == -kInfinity || values[i] < std::max(values[before], values[after]) ||
        !may_matter(values[i], std::min(values[before], values[after])))
      continue;
    const auto depth = [&](double offset) { return -function(places[i] + offset); };
    peak = std::max(peak, -boost::math::tools::brent_find_minima(depth, places[before] - places[i],
                                                                 places[after] - places[i], kBits)
                               .second);
  }
  return peak;
}

}  // namespace screenmap
