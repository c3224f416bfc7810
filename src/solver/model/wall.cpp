#include "solver/model/wall.hpp"

#include <cmath>

namespace screenmap {
namespace {

/// A linearisation is then good to 1e-3 of the gap, which is far better than the cells of a first guess are.
constexpr double kRoughlyResolved = 0.03;

[[gnu::always_inline]] inline Wall::Nodes in_every_lane(const Wall::TableNode& node) {
  using lanes::all;
  return {all(node.q),
          all(node.gap),
          {all(node.matter.density), all(node.matter.ratio)},
          all(node.pull),
          all(node.give)};
}

SCREENMAP_KERNEL Wall::Resolved resolve_one(const Wall& wall, const Wall::TableNode& node) {
  const Wall::ResolvedNodes found = wall.resolve(in_every_lane(node));
  return {found.log_gap[0], found.drive[0], found.curvature[0]};
}

SCREENMAP_KERNEL Wall::Linearised linearise_one(const Wall& wall, const Wall::TableNode& node) {
  const Wall::ResolvedNodes found = wall.resolve(in_every_lane(node), kRoughlyResolved);
  return {found.drive[0], found.curvature[0]};
}

}  // namespace

Wall::Resolved Wall::resolve(double q, const Matter<double>& matter, double pull, double give) const {
  const TableNode node{q, 1 - q / position, matter, pull, give};
  if (table == nullptr) return resolve_one(*this, node);
  const auto [gap, drive, curvature] = resolve_in_table(node);
  return {gap > 0 ? std::log(gap) : kContact, drive, curvature};
}

Wall::Linearised Wall::linearise_roughly(double q, const Matter<double>& matter, double give) const {
  const TableNode node{q, 1 - q * (1 / position), matter, 0, give};
  if (table == nullptr) return linearise_one(*this, node);
  const TableResolved found = resolve_in_table(node);
  return {found.drive, found.curvature};
}

}  // namespace screenmap
