#include "solver/adapt/element_measures.hpp"

#include "solver/mesh/accuracy.hpp"

namespace screenmap {
namespace {

/// Z_r counts as at least this share of its terms, so that weights stay finite at a fold.
constexpr double kLeastZShare = 1e-6;
/// With Z_r at rest negative and Z_r under this share of its terms, the terms in q′ are all that hold it up.
constexpr double kDegenerateShare = 1.0 / 3;
/// An error of slope in one element changes q by about this share of it, since its sign alternates.
constexpr double kFieldPerSlopeError = 0.2;
/// Where the source alone sets q, its rounding is differentiated too. That multiplies it by up to the norm of
/// the differentiation matrix, which is about this.
constexpr double kDifferentiationGain = 30;
/// A Legendre polynomial reaches its full size only at the ends, where the jumps measure the error instead.
constexpr double kTruncationShare = 0.7;

/// The operators that can lower Z_r. A source that is not monotone may give q and q′ either sign.
Scales adverse_scales(const Problem& problem) {
  const Scales adverse = problem.model.adverse_scales();
  const Scales all = problem.model.scales();
  return problem.source->is_monotone() ? adverse : Scales{all.phaedrus, 0, all.vainshtein, adverse.kinetic};
}

/// The equation at one node of four elements.
struct NodeTerms {
  Lanes gradient;  ///< |p|
  Lanes z, gross_z;
  Lanes firm_z;     ///< |Z_r|, kept from zero
  Lanes advection;  ///< its size
};

[[gnu::always_inline]] inline NodeTerms terms_at(const OperatorsOf<Lanes>& operators, const Lanes& x,
                                                 const Lanes& p, bool may_be_level) {
  // At a regular centre the gradient is known to vanish.
  if (!may_be_level) {
    return {lanes::abs(p), operators.z_radial(), operators.gross_z(),
            lanes::max(lanes::abs(operators.z_radial()), kLeastZShare * operators.gross_z()),
            lanes::abs(operators.advection())};
  }
  const auto is_level = x == 0;
  const Lanes z = is_level ? operators.z_at_rest() : operators.z_radial();
  const Lanes gross_z = is_level ? 1.0 + lanes::abs(operators.z_phaedrus()) : operators.gross_z();
  return {is_level ? 0 : lanes::abs(p), z, gross_z, lanes::max(lanes::abs(z), kLeastZShare * gross_z),
          is_level ? 0 : lanes::abs(operators.advection())};
}

/// Fills in `fold_slope` and `margin`.
[[gnu::always_inline]] inline void measure_folds(const Problem& problem, const Scales& adverse,
                                                 const NodeBlock& block, const TermBlock& terms,
                                                 MeasureBlock& out) {
  const Scales all = problem.model.scales();
  // At the centre itself Z_r lacks its Vainshtein term, so it is only a bound if that term lowers it.
  const auto centre_counts = problem.model.operators(block, terms, 1).z_vainshtein() <= 0;
  for (int j = 0; j < kNodes; ++j) {
    const auto operators = problem.model.operators(block, terms, j);
    const NodeTerms at = terms_at(operators, block.x[j], terms.p[j], j == 0 && !problem.source->has_cusp());
    const auto is_degenerate = operators.z_at_rest() < 0 && at.z < kDegenerateShare * at.gross_z;
    const Lanes vainshtein = is_degenerate ? all.vainshtein : adverse.vainshtein;
    const Lanes kinetic = is_degenerate ? all.kinetic : adverse.kinetic;
    // A bound on ∂Z_r/∂p over the error itself, with the kinetic term taken as 3 (scale p)².
    const Lanes by_gradient =
        2 * vainshtein * block.inverse_x[j] + kinetic * (lanes::sqrt(at.firm_z) + 6 * kinetic * at.gradient);
    const Lanes slope =
        at.firm_z / (by_gradient * block.inverse_dx[j] + kFieldPerSlopeError * adverse.phaedrus);
    const auto counts = block.x[j] > 0 || centre_counts;
    out.fold_slope = counts ? lanes::min(out.fold_slope, slope) : out.fold_slope;
    out.margin = counts ? lanes::min(out.margin, 2.0 * at.z / (at.gross_z + at.z)) : out.margin;
  }
}

SCREENMAP_KERNEL void measure_all(const Discretisation& equations, const Scales& adverse,
                                  std::span<MeasureBlock> all) {
  const Element& reference = element();
  const auto& [model, source] = equations.problem();
  for (std::size_t b = 0; b < all.size(); ++b) {
    const NodeBlock& block = equations.nodes().blocks()[b];
    const TermBlock& terms = equations.terms()[b];
    const NodeLanes& load = model.load(block, terms);
    MeasureBlock& out = all[b];
    out.truncation = next_coefficient(reference, block.q_xi);
    out.least_slope = out.fold_slope = lanes::all(kInfinity);
    out.greatest_slope = out.peak_flux = Lanes{};
    out.margin = lanes::all(1);
    Lanes all_terms{};
    Lanes all_stiffness{};
    for (int j = 0; j < kNodes; ++j) {
      const auto operators = model.operators(block, terms, j);
      const NodeTerms at = terms_at(operators, block.x[j], terms.p[j], j == 0 && !source->has_cusp());
      const Lanes x2 = block.x[j] * block.x[j];
      const Lanes curvature = lanes::abs(terms.curvature[j]);
      const Lanes width = reference.weight[j] * block.dx[j];
      out.stiffness[j] = x2 * block.inverse_dx[j] * (at.firm_z + width * (at.advection + width * curvature));
      all_stiffness += out.stiffness[j];
      if (j == kDegree / 2)
        out.cancellation = block.dx[j] * (at.advection + block.dx[j] * curvature) / at.firm_z;
      const Lanes mass_term = model.mass2() * block.q[j];
      Lanes of_potential = lanes::abs(mass_term) + lanes::abs(terms.restoring[j] - mass_term);
      Lanes of_source = reference.weight[j] * equations.amplitude() * lanes::abs(load[j]);
      if (model.has_coupling()) of_potential += lanes::abs(block.q[j]) * curvature;
      if (model.wall()) {
        of_potential = terms.uncancelled[j] * lanes::abs(terms.restoring[j]);
        of_source *= terms.uncancelled[j];
      }
      all_terms += x2 * (at.gradient * at.gross_z +
                         width * (of_potential + lanes::abs(operators.gradient_source()) * at.gradient)) +
                   of_source;
      out.least_slope = lanes::min(out.least_slope, lanes::abs(block.q_xi[j]));
      out.greatest_slope = lanes::max(out.greatest_slope, lanes::abs(block.q_xi[j]));
      out.peak_flux = lanes::max(out.peak_flux, x2 * at.gradient);
    }
    out.noise = kRounding * all_terms / all_stiffness *
                lanes::min(1 + out.cancellation / kDifferentiationGain, lanes::all(kDifferentiationGain));
    if (adverse.any()) measure_folds(equations.problem(), adverse, block, terms, out);
  }
}

/// The jump of q′ at a break is shared between its two elements in the ratio of their truncations.
SCREENMAP_KERNEL void share_jumps(std::span<const NodeBlock> nodes, std::span<MeasureBlock> all) {
  const auto shifted_out = [](double first, const Lanes& of) { return Lanes{first, of[0], of[1], of[2]}; };
  double inside_p = nodes[0].q_xi[0][0] * nodes[0].inverse_dx[0][0];
  double inside_error = 0;
  for (std::size_t b = 0; b < all.size(); ++b) {
    const NodeBlock& block = nodes[b];
    MeasureBlock& out = all[b];
    const Lanes end_p = block.q_xi[kDegree] * block.inverse_dx[kDegree];
    const Lanes end_error = out.truncation * block.inverse_dx[kDegree];
    out.jump = lanes::abs(block.q_xi[0] * block.inverse_dx[0] - shifted_out(inside_p, end_p));
    if (b == 0) out.jump[0] = 0;
    const Lanes excess =
        0.5 * out.jump /
        (shifted_out(inside_error, end_error) + out.truncation * block.inverse_dx[0] + kTiny);
    const Lanes of_next{excess[1], excess[2], excess[3], 0};
    out.slope_error = out.truncation * lanes::max(lanes::max(excess, of_next), lanes::all(kTruncationShare));
    if (b > 0) {
      MeasureBlock& before = all[b - 1];
      before.slope_error[kLanes - 1] =
          std::max(before.slope_error[kLanes - 1], excess[0] * before.truncation[kLanes - 1]);
    }
    inside_p = end_p[kLanes - 1];
    inside_error = end_error[kLanes - 1];
  }
}

}  // namespace

void ElementMeasures::take(const Discretisation& equations) {
  blocks_.resize(equations.terms().size());
  measure_all(equations, adverse_scales(equations.problem()), blocks_);
  share_jumps(equations.nodes().blocks(), blocks_);
  // q′ vanishes at a regular centre.
  if (!equations.problem().source->has_cusp()) {
    blocks_[0].slope_error[0] =
        std::max(blocks_[0].slope_error[0], std::abs(equations.nodes().get(&NodeBlock::q_xi, 0, 0)));
  }
}

}  // namespace screenmap
