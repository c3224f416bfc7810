#pragma once

/// The least value over all radii of a function of an Interpolant.

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <optional>

#include "solver/adapt/interpolant.hpp"

namespace screenmap {

/// Enough for bisection alone to narrow a bracket between two nodes to 1e-12.
inline constexpr std::uintmax_t kMostEvaluations = 40;

/// What a resolved function might fall to in an element, from the range of its values at the nodes.
[[nodiscard]] inline double floor_between_nodes(double lowest, double highest) {
  return lowest - 0.5 * (highest - lowest);
}

/// A place beside node `j` of element `e`, where a function may fall below its values at the nodes.
struct Dip {
  int e;
  int j;
  double floor;  ///< what it might fall to there

  /// A parabola through the lowest node and its neighbours says whether a lower value lies between them.
  [[nodiscard]] static std::optional<Dip> near(int e, int j, const NodeArray& values) {
    // In ξ. The vertex is only rough, so it counts this far out, a little beyond the element.
    constexpr double kWidestVertex = 1.03;
    // In ξ. The true minimum may lie this much further from the node than the vertex does.
    constexpr double kVertexError = 0.1;
    const int middle = std::clamp(j, e == 0 ? 2 : 1, kDegree - 1);
    const NodeArray& xi = element().xi;
    const double left = (values[middle] - values[middle - 1]) / (xi[middle] - xi[middle - 1]);
    const double right = (values[middle + 1] - values[middle]) / (xi[middle + 1] - xi[middle]);
    const double bend = (right - left) / (xi[middle + 1] - xi[middle - 1]);
    const double vertex = 0.5 * (xi[middle - 1] + xi[middle] - left / bend);
    if (!(bend > 0) || std::abs(vertex) > kWidestVertex) return std::nullopt;
    const double reach = std::abs(vertex - xi[j]) + kVertexError;
    return Dip{e, j, values[j] - 2 * bend * reach * reach};
  }
};

template <class AtNode, class Anywhere, class Filter>
double Interpolant::least(double bound, const AtNode& at_node, const Anywhere& anywhere,
                          std::span<const NodalValues> tabulated, const Filter& may_hold) const {
  // The range of the first element is of no use, since it includes the centre.
  const auto range = [&](unsigned e) {
    return std::pair<double, double>(tabulated[e / kLanes].lowest[e % kLanes],
                                     tabulated[e / kLanes].highest[e % kLanes]);
  };
  for (int e = 1; e < elements_ && !tabulated.empty(); ++e) {
    if (range(e).first < bound && is_trusted(e)) bound = range(e).first;
  }
  // A level stretch has a dip of noise in every element, so only this many of the deepest are searched.
  constexpr std::size_t kMostDips = 6;
  // A dip is searched only if it could move the result by this share of the tolerance.
  constexpr double kWorthSearching = 0.1;
  std::array<Dip, kMostDips> dips{};
  std::size_t count = 0;
  for (int e = 0; e < elements_; ++e) {
    if (e > 0 && !tabulated.empty() && floor_between_nodes(range(e).first, range(e).second) >= bound)
      continue;
    if (!may_hold(e) || !is_trusted(e)) continue;
    const int first = e == 0 ? 1 : 0;
    NodeArray values{};
    double lowest = kInfinity;
    double highest = -kInfinity;
    for (int i = first; i < kNodes; ++i) {
      values[i] = at_node(e, i);
      lowest = std::min(lowest, values[i]);
      highest = std::max(highest, values[i]);
    }
    bound = std::min(bound, lowest);
    if (!(floor_between_nodes(lowest, highest) < bound)) continue;
    const auto dip = Dip::near(
        e, static_cast<int>(std::find(values.begin() + first, values.end(), lowest) - values.begin()),
        values);
    if (!dip) continue;
    if (count < kMostDips) {
      dips[count++] = *dip;
    } else if (Dip& shallowest = *std::ranges::max_element(dips, {}, &Dip::floor);
               dip->floor < shallowest.floor) {
      shallowest = *dip;
    }
  }
  // The value at a minimum has twice the digits of its place.
  const int bits = static_cast<int>(-std::log2(accuracy_.tolerance)) / 2 + 2;
  const NodeArray& xi = element().xi;
  for (const Dip& dip : std::span(dips.data(), count)) {
    if (dip.floor >= bound - kWorthSearching * accuracy_.tolerance * std::abs(bound)) continue;
    std::uintmax_t evaluations = kMostEvaluations;
    const auto found = boost::math::tools::brent_find_minima(
        [&](double at) { return anywhere(dip.e, at); }, xi[std::max(dip.e == 0 ? 1 : 0, dip.j - 1)],
        xi[std::min(kDegree, dip.j + 1)], bits, evaluations);
    bound = std::min(bound, found.second);
  }
  return bound;
}

}  // namespace screenmap
