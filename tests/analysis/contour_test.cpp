#include "analysis/boundary/contour.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

namespace screenmap {
namespace {

using Shape = std::function<bool(double, double)>;
using Loop = std::vector<std::array<double, 2>>;

struct Outlines {
  std::vector<Loop> loops;
  std::uint64_t questions = 0;

  /// It is positive if the region lies to the left of every loop.
  [[nodiscard]] double area() const {
    double sum = 0;
    for (const Loop& loop : loops) {
      for (std::size_t i = 1; i < loop.size(); ++i)
        sum += (loop[i - 1][0] * loop[i][1] - loop[i][0] * loop[i - 1][1]) / 2;
    }
    return sum;
  }
};

/// Of a shape in the unit square, from a coarse grid of 11 by 11.
Outlines outlines_of(const Shape& shape) {
  const Axis axis{.kind = AxisKind::range, .size = 11, .columns = {{.span = {0, 1}}}};
  const RefinedAxes refined_axes{RefinedAxis(axis, kLatticeSpacing), RefinedAxis(axis, kLatticeSpacing)};
  const CoarseMap map = [&](const GridNode& node) {
    return shape(axis.value(0, node[0]), axis.value(0, node[1]));
  };
  Outlines outlines;
  const auto is_inside = [&](const LatticePosition& at) {
    ++outlines.questions;
    return shape(refined_axes[0].value(at[0]), refined_axes[1].value(at[1]));
  };
  std::map<CellSide, ContourPiece> pieces;
  for (const CellSide& side : seed_sides(refined_axes, map))
    pieces[side] = follow_contour(refined_axes, map, is_inside, side);
  while (!pieces.empty()) {
    Loop& loop = outlines.loops.emplace_back();
    const CellSide first = pieces.begin()->first;
    CellSide next = first;
    for (auto piece = pieces.extract(next); piece; piece = pieces.extract(next)) {
      for (const ContourVertex& vertex : piece.mapped().vertices)
        loop.push_back(
            {refined_axes[0].value(vertex.position[0]), refined_axes[1].value(vertex.position[1])});
      next = piece.mapped().next;
    }
    EXPECT_TRUE(next == first);
    loop.push_back(loop.front());
  }
  return outlines;
}

TEST(Contour, RingIsTracedToAThousandthForUnderTwoPerCentOfAFineGrid) {
  const auto radius = [](double x, double y) { return std::hypot(x - 0.51, y - 0.48); };
  const Outlines ring = outlines_of([&](double x, double y) { return std::abs(radius(x, y) - 0.27) < 0.15; });
  ASSERT_EQ(ring.loops.size(), 2);
  for (const Loop& loop : ring.loops) {
    for (std::size_t i = 1; i < loop.size(); ++i) {
      for (const double part : {0.0, 0.5}) {
        const double r =
            radius(std::lerp(loop[i - 1][0], loop[i][0], part), std::lerp(loop[i - 1][1], loop[i][1], part));
        EXPECT_NEAR(std::abs(r - 0.27), 0.15, 1e-3);
      }
    }
  }
  EXPECT_NEAR(ring.area(), std::numbers::pi * (0.42 * 0.42 - 0.12 * 0.12), 2e-4);
  EXPECT_LT(ring.questions, 0.02 * 1000 * 1000);
}

TEST(Contour, SpikeIsFollowedFarBeyondTheCoarseNodesThatSeeIt) {
  // A triangle with its base on the border. No node beyond x = 0.2 is inside.
  const Outlines spike =
      outlines_of([](double x, double y) { return std::abs(y - 0.55) < 0.07 * (1 - x / 0.9); });
  ASSERT_EQ(spike.loops.size(), 1);
  EXPECT_NEAR(spike.area(), 0.07 * 0.9, 1e-4);
  EXPECT_NEAR(std::ranges::max(spike.loops[0])[0], 0.9, 0.01);
}

TEST(Contour, WholePlaneCostsNothing) {
  const Outlines all = outlines_of([](double, double) { return true; });
  EXPECT_NEAR(all.area(), 1, 1e-12);
  EXPECT_EQ(all.questions, 0);
}

TEST(Contour, LoopsCloseAroundSaddlesAndRaggedBorders) {
  const Outlines board = outlines_of([](double x, double y) { return (x - 0.33) * (y - 0.64) > 0; });
  EXPECT_NEAR(board.area(), 0.33 * 0.64 + 0.67 * 0.36, 1e-4);
  // A bay that opens between two coarse nodes of the border.
  const Outlines bay = outlines_of([](double x, double y) { return std::hypot(x - 0.55, y - 0.2) > 0.203; });
  EXPECT_NEAR(bay.area(), 1 - std::numbers::pi * 0.203 * 0.203, 5e-4);
}

}  // namespace
}  // namespace screenmap
