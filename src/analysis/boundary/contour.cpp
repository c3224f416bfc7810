#include "analysis/boundary/contour.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <optional>
#include <stdexcept>

namespace screenmap {
namespace {

/// At least every this many links the curve has a vertex, which is 1.5% of an axis.
constexpr std::size_t kMostLinksPerChord = 16;
/// Each vertex is bisected this often, to 1/32 of the spacing either way.
constexpr int kVertexBisections = 4;

GridNode moved(GridNode node, std::int64_t direction, std::int64_t by) {
  node.at(direction) += by;
  return node;
}

LatticePosition halfway(const LatticePosition& one, const LatticePosition& other) {
  return {std::midpoint(one[0], other[0]), std::midpoint(one[1], other[1])};
}

bool is_coarse_inside(const RefinedAxes& refined_axes, const CoarseMap& map, const GridNode& coarse) {
  return std::min(coarse[0], coarse[1]) >= 0 && coarse[0] < refined_axes[0].coarse_size() &&
         coarse[1] < refined_axes[1].coarse_size() && map(coarse);
}

/// Two neighbours on the lattice, between which the edge passes.
struct LatticeLink {
  GridNode inside;
  GridNode outside;

  bool operator==(const LatticeLink&) const = default;
};

/// Which nodes of the lattice are inside. Every rank comes to the same answers, in whatever order it asks.
class LatticeMap {
 public:
  LatticeMap(const RefinedAxes& refined_axes, const CoarseMap& map,
             const std::function<bool(const LatticePosition&)>& is_inside)
      : refined_axes_(refined_axes), map_(map), is_inside_(is_inside) {}

  [[nodiscard]] bool is_in_plane(const GridNode& node) const {
    return std::min(node[0], node[1]) >= 0 && node[0] <= refined_axes_[0].last() &&
           node[1] <= refined_axes_[1].last();
  }

  /// What the region itself says of a node in the plane. The coarse map speaks for its own nodes.
  bool ask(const GridNode& node) {
    if (const GridNode coarse = coarse_before(node); fine(coarse) == node) return map_(coarse);
    const auto [entry, is_new] = answers_.try_emplace(node);
    if (is_new) entry->second = is_inside_(position_of(node));
    return entry->second;
  }

  /// The same, but along the border it is inferred from the coarse nodes and the seeds, so that a loop
  /// closes at no cost.
  bool holds(const GridNode& node) {
    if (!is_in_plane(node)) return false;
    for (const std::int64_t along : {0, 1}) {
      const std::int64_t across = node.at(1 - along);
      const CellSide side{coarse_before(node), along};
      if ((across != 0 && across != refined_axes_.at(1 - along).last()) || fine(side.from) == node) continue;
      const std::optional<LatticeLink> link = seed(side);
      const bool is_past_seed =
          link && node.at(along) > std::min(link->inside.at(along), link->outside.at(along));
      return map_(side.from) != is_past_seed;
    }
    return ask(node);
  }

  std::optional<LatticeLink> seed(const CellSide& side) {
    const GridNode to = moved(side.from, side.direction, 1);
    const bool starts_inside = is_coarse_inside(refined_axes_, map_, side.from);
    if (starts_inside == is_coarse_inside(refined_axes_, map_, to)) return std::nullopt;
    LatticeLink link{fine(starts_inside ? side.from : to), fine(starts_inside ? to : side.from)};
    while (true) {
      const std::int64_t length = link.outside.at(side.direction) - link.inside.at(side.direction);
      if (std::abs(length) == 1) return link;
      const GridNode middle = moved(link.inside, side.direction, length / 2);
      (ask(middle) ? link.inside : link.outside) = middle;
    }
  }

  /// The side of which a link is the seed, if there is one.
  std::optional<CellSide> side_seeded_by(const LatticeLink& link) {
    const GridNode first = std::min(link.inside, link.outside);
    const CellSide side{coarse_before(first), link.inside[0] == link.outside[0] ? 1 : 0};
    const bool is_on_side = fine(side.from).at(1 - side.direction) == first.at(1 - side.direction);
    return is_on_side && seed(side) == link ? std::optional(side) : std::nullopt;
  }

  /// The link through which the edge leaves the square that it enters through `link`.
  LatticeLink after(const LatticeLink& link) {
    const auto ahead = [&](const GridNode& node) {
      return GridNode{node[0] - (link.outside[1] - link.inside[1]),
                      node[1] + (link.outside[0] - link.inside[0])};
    };
    if (holds(ahead(link.outside))) return {ahead(link.outside), link.outside};
    if (holds(ahead(link.inside))) return {ahead(link.inside), ahead(link.outside)};
    return {link.inside, ahead(link.inside)};
  }

 private:
  [[nodiscard]] GridNode fine(const GridNode& coarse) const {
    return {refined_axes_[0].position(coarse[0]), refined_axes_[1].position(coarse[1])};
  }
  [[nodiscard]] GridNode coarse_before(const GridNode& node) const {
    return {refined_axes_[0].coarse_before(node[0]), refined_axes_[1].coarse_before(node[1])};
  }

  const RefinedAxes& refined_axes_;
  const CoarseMap& map_;
  const std::function<bool(const LatticePosition&)>& is_inside_;
  std::map<GridNode, bool> answers_;
};

/// Draws a curve through a run of links, with few vertices, which all lie on the edge. It is the method of
/// Douglas and Peucker: a chord that strays from a link is split there.
class ChordFitter {
 public:
  ChordFitter(const RefinedAxes& refined_axes, LatticeMap& lattice,
              const std::function<bool(const LatticePosition&)>& is_inside, std::vector<LatticeLink> links)
      : refined_axes_(refined_axes), is_inside_(is_inside), links_(std::move(links)) {
    for (const LatticeLink& link : links_) {
      if (!lattice.is_in_plane(link.outside)) {
        borders_.emplace_back(link.inside);
      } else if (!lattice.ask(link.inside) || lattice.ask(link.outside)) {
        // A node on the border is not as was inferred, so the edge has left the plane.
        borders_.emplace_back(lattice.ask(link.outside) ? link.outside : link.inside);
      } else {
        borders_.emplace_back();
      }
    }
  }

  std::vector<ContourVertex> fit() {
    std::vector<ContourVertex> vertices{vertex_on(0)};
    for (std::size_t first = 0; first + 1 < links_.size();) {
      std::size_t last = first + 1;
      while (last + 1 < links_.size() && !is_corner(last)) ++last;
      join(first, last, vertex_on(last), vertices);
      first = last;
    }
    vertices.pop_back();
    return vertices;
  }

 private:
  /// Whether the curve meets the border, leaves it, or turns with it.
  [[nodiscard]] bool is_corner(std::size_t at) const {
    return std::ranges::any_of(std::array{at - 1, at + 1}, [&](std::size_t other) {
      return borders_[at].has_value() != borders_[other].has_value() ||
             (borders_[at] && borders_[at] == borders_[other]);
    });
  }

  [[nodiscard]] ContourVertex vertex_on(std::size_t at) const {
    if (const std::optional<GridNode>& node = borders_[at])
      return {position_of(*node), position_of(*node), true};
    LatticePosition inside = position_of(links_[at].inside);
    LatticePosition outside = position_of(links_[at].outside);
    for (int i = 0; i < kVertexBisections; ++i) {
      const LatticePosition middle = halfway(inside, outside);
      (is_inside_(middle) ? inside : outside) = middle;
    }
    return {halfway(inside, outside), outside, false};
  }

  /// How far a link lies from a chord, as a fraction of the axes.
  [[nodiscard]] double distance(std::size_t at, const ContourVertex& from, const ContourVertex& to) const {
    const auto offset = [&](const LatticePosition& position) {
      return std::array{refined_axes_[0].fraction(position[0]) - refined_axes_[0].fraction(from.position[0]),
                        refined_axes_[1].fraction(position[1]) - refined_axes_[1].fraction(from.position[1])};
    };
    const std::optional<GridNode>& node = borders_[at];
    const auto [x, y] = offset(
        node ? position_of(*node) : halfway(position_of(links_[at].inside), position_of(links_[at].outside)));
    const auto [dx, dy] = offset(to.position);
    const double length2 = dx * dx + dy * dy;
    const double part = length2 == 0 ? 0 : std::clamp((x * dx + y * dy) / length2, 0.0, 1.0);
    return std::hypot(x - part * dx, y - part * dy);
  }

  /// Adds the vertices after that on link `first`, which is the last of `vertices`, up to `end` on `last`.
  void join(std::size_t first, std::size_t last, const ContourVertex& end,
            std::vector<ContourVertex>& vertices) const {
    std::optional<std::size_t> split;
    if (last - first > kMostLinksPerChord && !end.is_on_border) {
      split = std::midpoint(first, last);
    } else {
      double furthest = kChordSlack * kLatticeSpacing;
      for (std::size_t at = first + 1; at < last; ++at) {
        if (const double away = distance(at, vertices.back(), end); away > furthest)
          std::tie(furthest, split) = std::pair(away, at);
      }
    }
    if (!split) return vertices.push_back(end);
    join(first, *split, vertex_on(*split), vertices);
    join(*split, last, end, vertices);
  }

  const RefinedAxes& refined_axes_;
  const std::function<bool(const LatticePosition&)>& is_inside_;
  std::vector<LatticeLink> links_;
  std::vector<std::optional<GridNode>> borders_;  ///< for each link that is no edge, its node on the border
};

}  // namespace

std::vector<CellSide> seed_sides(const RefinedAxes& refined_axes, const CoarseMap& map) {
  std::vector<CellSide> sides;
  for (std::int64_t i = -1; i < refined_axes[0].coarse_size(); ++i) {
    for (std::int64_t j = -1; j < refined_axes[1].coarse_size(); ++j) {
      for (const std::int64_t direction : {0, 1}) {
        if (is_coarse_inside(refined_axes, map, {i, j}) !=
            is_coarse_inside(refined_axes, map, moved({i, j}, direction, 1)))
          sides.push_back({{i, j}, direction});
      }
    }
  }
  return sides;
}

ContourPiece follow_contour(const RefinedAxes& refined_axes, const CoarseMap& map,
                            const std::function<bool(const LatticePosition&)>& is_inside,
                            const CellSide& start) {
  LatticeMap lattice(refined_axes, map, is_inside);
  const std::optional<LatticeLink> seed = lattice.seed(start);
  if (!seed) throw std::invalid_argument("a contour must start on a side whose ends differ");
  std::vector<LatticeLink> links{*seed};
  std::optional<CellSide> next;
  while (!next) {
    links.push_back(lattice.after(links.back()));
    next = lattice.side_seeded_by(links.back());
  }
  return {ChordFitter(refined_axes, lattice, is_inside, std::move(links)).fit(), *next};
}

}  // namespace screenmap
