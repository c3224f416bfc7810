#include "analysis/boundary/coverage.hpp"

#include <algorithm>
#include <cmath>

namespace screenmap {
namespace {

/// How far a chord may lie from its edge, in spacings of the lattice.
constexpr double kChordError = kEdgeAccuracy / kLatticeSpacing;
/// A node within this many spacings of a chord lies on it but for rounding.
constexpr double kOnChord = 1e-6;

}  // namespace

void Coverage::add(const LatticePosition& from, const LatticePosition& to) {
  const auto last = static_cast<std::int64_t>(std::max(from[1], to[1]) + kChordError);
  for (auto row = static_cast<std::int64_t>(std::min(from[1], to[1]) - kChordError); row <= last; ++row)
    chords_near_row_[row].push_back({from, to});
}

bool Coverage::holds(const GridNode& node) const { return reaches(node, kOnChord); }

bool Coverage::may_hold(const GridNode& node) const { return reaches(node, kChordError); }

/// A ray from a node within the loops crosses them an odd number of times.
bool Coverage::reaches(const GridNode& node, double margin) const {
  const auto row = chords_near_row_.find(node[1]);
  if (row == chords_near_row_.end()) return false;
  bool is_inside = false;
  for (const auto& [from, to] : row->second) {
    const double x = static_cast<double>(node[0]) - from[0];
    const double y = static_cast<double>(node[1]) - from[1];
    const double dx = to[0] - from[0];
    const double dy = to[1] - from[1];
    const double length2 = dx * dx + dy * dy;
    const double part = length2 == 0 ? 0 : std::clamp((x * dx + y * dy) / length2, 0.0, 1.0);
    if (std::hypot(x - part * dx, y - part * dy) <= margin) return true;
    if ((y < 0) != (static_cast<double>(node[1]) < to[1]) && x < y * dx / dy) is_inside = !is_inside;
  }
  return is_inside;
}

GridNode node_beyond(const ContourVertex& vertex) {
  GridNode node{};
  for (std::size_t direction = 0; direction < node.size(); ++direction) {
    const double at = vertex.position.at(direction);
    const double outside = vertex.outside.at(direction);
    node.at(direction) = std::llround(outside > at   ? std::ceil(at) + 1
                                      : outside < at ? std::floor(at) - 1
                                                     : at);
  }
  return node;
}

}  // namespace screenmap
