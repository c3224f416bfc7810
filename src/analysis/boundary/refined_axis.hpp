#pragma once

#include <cstdint>
#include <vector>

#include "judging/scale.hpp"

namespace screenmap {

/// One direction of a fine lattice, which has among its nodes the values of a coarse axis. A position counts
/// the fine nodes from 0, and may lie between two.
class RefinedAxis {
 public:
  /// One node, for a direction that is not there.
  RefinedAxis() = default;
  /// `axis` is a list or a range with at least two finite values. Nodes lie at most `spacing` of its length
  /// apart.
  RefinedAxis(const Axis& axis, double spacing);

  [[nodiscard]] std::int64_t coarse_size() const { return static_cast<std::int64_t>(marks_.size()); }
  /// The position of a coarse node. They ascend in value, and there is one more just beyond each end.
  [[nodiscard]] std::int64_t position(std::int64_t coarse) const;
  /// The last coarse node that is not beyond a position.
  [[nodiscard]] std::int64_t coarse_before(std::int64_t position) const;
  [[nodiscard]] std::int64_t last() const { return marks_.back().position; }
  /// The step of the axis at a coarse node.
  [[nodiscard]] std::uint64_t step(std::int64_t coarse) const { return marks_[coarse].step; }

  /// The same lattice, with one more of its nodes among the coarse ones. That has no `step`.
  [[nodiscard]] RefinedAxis with_coarse_node_at(std::int64_t position) const;

  [[nodiscard]] double value(double position) const;
  /// From 0 to 1 along the axis, on its scale.
  [[nodiscard]] double fraction(double position) const;

 private:
  struct Mark {
    double value = 0;
    std::uint64_t step = 0;
    double fraction = 0;
    std::int64_t position = 0;
  };
  /// The mark before a position, and the part of the way from it to the next.
  [[nodiscard]] std::pair<const Mark*, double> locate(double position) const;

  std::vector<Mark> marks_{Mark{}};
  Scale scale_ = Scale::linear;
};

}  // namespace screenmap
