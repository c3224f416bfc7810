#include "solver/bvp/wall_terms.hpp"

#include "solver/bvp/discretisation.hpp"
#include "solver/mesh/accuracy.hpp"

namespace screenmap {
namespace {

/// q is a sum over elements, each of which rounds it.
constexpr double kRoundingOfSum = 2e-15;

/// The derivatives of a node's equation by its own V′, and by its own q through diffusion.
struct Diagonal {
  Lanes volume, stiffness;
};

[[gnu::always_inline]] inline Diagonal diagonal(const WallTerms::Mesh& mesh, const TermBlock& terms,
                                                std::size_t b, int j) {
  const NodeBlock& nodes = mesh.nodes[b];
  const Element& reference = element();
  const Lanes x2 = nodes.x[j] * nodes.x[j];
  const auto operators = mesh.model.operators(nodes, terms, j);
  Lanes weight = lanes::all(reference.weight[j]);
  if (j == 0) weight *= mesh.stabilisation[b].inner_weight;
  if (j == kDegree) weight *= mesh.stabilisation[b].outer_weight;
  return {weight * x2 * nodes.dx[j],
          x2 * (reference.stiffness[j] * operators.gross_z() * nodes.inverse_dx[j] +
                lanes::abs(operators.advection()))};
}

/// The values of the elements just inside those of a block, given those of the block before.
[[gnu::always_inline]] inline Lanes from_inside(const Lanes& before, const Lanes& own) {
  return Lanes{before[kLanes - 1], own[0], own[1], own[2]};
}

struct Rows {
  double* residuals;
  double* scales;
  double* noise;
};

/// Returns whether any node is in contact.
SCREENMAP_KERNEL bool resolve_all(const WallTerms::Mesh& mesh, const Wall wall,
                                  std::span<const double> unknowns, const Rows& rows,
                                  std::span<TermBlock> terms) {
  // The distance to the wall is summed from outside by itself, so that it keeps its digits where it is small.
  double distance = wall.position - unknowns[unknowns.size() - 2];
  const std::size_t last = unknowns.size() - 2;
  const Diagonal outermost = diagonal(mesh, terms.back(), terms.size() - 1, kDegree);
  const double volume = outermost.volume[kLanes - 1];
  const double give = outermost.stiffness[kLanes - 1] / volume;
  const double amplitude = unknowns.back();
  const double density = amplitude * shape_at(mesh.nodes.back(), kDegree)[kLanes - 1];
  auto outside = wall.resolve(unknowns[last], {density, 1}, -rows.residuals[last] / volume, give);
  rows.residuals[last] += volume * outside.drive;
  double outside_slope = outside.drive + density;
  rows.scales[last] = give / (give + outside.curvature);
  rows.noise[last] = 0;

  lanes::Mask has_contact{};

  for (std::size_t b = terms.size(); b-- > 0;) {
    TermBlock& block = terms[b];
    Lanes at_ends{};
    for (int lane = kLanes - 1; lane >= 0; --lane) {
      at_ends[lane] = distance;
      distance -= unknowns[b * kBlockSize + lane];
    }
    for (int j = 0; j < kDegree; ++j) {
      Diagonal own = diagonal(mesh, block, b, j);
      Lanes shape = shape_at(mesh.nodes[b], j);
      Lanes deficit = mesh.nodes[b].deficit[j];
      if (j == 0) {
        // The centre has no volume, so V′ does not enter its equation. It borrows any that keeps the terms
        // finite.
        const Diagonal ends = diagonal(mesh, block, b, kDegree);
        const Diagonal before =
            b > 0 ? diagonal(mesh, terms[b - 1], b - 1, kDegree) : Diagonal{lanes::all(1), lanes::all(1)};
        const Lanes inside = from_inside(before.volume, ends.volume);
        own.volume += inside;
        // The node on a table's last row stands for both sides of that jump.
        if (mesh.has_jump) {
          const NodeBlock& previous = mesh.nodes[b > 0 ? b - 1 : 0];
          const Lanes share = mesh.nodes[b].x[0] > 0 ? inside / own.volume : Lanes{};
          shape +=
              share * (from_inside(shape_at(previous, kDegree), shape_at(mesh.nodes[b], kDegree)) - shape);
          deficit = (1 - share) * deficit +
                    share * from_inside(previous.deficit[kDegree], mesh.nodes[b].deficit[kDegree]);
        }
        own.stiffness += from_inside(before.stiffness, ends.stiffness);
      }
      const std::size_t row = b * kBlockSize + static_cast<std::size_t>(j) * kLanes;
      const Lanes residual = lanes::load(rows.residuals + row);
      const Lanes per_volume = 1.0 / own.volume;
      const Wall::Nodes at{mesh.nodes[b].q[j], (at_ends - lanes::load(&unknowns[row])) * (1 / wall.position),
                           wall.matter(amplitude, shape, deficit), -residual * per_volume,
                           own.stiffness * per_volume};
      const auto [log_gap, drive, curvature, is_in_contact] = wall.resolve(at);
      const auto has_volume = mesh.nodes[b].x[j] > 0;
      has_contact |= has_volume & is_in_contact;
      block.restoring[j] = has_volume ? drive + at.matter.density : 0;
      block.uncancelled[j] =
          lanes::min(lanes::all(1),
                     lanes::abs(at.matter.ratio) + curvature * lanes::abs(at.gap) * (1 / wall.m2) + kTiny);
      block.curvature[j] = has_volume ? curvature : 0;
      const Lanes scale = at.give / (at.give + block.curvature[j]);
      lanes::store(rows.residuals + row, residual + (has_volume ? own.volume * drive : 0));
      lanes::store(rows.scales + row, scale);
      lanes::store(rows.noise + row,
                   kRoundingOfSum * lanes::abs(at.q) * own.volume * block.curvature[j] * scale);
    }
    block.restoring[kDegree] =
        Lanes{block.restoring[0][1], block.restoring[0][2], block.restoring[0][3], outside_slope};
    block.uncancelled[kDegree] = block.uncancelled[kDegree - 1];
    block.curvature[kDegree] =
        Lanes{block.curvature[0][1], block.curvature[0][2], block.curvature[0][3], outside.curvature};
    outside_slope = block.restoring[0][0];
    outside.curvature = block.curvature[0][0];
  }
  return lanes::any(has_contact);
}

}  // namespace

std::span<double> WallTerms::rows(std::size_t size) {
  rows_.resize(size);
  scales_.resize(size);
  noise_.resize(size);
  scales_.back() = 1;
  noise_.back() = 0;
  return rows_;
}

void WallTerms::resolve(const Mesh& mesh, std::span<const double> unknowns, std::span<TermBlock> terms) {
  if (const auto& wall = mesh.model.wall())
    has_contact_ = resolve_all(mesh, *wall, unknowns, {rows_.data(), scales_.data(), noise_.data()}, terms);
}

}  // namespace screenmap
