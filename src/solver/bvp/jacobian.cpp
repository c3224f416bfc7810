#include "solver/bvp/jacobian.hpp"

#include <algorithm>
#include <utility>

namespace screenmap {
namespace {

using Block = Jacobian::Block;

constexpr int kInner = kDegree - 1;  ///< the number of inner nodes, and the row and column of the inner end
constexpr int kShift = kDegree;      ///< the row of the outer end, and the column of the shift

/// Above this Péclet number the factors have lost enough digits to need iterative refinement, whose passes
/// each gain about the next many. The bounds on the passes allow for increments that lie 40 digits below q.
constexpr double kRefinedPeclet = 1e3;
constexpr int kDigitsPerPass = 5;
constexpr int kLeastPasses = 2;
constexpr int kMostPasses = 8;

/// The node behind each row of an element's matrix.
constexpr int node_of(int row) {
  if (row < kInner) return row + 1;
  return row == kInner ? 0 : kDegree;
}

[[gnu::always_inline]] inline void differentiate_terms(const Model& model, const NodeBlock& nodes,
                                                       const TermBlock& terms, Block& block) {
  for (int j = 0; j < kNodes; ++j) {
    const Lanes x2 = nodes.x[j] * nodes.x[j];
    const Lanes p = nodes.q_xi[j] * nodes.inverse_dx[j];
    const auto operators = model.operators(nodes, terms, j);
    block.flux_by_q[j] = x2 * operators.conductance_by_q() * (terms.q[j] == nodes.q[j] ? p : -p);
    block.flux_by_slope[j] = x2 * operators.z_radial() * nodes.inverse_dx[j];
    block.gain_by_q[j] = x2 * nodes.dx[j] * terms.curvature[j];
    block.gain_by_slope[j] = 2.0 * x2 * operators.gradient_source();
  }
}

const NodeLanes& load_of(const Discretisation& equations, std::size_t b) {
  return equations.problem().model.load(equations.nodes().blocks()[b], equations.terms()[b]);
}

/// The matrix of ∫ a φᵢ′ φₖ′ dξ. It is symmetric, and mirroring the nodes only changes the sign of the part
/// that comes from the odd part of a. So a quarter of its entries give all.
[[gnu::always_inline]] inline void fill_stiffness(const Element& reference, const NodeLanes& a,
                                                  std::array<NodeLanes, kNodes>& matrix) {
  constexpr int kMiddle = kDegree / 2;
  NodeLanes halves;
  halves[kMiddle] = a[kMiddle];
  SCREENMAP_UNROLL
  for (int j = 0; j < kMiddle; ++j) {
    halves[j] = a[j] + a[kDegree - j];
    halves[kDegree - j] = a[j] - a[kDegree - j];
  }
  SCREENMAP_UNROLL
  for (int i = 0; i <= kMiddle; ++i) {
    SCREENMAP_UNROLL
    for (int k = i; k <= kDegree - i; ++k) {
      const NodeArray& weights = reference.stiffness_halves[i][k];
      Lanes even = weights[kMiddle] * halves[kMiddle];
      Lanes odd{};
      SCREENMAP_UNROLL
      for (int j = 0; j < kMiddle; ++j) {
        even += weights[j] * halves[j];
        if (k < kDegree - i) odd += weights[kDegree - j] * halves[kDegree - j];
      }
      matrix[i][k] = even + odd;
      matrix[kDegree - k][kDegree - i] = even - odd;
    }
  }
}

/// Each column is `balance` applied to a change of the field: a Lagrange polynomial, or a constant for the
/// shift. In the first, the term of diffusion is integrated by parts, which Lobatto's rule does exactly.
[[gnu::always_inline]] inline void assemble(const Element& reference, const Stabilisation& stabilisation,
                                            Block& block) {
  NodeLanes diffusion;
  SCREENMAP_UNROLL
  for (int j = 0; j < kNodes; ++j) {
    const Lanes least = lanes::abs(block.gain_by_slope[j]) * (1 / Jacobian::kMostPeclet);
    diffusion[j] = lanes::abs(block.flux_by_slope[j]) < least ? least : block.flux_by_slope[j];
  }
  std::array<NodeLanes, kNodes> stiffness;
  fill_stiffness(reference, diffusion, stiffness);
  const NodeLanes shift_xi = differentiate(reference, block.flux_by_q);

  SCREENMAP_UNROLL
  for (int row = 0; row < kNodes; ++row) {
    const int i = node_of(row);
    // At an end, the weighted equation and the flux through it.
    const auto with_flux = [&](const Lanes& weighted, const Lanes& flux) {
      if (i == 0) return stabilisation.inner_weight * weighted - flux;
      return i < kDegree ? weighted
                         : stabilisation.outer_weight * weighted + stabilisation.outflow_weight * flux;
    };
    SCREENMAP_UNROLL
    for (int column = 0; column < kShift; ++column) {
      const int k = node_of(column);
      Lanes weighted = stiffness[std::min(i, k)][std::max(i, k)] +
                       reference.weighted_derivative[i][k] * (block.gain_by_slope[i] - block.flux_by_q[k]);
      const Lanes diffused = diffusion[i] * reference.derivative[i][k];
      if (i == 0 || i == kDegree) weighted += i == 0 ? diffused : -diffused;
      if (i == k) weighted += reference.weight[i] * block.gain_by_q[i];
      block.factors[row][column] = with_flux(weighted, i == k ? diffused + block.flux_by_q[i] : diffused);
    }
    block.factors[row][kShift] =
        with_flux(reference.weight[i] * (block.gain_by_q[i] - shift_xi[i]), block.flux_by_q[i]);
  }
}

/// Gaussian elimination of the inner nodes. Each pivot is replaced by its inverse.
[[gnu::always_inline]] inline void eliminate(std::array<NodeLanes, kNodes>& a) {
  SCREENMAP_UNROLL
  for (int k = 0; k < kInner; ++k) {
    a[k][k] = 1.0 / a[k][k];
    SCREENMAP_UNROLL
    for (int row = k + 1; row < kNodes; ++row) {
      const Lanes multiple = a[row][k] *= a[k][k];
      SCREENMAP_UNROLL
      for (int column = k + 1; column < kNodes; ++column) a[row][column] -= multiple * a[k][column];
    }
  }
}

SCREENMAP_KERNEL void factorise(const Discretisation& equations, std::span<Block> blocks) {
  const Element& reference = element();
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    differentiate_terms(equations.problem().model, equations.nodes().blocks()[b], equations.terms()[b],
                        blocks[b]);
    assemble(reference, equations.stabilisation()[b], blocks[b]);
    eliminate(blocks[b].factors);
  }
}

SCREENMAP_KERNEL void reduce(std::span<const double> rows, std::span<Block> blocks) {
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    NodeLanes work;
    work[kShift] = Lanes{};
    SCREENMAP_UNROLL
    for (int row = 0; row < kShift; ++row)
      work[row] = lanes::load(&rows[b * kBlockSize] + std::ptrdiff_t{kLanes} * node_of(row));
    SCREENMAP_UNROLL
    for (int k = 0; k < kInner; ++k) {
      SCREENMAP_UNROLL
      for (int row = k + 1; row < kNodes; ++row) work[row] -= blocks[b].factors[row][k] * work[k];
    }
    copy(work, blocks[b].work);
  }
}

/// Finds the inner increments, once the sweep has put the other two unknowns of each element into `work`.
SCREENMAP_KERNEL void expand(std::span<const Block> blocks, std::span<double> increments) {
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    NodeLanes work;
    copy(blocks[b].work, work);
    SCREENMAP_UNROLL
    for (int row = kInner - 1; row >= 0; --row) {
      SCREENMAP_UNROLL
      for (int column = kShift; column > row; --column)
        work[row] -= blocks[b].factors[row][column] * work[column];
      work[row] *= blocks[b].factors[row][row];
    }
    SCREENMAP_UNROLL
    for (int row = 0; row < kShift; ++row)
      lanes::store(&increments[b * kBlockSize] + std::ptrdiff_t{kLanes} * node_of(row), work[row]);
  }
}

/// Finds the adjoint at the inner nodes from that at the breaks, with the multiples of the elimination.
SCREENMAP_KERNEL void expand_adjoint(std::span<const Block> blocks, std::span<double> influence) {
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    double* rows = &influence[b * kBlockSize];
    NodeLanes work{};
    work[kInner] = lanes::load(rows);
    work[kShift] = Lanes{rows[1], rows[2], rows[3], rows[kBlockSize]};
    SCREENMAP_UNROLL
    for (int k = kInner - 1; k >= 0; --k) {
      SCREENMAP_UNROLL
      for (int row = k + 1; row < kNodes; ++row) work[k] -= blocks[b].factors[row][k] * work[row];
      lanes::store(rows + std::ptrdiff_t{kLanes} * node_of(k), work[k]);
    }
  }
}

SCREENMAP_KERNEL void apply(const Discretisation& equations, std::span<Block> blocks,
                            std::span<const double> change, std::span<double> rows) {
  const Element& reference = element();
  double outer = change[change.size() - 2];
  // The field is summed from outside, so each block's share of the next one's first row is added afterward.
  for (std::size_t b = blocks.size(); b-- > 0;) {
    const Block& block = blocks[b];
    NodeLanes q;
    NodeLanes q_xi;
    unpack(reference, &change[b * kBlockSize], outer, q, q_xi);
    NodeLanes fluxes;
    NodeLanes gains;
    for (int j = 0; j < kNodes; ++j) {
      fluxes[j] = block.flux_by_q[j] * q[j] + block.flux_by_slope[j] * q_xi[j];
      gains[j] = block.gain_by_q[j] * q[j] + block.gain_by_slope[j] * q_xi[j] -
                 change.back() * load_of(equations, b)[j];
    }
    double carry = 0;
    balance(reference, equations.stabilisation()[b], fluxes, gains, carry, &rows[b * kBlockSize]);
    rows[(b + 1) * kBlockSize] += carry;
  }
}

SCREENMAP_KERNEL void amplitude_rows(const Discretisation& equations, std::span<double> rows) {
  double carry = 0;
  for (std::size_t b = 0; b < equations.stabilisation().size(); ++b) {
    balance(element(), equations.stabilisation()[b], NodeLanes{}, load_of(equations, b), carry,
            &rows[b * kBlockSize]);
  }
  rows[rows.size() - 2] = carry;
  rows.back() = 0;
}

}  // namespace

double Jacobian::factor(int e, int row, int column) const {
  const auto index = static_cast<unsigned>(e);
  return blocks_[index / kLanes].factors[row][column][index % kLanes];
}

void Jacobian::update(const Discretisation& equations) {
  equations_ = &equations;
  blocks_.resize(equations.stabilisation().size());
  steps_.resize(blocks_.size() * kLanes);
  factorise(equations, blocks_);
  robin_ = equations.robin_condition();

  // e q says how far below q the increments may lie.
  const double depth = std::abs(equations.problem().model.at_rest(equations.nodes().at(0, 0).q).feedback());
  refinements_ =
      equations.greatest_peclet() > kRefinedPeclet
          ? std::clamp(static_cast<int>(std::log10(1 + depth) / kDigitsPerPass), kLeastPasses, kMostPasses)
          : 0;
  pinned_ = equations.pinned_element();
  sweep(pinned_);
  if (pinned_ < 0) return;
  fill_amplitude_rows(response_);
  response_shortfall_ = substitute(response_, pinned_, 0);
  response_.back() = 1;
}

void Jacobian::sweep(int pinned) {
  double conductance = 0;
  for (int e = 0; e < static_cast<int>(steps_.size()); ++e) {
    Step& step = steps_[e];
    step.inner_conductance = conductance;
    step.inverse_pivot = 1 / (factor(e, kInner, kInner) + conductance);
    step.gain = e == pinned ? 1 : (factor(e, kInner, kShift) + conductance) * step.inverse_pivot;
    conductance = factor(e, kShift, kShift) - factor(e, kShift, kInner) * step.gain;
  }
  last_pivot_ = conductance + robin_.by_q;
}

double Jacobian::substitute(std::span<double> vector, int pinned, double pinned_change) {
  reduce(vector, blocks_);
  const int elements = static_cast<int>(steps_.size());
  double drive = 0;
  double shortfall = 0;
  for (int e = 0; e < elements; ++e) {
    const NodeLanes& work = blocks_[e / kLanes].work;
    drive += work[kInner][e % kLanes];
    if (e == pinned) shortfall = drive;
    steps_[e].offset = e == pinned ? pinned_change : drive * steps_[e].inverse_pivot;
    drive = work[kShift][e % kLanes] - factor(e, kShift, kInner) * steps_[e].offset;
  }
  double q = vector[vector.size() - 2] = (vector[vector.size() - 2] + drive) / last_pivot_;
  for (int e = elements - 1; e >= 0; --e) {
    NodeLanes& work = blocks_[e / kLanes].work;
    const double rise = steps_[e].offset - steps_[e].gain * q;
    work[kInner][e % kLanes] = rise;
    work[kShift][e % kLanes] = q;
    if (e == pinned) {
      shortfall -= steps_[e].inner_conductance * pinned_change + factor(e, kInner, kInner) * rise +
                   factor(e, kInner, kShift) * q;
    }
    q += rise;
  }
  expand(blocks_, vector);
  return shortfall;
}

void Jacobian::fill_amplitude_rows(std::vector<double>& rows) const {
  rows.resize(blocks_.size() * kBlockSize + 2);
  amplitude_rows(*equations_, rows);
  rows[rows.size() - 2] -= robin_.by_amplitude;
}

void Jacobian::solve_once(std::span<double> vector) {
  // At fixed amplitude the last equation only says by how much λ changes, and that is always zero.
  const double shortfall = substitute(vector, pinned_, vector.back());
  if (pinned_ < 0) return;
  vector.back() = 0;
  const double amplitude_change = -shortfall / response_shortfall_;
  for (std::size_t i = 0; i < vector.size(); ++i) vector[i] += amplitude_change * response_[i];
}

void Jacobian::solve(std::span<double> vector) {
  if (refinements_ > 0) wanted_.assign(vector.begin(), vector.end());
  solve_once(vector);
  // Strong one-way flow leaves the factors inexact, and the increments below the rounding of q. Refinement
  // repairs both.
  for (int pass = 0; pass < refinements_; ++pass) {
    correction_.resize(vector.size());
    multiply(vector, correction_);
    for (std::size_t i = 0; i < vector.size(); ++i) correction_[i] = wanted_[i] - correction_[i];
    solve_once(correction_);
    for (std::size_t i = 0; i < vector.size(); ++i) vector[i] += correction_[i];
  }
}

void Jacobian::multiply(std::span<const double> change, std::span<double> rows) {
  const std::size_t outer = rows.size() - 2;
  rows[outer] = robin_.by_q * change[outer] + robin_.by_amplitude * change.back();
  apply(*equations_, blocks_, change, rows);
  rows.back() = change.back();
  if (pinned_ >= 0) {
    rows.back() = change[outer];
    for (int e = static_cast<int>(steps_.size()) - 1; e >= pinned_; --e)
      rows.back() += change[Field::index(e, 0)];
  }
}

Jacobian::Conductances Jacobian::adjoint(int at, std::span<double> influence) const {
  const int elements = static_cast<int>(steps_.size());
  const auto at_break = [&](int e) -> double& { return influence[Field::index(e, 0)]; };
  // A sweep inward leaves at each break the share of its influence that reaches the break before.
  double outer = robin_.by_q;
  for (int e = elements - 1; e >= at; --e) {
    const double beyond = factor(e, kShift, kShift) + outer;
    const double inverse_pivot = 1 / (beyond - factor(e, kShift, kInner));
    at_break(e + 1) = (factor(e, kInner, kInner) - factor(e, kInner, kShift)) * inverse_pivot;
    outer = (factor(e, kInner, kInner) * beyond - factor(e, kInner, kShift) * factor(e, kShift, kInner)) *
            inverse_pivot;
  }
  at_break(at) = 1;
  for (int e = at; e < elements; ++e) at_break(e + 1) *= at_break(e);
  for (int e = at - 1; e >= 0; --e)
    at_break(e) = -factor(e, kShift, kInner) * steps_[e].inverse_pivot * at_break(e + 1);
  influence.back() = 0;
  expand_adjoint(blocks_, influence);
  return {steps_[at].inner_conductance, outer};
}

bool Jacobian::tangent(std::vector<double>& slope) {
  if (std::exchange(pinned_, -1) >= 0) sweep(-1);
  fill_amplitude_rows(slope);
  solve(slope);
  slope.back() = 1;
  for (double& value : slope) value *= equations_->amplitude();

  const auto is_one_way = [&](int e) { return equations_->peclet(e) > 1; };
  const int elements = static_cast<int>(steps_.size());
  // An element that does not resolve its diffusion breaks the Sturm sequence.
  bool is_sturm = true;
  for (int e = 0; e < elements; ++e) {
    is_sturm = is_sturm && !is_one_way(e);
    bool is_stable = steps_[e].inverse_pivot > 0 || !is_sturm;
    for (int k = 0; k < kInner && !is_one_way(e); ++k) is_stable = is_stable && factor(e, k, k) > 0;
    if (!is_stable) return false;
  }
  return last_pivot_ > 0 || !is_sturm;
}

}  // namespace screenmap
