#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "screenmap/physics/source.hpp"
#include "solver/basis/element.hpp"

namespace screenmap {

/// A piecewise polynomial q(x), with the source amplitude that it answers.
///
/// Element 0 is polynomial in x and the others in ln x. Their number is a multiple of the lanes.
/// The unknowns are the increments of q from the outer end of each element to its other nodes, then q at the
/// outer radius, then λ. Increments keep all their digits where q is almost constant, as across the edge of
/// a star deep in its Vainshtein radius, and summing them from outside keeps the digits of a faint tail.
struct Field {
  std::vector<double> breaks;  ///< ln x at the ends of the elements; the first is −∞
  std::vector<double> unknowns;

  [[nodiscard]] int elements() const { return static_cast<int>(breaks.size()) - 1; }
  void fit_unknowns() { unknowns.resize(static_cast<std::size_t>(elements()) * kDegree + 2); }

  /// Where node `j` < kDegree of element `e` stands, among unknowns and among equations.
  [[nodiscard]] static std::size_t index(std::size_t e, std::size_t j) {
    return (e / kLanes * kDegree + j) * kLanes + e % kLanes;
  }
  [[nodiscard]] double& increment(int e, int j) { return unknowns[index(e, j)]; }
  [[nodiscard]] double increment(int e, int j) const { return unknowns[index(e, j)]; }
  [[nodiscard]] double& outer() { return unknowns[unknowns.size() - 2]; }
  [[nodiscard]] double outer() const { return unknowns[unknowns.size() - 2]; }
  [[nodiscard]] double& amplitude() { return unknowns.back(); }
  [[nodiscard]] double amplitude() const { return unknowns.back(); }

  /// The first break at or beyond ln x = `t`, and q at a break.
  [[nodiscard]] int break_at(double t) const {
    return static_cast<int>(std::ranges::lower_bound(breaks, t) - breaks.begin());
  }
  [[nodiscard]] double at_break(int index) const {
    double q = outer();
    for (int e = elements() - 1; e >= index; --e) q += increment(e, 0);
    return q;
  }

  /// Sets the increments of element `e` from −dq/dξ at its nodes.
  void set_descent(int e, const NodeArray& fall) {
    for (int j = 0; j < kDegree; ++j)
      increment(e, j) = std::inner_product(fall.begin(), fall.end(), element().to_the_end[j].begin(), 0.0);
  }

  /// ln x at ξ in element `e`, and the reverse.
  [[nodiscard]] double log_radius(int e, double xi) const {
    return e == 0 ? breaks[1] + std::log(0.5 * (1 + xi))
                  : breaks[e + 1] - 0.5 * (1 - xi) * (breaks[e + 1] - breaks[e]);
  }
  [[nodiscard]] double coordinate(int e, double t) const {
    return e == 0 ? 2 * std::exp(t - breaks[1]) - 1
                  : 1 - 2 * (breaks[e + 1] - t) / (breaks[e + 1] - breaks[e]);
  }
};

}  // namespace screenmap
