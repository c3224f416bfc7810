#pragma once

#include <span>
#include <vector>

#include "solver/mesh/field.hpp"

namespace screenmap {

/// The nodes of four elements, and a field on them.
struct NodeBlock {
  NodeLanes x;
  NodeLanes inverse_x;  ///< zero at the centre
  NodeLanes dx;         ///< dx/dξ
  NodeLanes inverse_dx;
  NodeLanes load;     ///< x² s dx/dξ
  NodeLanes deficit;  ///< 1 − s, with all its digits inside a top-hat
  NodeLanes q;
  NodeLanes q_xi;    ///< dq/dξ
  NodeLanes series;  ///< the rise from the outer end, in powers of ξ; see Nodes::expand
};

/// s at node `j`, or zero at the centre.
[[nodiscard, gnu::always_inline]] inline Lanes shape_at(const NodeBlock& block, int j) {
  return block.load[j] * block.inverse_x[j] * block.inverse_x[j] * block.inverse_dx[j];
}

/// The field at one radius.
struct Sample {
  double x;
  double q;
  double p;

  /// |x² p q|, which measures how much a place weighs in the action.
  [[nodiscard]] double energy() const { return x * x * std::abs(p * q); }
};

/// The rise of q from the outer end of one element, in powers of ξ.
struct Series {
  NodeArray c;

  [[nodiscard]] double increment(double xi) const {
    const double xi2 = xi * xi;
    return c[0] + xi2 * (c[2] + xi2 * (c[4] + xi2 * (c[6] + xi2 * c[8]))) +
           xi * (c[1] + xi2 * (c[3] + xi2 * (c[5] + xi2 * c[7])));
  }
  [[nodiscard]] double slope(double xi) const {
    const double xi2 = xi * xi;
    return c[1] + xi2 * (3 * c[3] + xi2 * (5 * c[5] + xi2 * (7 * c[7]))) +
           xi * (2 * c[2] + xi2 * (4 * c[4] + xi2 * (6 * c[6] + xi2 * (8 * c[8]))));
  }
};

/// Where the nodes of a mesh lie, and what a field is there.
class Nodes {
 public:
  /// Lays out the mesh of `field`.
  void place(const Field& field, const Source& source);

  /// Fills in q and dq/dξ from the unknowns of a field on that mesh.
  void evaluate(std::span<const double> unknowns);

  /// Prepares `increment_at` and `slope_at` for the same unknowns.
  void expand(std::span<const double> unknowns);

  /// q at ξ less q at the outer end of element `e`, and dq/dξ.
  [[nodiscard]] double increment_at(int e, double xi) const { return series(e).increment(xi); }
  [[nodiscard]] double slope_at(int e, double xi) const { return series(e).slope(xi); }
  [[nodiscard]] Series series(int e) const {
    Series series{};
    SCREENMAP_UNROLL
    for (int n = 0; n < kNodes; ++n) series.c[n] = get(&NodeBlock::series, e, n);
    return series;
  }

  [[nodiscard]] int elements() const { return static_cast<int>(blocks_.size()) * kLanes; }
  [[nodiscard]] std::span<const NodeBlock> blocks() const { return blocks_; }

  [[nodiscard]] double get(NodeLanes NodeBlock::*what, int e, int j) const {
    const auto index = static_cast<unsigned>(e);
    return (blocks_[index / kLanes].*what)[j][index % kLanes];
  }
  [[nodiscard]] Sample at(int e, int j) const {
    return {get(&NodeBlock::x, e, j), get(&NodeBlock::q, e, j),
            get(&NodeBlock::q_xi, e, j) * get(&NodeBlock::inverse_dx, e, j)};
  }
  [[nodiscard]] Sample outermost() const { return at(elements() - 1, kDegree); }

  /// A nodal quantity of element `e`, at the place where the Lagrange polynomials are `basis`.
  [[nodiscard]] double interpolate(NodeLanes NodeBlock::*what, int e, const NodeArray& basis) const {
    double sum = 0;
    for (int j = 0; j < kNodes; ++j) sum += basis[j] * get(what, e, j);
    return sum;
  }

 private:
  std::vector<NodeBlock> blocks_;
};

/// Turns unknowns into the values of q and dq/dξ on one block. `outer` is q at the outer end of the block,
/// and becomes q at its inner end.
[[gnu::always_inline]] inline void unpack(const Element& reference, const double* increments, double& outer,
                                          NodeLanes& q, NodeLanes& q_xi) {
  Lanes ends{};
  for (int lane = kLanes - 1; lane >= 0; --lane) {
    ends[lane] = outer;
    outer += increments[lane];
  }
  NodeLanes rise;
  rise[kDegree] = Lanes{};
  SCREENMAP_UNROLL
  for (int j = 0; j < kDegree; ++j)
    rise[j] = lanes::load(increments + static_cast<std::ptrdiff_t>(j) * kLanes);
  copy(differentiate(reference, rise), q_xi);
  SCREENMAP_UNROLL
  for (int j = 0; j < kNodes; ++j) q[j] = ends + rise[j];
}

}  // namespace screenmap
