#include "solver/model/wall.hpp"

namespace screenmap {
namespace {

/// A linearisation is then good to 1e-3 of the gap, which is far better than the cells of a first guess are.
constexpr double kRoughlyResolved = 0.03;

struct WallNode {
  double q, gap;
  Wall::Matter<double> matter;
  double pull, give;
};

[[gnu::always_inline]] inline Wall::Nodes in_every_lane(const WallNode& node) {
  using lanes::all;
  return {all(node.q),
          all(node.gap),
          {all(node.matter.density), all(node.matter.ratio)},
          all(node.pull),
          all(node.give)};
}

SCREENMAP_KERNEL Wall::Resolved resolve_one(const Wall& wall, const WallNode& node) {
  const Wall::ResolvedNodes found = wall.resolve(in_every_lane(node));
  return {found.log_gap[0], found.drive[0], found.curvature[0]};
}

SCREENMAP_KERNEL Wall::Linearised linearise_one(const Wall& wall, const WallNode& node) {
  const Wall::ResolvedNodes found = wall.resolve(in_every_lane(node), kRoughlyResolved);
  return {found.drive[0], found.curvature[0]};
}

}  // namespace

Wall::Resolved Wall::resolve(double q, const Matter<double>& matter, double pull, double give) const {
  return resolve_one(*this, {q, 1 - q / position, matter, pull, give});
}

Wall::Linearised Wall::linearise_roughly(double q, const Matter<double>& matter, double give) const {
  return linearise_one(*this, {q, 1 - q * (1 / position), matter, 0, give});
}

}  // namespace screenmap
