#include "screenmap/solver/discretisation.hpp"

#include <algorithm>

#include "screenmap/solver/tail.hpp"

namespace screenmap {
namespace {

/// Galerkin's weights are kept up to this cell Péclet number, which an element still resolves.
constexpr double kResolvedPeclet = 4;

SCREENMAP_KERNEL void choose_weights(const Groups& groups, std::span<const NodeBlock> blocks,
                                     std::span<Choices> choices) {
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const NodeBlock& block = blocks[b];
    Lanes outward = lanes::all(kResolvedPeclet);
    Lanes inward = outward;
    for (int j = 0; j < kNodes && groups.e != 0; j += 2) {
      const Lanes p = block.q_xi[j] * block.inverse_dx[j];
      const GroupsOf<Lanes> g = local_groups(groups, choices[b].sign, block.q[j], p);
      const Lanes sensed = choices[b].sign * p > 0 ? -block.q_xi[j] : block.q_xi[j];
      const Lanes peclet = -2 * groups.e * sensed / lanes::abs(z_radial(g, block.inverse_x[j], block.q[j], p));
      outward = lanes::max(peclet, outward);
      inward = lanes::max(-peclet, inward);
    }
    choices[b].inner_weight = kResolvedPeclet * kResolvedPeclet / (outward * outward);
    choices[b].outer_weight = kResolvedPeclet * kResolvedPeclet / (inward * inward);
  }
  choices[0].inner_weight[0] = 1;
}

SCREENMAP_KERNEL double element_residuals(const Groups& groups, double amplitude, std::span<const NodeBlock> blocks,
                                          std::span<const Choices> choices, std::span<double> rows) {
  const Element& reference = element();
  double carry = 0;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const NodeBlock& block = blocks[b];
    NodeLanes fluxes;
    NodeLanes gains;
    for (int j = 0; j < kNodes; ++j) {
      const Lanes x = block.x[j];
      const Lanes p = block.q_xi[j] * block.inverse_dx[j];
      const GroupsOf<Lanes> g = local_groups(groups, choices[b].sign, block.q[j], p);
      fluxes[j] = flux(g, x, block.q[j], p);
      gains[j] = x * x * block.dx[j] * self_source(g, block.q[j], p) - amplitude * block.load[j];
    }
    balance(reference, choices[b], fluxes, gains, carry, &rows[b * kBlockSize]);
  }
  return carry;
}

}  // namespace

void Discretisation::place(const Problem& problem, const Field& field, const Control& control) {
  problem_ = problem;
  control_ = control;
  pinned_element_ = -1;
  if (control.pinned_break) {
    pinned_element_ = static_cast<int>(std::ranges::lower_bound(field.breaks, *control.pinned_break) - field.breaks.begin());
  }
  nodes_.place(field, *problem.source);
  choices_.resize(nodes_.blocks().size());
  evaluated_.clear();
}

void Discretisation::evaluate(std::span<const double> unknowns) {
  if (evaluated_.size() == unknowns.size() && std::memcmp(evaluated_.data(), unknowns.data(), unknowns.size_bytes()) == 0) {
    return;
  }
  evaluated_.assign(unknowns.begin(), unknowns.end());
  nodes_.evaluate(unknowns);
  amplitude_ = unknowns.back();
}

void Discretisation::choose(std::span<const double> unknowns) {
  evaluate(unknowns);
  // A field is monotone everywhere if its source is, and beyond the source in any case.
  const double support = problem_.source->support() * (1 - 1e-12);
  double sign = problem_.source->is_monotone() ? 1 : 0;
  for (int e = 0; e < nodes_.elements(); ++e) {
    if (sign == 0 && nodes_.get(&NodeBlock::x, e, 0) >= support) sign = std::copysign(1.0, nodes_.at(e, 0).q);
    choices_[e / kLanes].sign[e % kLanes] = sign;
  }
  choose_weights(problem_.groups, nodes_.blocks(), choices_);
}

Discretisation::Outflow Discretisation::outflow() const {
  const auto [x, q, p] = nodes_.outermost();
  Potential potential = problem_.groups.potential;
  if (choices_.back().sign[kLanes - 1] * q < 0) potential.c = -potential.c;
  const double exponent = decay_exponent(potential, x, q);
  return {x * exponent * q, x * (exponent + std::max(0.0, potential.c * q) * x * x / (2 * exponent - 1))};
}

void Discretisation::residual(std::span<const double> unknowns, std::span<double> rows) {
  evaluate(unknowns);
  const double carry = element_residuals(problem_.groups, amplitude_, nodes_.blocks(), choices_, rows);
  rows[rows.size() - 2] = carry + outflow().value;
  rows.back() = (pinned_element_ < 0 ? amplitude_ : nodes_.at(pinned_element_, 0).q) - control_.value;
}

}  // namespace screenmap
