#pragma once

/// Follows the edge of a region of the plane, of which it can only ask whether a place is inside.
///
/// The method is marching squares on a fine lattice, of which only the nodes beside the edge are visited.
/// Each side of a coarse cell whose ends differ gives a seed, by bisection. A piece runs from one seed to the
/// next, so pieces can be followed on different ranks and still join. Beyond the border of the plane all is
/// outside, so they join into closed loops, with the region on their left.

#include <array>
#include <functional>
#include <vector>

#include "analysis/boundary/refined_axis.hpp"

namespace screenmap {

/// No part of the edge that is found is further from the curve than this fraction of the axes.
inline constexpr double kEdgeAccuracy = 1e-3;
/// A chord passes within this many spacings of the middle of each lattice link that the edge crosses. A
/// straight edge needs 0.5.
inline constexpr double kChordSlack = 0.6;
inline constexpr double kLatticeSpacing = kEdgeAccuracy / (0.5 + kChordSlack);

using RefinedAxes = std::array<RefinedAxis, 2>;
using GridNode = std::array<std::int64_t, 2>;
using LatticePosition = std::array<double, 2>;

[[nodiscard]] inline LatticePosition position_of(const GridNode& node) {
  return {static_cast<double>(node[0]), static_cast<double>(node[1])};
}

/// The side of a coarse cell that leads from a node to the next along one direction.
struct CellSide {
  GridNode from;
  std::int64_t direction;

  // NOLINTNEXTLINE(modernize-use-nullptr): the compiler compares an ordering with 0
  auto operator<=>(const CellSide&) const = default;
};

struct ContourVertex {
  LatticePosition position;
  LatticePosition outside;  ///< a place just across the edge, unless the vertex is on the border
  bool is_on_border;        ///< the region is cut off here, and has no edge
};

struct ContourPiece {
  std::vector<ContourVertex> vertices;  ///< without the last, which is the first of the next piece
  CellSide next;
};

/// Whether a coarse node is inside. It is asked only of those in the plane.
using CoarseMap = std::function<bool(const GridNode&)>;

/// The sides whose ends differ, those across the border included.
[[nodiscard]] std::vector<CellSide> seed_sides(const RefinedAxes& refined_axes, const CoarseMap& map);

[[nodiscard]] ContourPiece follow_contour(const RefinedAxes& refined_axes, const CoarseMap& map,
                                          const std::function<bool(const LatticePosition&)>& is_inside,
                                          const CellSide& start);

}  // namespace screenmap
