#pragma once

/// Which nodes of the lattice lie within the loops that were traced around a region.

#include <map>
#include <vector>

#include "analysis/boundary/contour.hpp"

namespace screenmap {

class Coverage {
 public:
  /// One of the chords that make up the closed loops.
  void add(const LatticePosition& from, const LatticePosition& to);

  /// Within the loops, or on one.
  [[nodiscard]] bool holds(const GridNode& node) const;
  /// The same, or so near that the true edge may pass on its other side.
  [[nodiscard]] bool may_hold(const GridNode& node) const;

 private:
  using Chord = std::array<LatticePosition, 2>;

  [[nodiscard]] bool reaches(const GridNode& node, double margin) const;

  std::map<std::int64_t, std::vector<Chord>> chords_near_row_;
};

/// The second node beyond a vertex that is not on the border. A strip that reaches from the edge to there is
/// wide enough for the lattice to follow.
[[nodiscard]] GridNode node_beyond(const ContourVertex& vertex);

}  // namespace screenmap
