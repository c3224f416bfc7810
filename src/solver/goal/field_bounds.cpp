#include "solver/goal/field_bounds.hpp"

#include "solver/adapt/nodal_laplacian.hpp"

namespace screenmap {
namespace {

/// A margin runs from −1 to 1. Between the nodes it may dip by this share of its second difference at them,
/// which is over twice what a parabola does.
constexpr double kDipPerBend = 0.3;
/// Its error at a node is this, which allows for what Newton's method has left.
constexpr double kDoubtOfMargin = 0.005;
/// To that comes this multiple of the roughness of q′ in its element.
constexpr double kMarginPerRoughness = 30;
/// The relative error of q at the centre, and that of a peak of q′, which may lie between nodes.
constexpr double kDoubtOfField = 0.02;
constexpr double kDoubtOfGradient = 0.15;
/// The relative error of a screening radius that is interpolated between nodes, and of the integral to it.
constexpr double kDoubtOfRadius = 0.05;
constexpr double kDoubtOfCrossing = 0.15;

/// Where the potential takes up less than this share of a peak, it takes up still less further in.
constexpr double kShareTakenUp = 0.1;

/// The bounds of the least of a margin in each of four elements.
struct LeastMargin {
  Lanes low, high;

  LeastMargin() = default;
  [[gnu::always_inline]] LeastMargin(const NodeLanes& margin, const Lanes& doubt)
      : low(lanes::min(margin[0], margin[kDegree])), high(low) {
    for (int j = 1; j < kDegree; ++j) {
      const Lanes bend = lanes::max(margin[j - 1] + margin[j + 1] - 2.0 * margin[j], Lanes{});
      low = lanes::min(low, margin[j] - kDipPerBend * bend);
      high = lanes::min(high, margin[j]);
    }
    low -= doubt;
    high += doubt;
  }
};

/// What the nodes of four elements show.
struct alignas(sizeof(Lanes)) BlockTraits {
  NodeLanes strength;        ///< the greatest of the Strengths
  NodeLanes slowness;        ///< (dx/dξ)/c_r, or zero at a ghost
  NodeLanes time_margin;     ///< Z_t over the sum of the sizes of its parts
  NodeLanes angular_margin;  ///< the same for Z_θ
  LeastMargin time, angular;
  Lanes doubt;  ///< the error of either margin
  Lanes crossing;

  // NOLINTNEXTLINE(*-member-init, *-use-equals-default): tabulate_traits writes every member
  BlockTraits() {}
};

SCREENMAP_KERNEL void tabulate_traits(const Discretisation& equations, const TimeOperator time,
                                      std::span<BlockTraits> traits) {
  const Element& reference = element();
  const std::span<const NodeBlock> nodes = equations.nodes().blocks();
  visit_laplacians(equations, [&](std::size_t b, int j, const auto& operators,
                                  const NodalLaplacian& laplacian) {
    BlockTraits& block = traits[b];
    // A coarse mesh may get ∇²q far wrong in a heavy field. A negative Z that the equation and the polynomial
    // do not both show counts as zero, which is in doubt.
    const auto confirmed = [&](const Lanes& z, const Lanes& of_polynomial) {
      return (laplacian.is_stiff | (of_polynomial >= 0)) ? lanes::max(z, Lanes{}) : z;
    };
    const Lanes z_angular =
        confirmed(operators.z_angular(laplacian.value), operators.z_angular(laplacian.of_polynomial));
    const Lanes level = operators.conductance();
    block.angular_margin[j] = z_angular / (level + lanes::abs(z_angular - level));

    const Lanes z_time =
        confirmed(operators.z_time(time, laplacian.value), operators.z_time(time, laplacian.of_polynomial));
    const Lanes flat = operators.z_time(time, Lanes{});
    block.time_margin[j] =
        z_time / (std::abs(time.at_rest) + lanes::abs(flat - time.at_rest) + lanes::abs(z_time - flat));
    block.slowness[j] = nodes[b].dx[j] * lanes::sqrt(lanes::max(z_time, Lanes{}) / operators.z_radial());
    block.strength[j] = lanes::max(
        operators.strength(&Strengths::phaedrus),
        lanes::max(operators.strength(&Strengths::vainshtein), operators.strength(&Strengths::kmouflage)));
  });
  // At the centre q′/x is 0/0, and the next node stands in for it.
  for (const auto what : {&BlockTraits::slowness, &BlockTraits::time_margin, &BlockTraits::angular_margin})
    (traits[0].*what)[0][0] = (traits[0].*what)[1][0];
  for (std::size_t b = 0; b < nodes.size(); ++b) {
    BlockTraits& block = traits[b];
    Lanes slope = lanes::all(kTiny);
    block.crossing = Lanes{};
    for (int j = 0; j < kNodes; ++j) {
      slope = lanes::max(slope, lanes::abs(nodes[b].q_xi[j]));
      block.crossing += reference.weight[j] * block.slowness[j];
    }
    block.doubt = kDoubtOfMargin + kMarginPerRoughness * next_coefficient(reference, nodes[b].q_xi) / slope;
    block.time = {block.time_margin, block.doubt};
    block.angular = {block.angular_margin, block.doubt};
  }
}

/// The nodes of a mesh, with their traits.
struct TraitsOnMesh {
  const Nodes& nodes;
  std::span<const BlockTraits> blocks;

  [[nodiscard]] double get(NodeLanes BlockTraits::*what, unsigned e, int j) const {
    return (blocks[e / kLanes].*what)[j][e % kLanes];
  }
  [[nodiscard]] double x(int e, int j) const { return nodes.get(&NodeBlock::x, e, j); }

  [[nodiscard]] Range least(LeastMargin BlockTraits::*what) const {
    Range range{1, 1};
    for (const BlockTraits& block : blocks) {
      range.low = std::min(range.low, -lanes::greatest(-(block.*what).low));
      range.high = std::min(range.high, -lanes::greatest(-(block.*what).high));
    }
    return range;
  }

  /// Outside the source every strength falls outward. Infinite if the mesh ends too soon to tell.
  [[nodiscard]] double screening_radius() const {
    int e = nodes.elements() - 1;
    if (get(&BlockTraits::strength, e, kDegree) >= 1) return kInfinity;
    while (x(e, 0) > 1 && get(&BlockTraits::strength, e, 0) < 1) --e;
    for (int j = kDegree - 1; j >= 0; --j) {
      const double inside = get(&BlockTraits::strength, e, j);
      if (inside < 1) continue;
      const double share = std::log(inside) / std::log(inside / get(&BlockTraits::strength, e, j + 1));
      return std::max(1.0, std::lerp(x(e, j), x(e, j + 1), share));
    }
    return 1;
  }

  /// The integral of the slowness out to a radius, and the least margin of Z_t on the way.
  struct Path {
    double crossing = 0;
    Range margin{1, 1};
  };
  [[nodiscard]] Path path_to(double radius) const {
    Path path;
    const NodeArray& xi = element().xi;
    for (int e = 0; e < nodes.elements() && x(e, 0) < radius; ++e) {
      const BlockTraits& block = blocks[e / kLanes];
      const int lane = e % kLanes;
      path.margin.low = std::min(path.margin.low, block.time.low[lane]);
      if (x(e, kDegree) <= radius) {
        path.crossing += block.crossing[lane];
        path.margin.high = std::min(path.margin.high, block.time.high[lane]);
        continue;
      }
      // The trapezoidal rule.
      for (int j = 0; x(e, j) < radius; ++j) {
        const double share = std::min(1.0, (radius - x(e, j)) / (x(e, j + 1) - x(e, j)));
        const double inner = block.slowness[j][lane];
        path.crossing +=
            share * (xi[j + 1] - xi[j]) * (inner + 0.5 * share * (block.slowness[j + 1][lane] - inner));
        path.margin.high = std::min(path.margin.high, block.time_margin[j][lane] + block.doubt[lane]);
      }
    }
    return path;
  }
};

/// At a peak of the source, the central element is no guide to q′, and the tip does not count.
Extent nodal_extent(const Nodes& nodes, bool with_gradients, bool is_peaked) {
  Extent extent{0, nodes.at(0, 0).q};
  for (int e = is_peaked ? 1 : 0; e < nodes.elements() && with_gradients; ++e) {
    for (int j = 1; j < kNodes; ++j) {
      const auto [x, q, p] = nodes.at(e, j);
      if (is_peaked && x < Extent::kInnermost) continue;
      extent.gradient = std::max(extent.gradient, std::abs(p));
      extent.curvature = std::max(extent.curvature, std::abs(p) / std::max(x, Extent::kInnermost));
    }
  }
  return extent;
}

/// Whether the field may follow a peaked source inside the first node, where its Laplacian then has no bound.
bool may_follow_peak(const Discretisation& equations) {
  const auto& [model, source] = equations.problem();
  if (!source->is_peaked() || model.scales().vainshtein == 0) return false;
  const Sample first = equations.nodes().at(0, 1);
  const double drain =
      model.potential_slope(first.q).value + std::max(0.0, model.operators(first).advection() * first.p);
  return drain > kShareTakenUp * equations.amplitude() * source->density(first.x);
}

bool has_negative_gradient_term(const TimeOperator& time) {
  return time.of_vainshtein < 0 || time.of_kinetic < 0 || time.of_gradient < 0 || time.of_kinetic_slope != 0;
}

/// Whether Z_t could be negative where no node shows it. Inside the first node the terms in q′ fade at a
/// regular centre, and may grow at a peak. A negative ∇²q may be confined to a thin shell, or to a small
/// core.
bool may_hide_ghost(const Discretisation& equations, const TimeOperator& time) {
  const auto& [model, source] = equations.problem();
  const double q = equations.nodes().at(0, 0).q * (1 + kDoubtOfField);
  return model.at_rest(q).z_time(time, 0) <= 0 || (source->is_peaked() && has_negative_gradient_term(time)) ||
         (model.scales().vainshtein > 0 && time.of_vainshtein < 0);
}

}  // namespace

FieldBounds bound_field(const Discretisation& equations, const TimeOperator& time, bool with_gradients) {
  const Problem& problem = equations.problem();
  Scratch scratch;
  std::pmr::vector<BlockTraits> blocks(equations.terms().size(), scratch.resource());
  tabulate_traits(equations, time, blocks);
  const TraitsOnMesh mesh{equations.nodes(), blocks};

  const Range angular = mesh.least(&BlockTraits::angular);
  const Range of_time = mesh.least(&BlockTraits::time);
  const Extent extent = nodal_extent(equations.nodes(), with_gradients, problem.source->is_peaked());
  const bool has_vainshtein = problem.model.scales().vainshtein > 0;
  const bool follows_peak = may_follow_peak(equations);
  const bool ghost_is_in_doubt = follows_peak || may_hide_ghost(equations, time);
  // Without the Laplacian, and with no negative term, neither can fall.
  const bool may_be_ghost =
      has_vainshtein || time.at_rest <= 0 || time.of_field < 0 || has_negative_gradient_term(time);

  const double radius = mesh.screening_radius();
  const Range radii{std::max(1.0, radius * (1 - kDoubtOfRadius)), radius * (1 + kDoubtOfRadius)};
  const TraitsOnMesh::Path near = mesh.path_to(radii.low);
  const TraitsOnMesh::Path far = mesh.path_to(radii.high);
  const bool may_cross_ghost = may_be_ghost && (far.margin.low <= 0 || ghost_is_in_doubt);
  const auto widened = [&](double sign) {
    // Toward a peak of the source, the gradients may go on growing inside the first node.
    const bool is_open = sign > 0 && with_gradients && problem.source->is_peaked();
    return Extent{0, extent.greatest * (1 + sign * kDoubtOfField),
                  is_open ? kInfinity : extent.gradient * (1 + sign * kDoubtOfGradient),
                  is_open ? kInfinity : extent.curvature * (1 + sign * kDoubtOfGradient)};
  };
  return {
      {widened(-1), std::isinf(radius) ? 1 : radii.low,
       may_cross_ghost ? 0 : near.crossing * (1 - kDoubtOfCrossing), of_time.high <= 0 || time.at_rest <= 0,
       angular.high <= 0},
      {widened(1), radii.high,
       near.margin.high <= 0 ? 0 : (std::isinf(radius) ? kInfinity : far.crossing * (1 + kDoubtOfCrossing)),
       may_be_ghost && (of_time.low <= 0 || ghost_is_in_doubt),
       has_vainshtein && (angular.low <= 0 || follows_peak)}};
}

}  // namespace screenmap
