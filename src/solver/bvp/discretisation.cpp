#include "screenmap/solver/bvp/discretisation.hpp"

#include <algorithm>

#include "screenmap/solver/asymptotics/far_field.hpp"

namespace screenmap {
namespace {

/// Galerkin's weights are kept up to this cell Péclet number, which an element still resolves.
constexpr double kResolvedPeclet = 4;

SCREENMAP_KERNEL void choose_weights(const Groups& groups, std::span<const NodeBlock> blocks,
                                     std::span<Stabilisation> stabilisation) {
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const NodeBlock& block = blocks[b];
    Lanes outward{};
    Lanes inward{};
    Lanes leaving{};
    stabilisation[b].peclet = Lanes{};
    for (int j = 0; j < kNodes && groups.e != 0; j += 2) {
      const Lanes p = block.q_xi[j] * block.inverse_dx[j];
      const GroupsOf<Lanes> g = local_groups(groups, stabilisation[b].sign, block.q[j], p);
      const Lanes sensed = stabilisation[b].sign * p > 0 ? -block.q_xi[j] : block.q_xi[j];
      const Lanes peclet =
          -2 * groups.e * sensed / lanes::abs(z_radial(g, block.inverse_x[j], block.q[j], p));
      if (j < kDegree / 2) outward = lanes::max(peclet, outward);
      if (j > kDegree / 2) inward = lanes::max(-peclet, inward);
      if (j > kDegree / 2) leaving = lanes::max(peclet, leaving);
      stabilisation[b].peclet = lanes::max(stabilisation[b].peclet, lanes::abs(peclet));
    }
    outward = lanes::max(outward / kResolvedPeclet, lanes::all(1));
    inward = lanes::max(inward / kResolvedPeclet, lanes::all(1));
    stabilisation[b].inner_weight = 1.0 / (outward * outward);
    stabilisation[b].outer_weight = 1.0 / (inward * inward);
    stabilisation[b].outflow_weight = lanes::all(1);
    if (b + 1 == blocks.size()) {
      const double excess = std::max(1.0, leaving[kLanes - 1] / kResolvedPeclet);
      stabilisation[b].outflow_weight[kLanes - 1] = 1 / (excess * excess);
    }
  }
  stabilisation[0].inner_weight[0] = 1;
}

SCREENMAP_KERNEL double element_residuals(const Groups& groups, double amplitude,
                                          std::span<const NodeBlock> blocks,
                                          std::span<const Stabilisation> stabilisation,
                                          std::span<double> rows) {
  const Element& reference = element();
  double carry = 0;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const NodeBlock& block = blocks[b];
    NodeLanes fluxes;
    NodeLanes gains;
    for (int j = 0; j < kNodes; ++j) {
      const Lanes x = block.x[j];
      const Lanes p = block.q_xi[j] * block.inverse_dx[j];
      const GroupsOf<Lanes> g = local_groups(groups, stabilisation[b].sign, block.q[j], p);
      fluxes[j] = flux(g, x, block.q[j], p);
      gains[j] = x * x * block.dx[j] * self_source(g, block.q[j], p) - amplitude * block.load[j];
    }
    balance(reference, stabilisation[b], fluxes, gains, carry, &rows[b * kBlockSize]);
  }
  return carry;
}

}  // namespace

void Discretisation::place(const Problem& problem, const Field& field,
                           const Parametrisation& parametrisation) {
  problem_ = problem;
  parametrisation_ = parametrisation;
  breaks_ = field.breaks;
  pinned_element_ = parametrisation.pinned_break ? field.break_at(*parametrisation.pinned_break) : -1;
  nodes_.place(field, *problem.source);
  stabilisation_.resize(nodes_.blocks().size());
  evaluated_.clear();
  has_strong_far_field_ = false;
  const double x = nodes_.outermost().x;
  const bool has_ended = std::isfinite(problem.source->support());
  outer_density_ = has_ended ? 0 : problem.source->density(x);
  outer_decay_ = has_ended ? 1 : x * problem.source->decay_rate(x) - 2;
}

void Discretisation::evaluate(std::span<const double> unknowns) {
  if (evaluated_.size() == unknowns.size() &&
      std::memcmp(evaluated_.data(), unknowns.data(), unknowns.size_bytes()) == 0) {
    return;
  }
  evaluated_.assign(unknowns.begin(), unknowns.end());
  nodes_.evaluate(unknowns);
  amplitude_ = unknowns.back();
}

void Discretisation::choose(std::span<const double> unknowns) {
  evaluate(unknowns);
  // A field is monotone everywhere if its source is, and otherwise where the mass drains it far faster than
  // the source feeds it. So is the ringing beyond a front that is not resolved.
  const Source& source = *problem_.source;
  double sign = source.is_monotone() ? 1 : 0;
  double level = 0;
  for (int e = 0; e < nodes_.elements(); ++e) {
    if (const auto [x, q, p] = nodes_.at(e, 0); !source.is_monotone() && source.is_past_core(x)) {
      const bool is_ringing = std::abs(q) < 0.01 * level;
      level = std::max(std::abs(q), 0.01 * level);
      const double feed =
          amplitude_ * nodes_.get(&NodeBlock::load, e, 0) / (x * x * nodes_.get(&NodeBlock::dx, e, 0));
      const double drain = std::abs(problem_.groups.potential.slope(std::copysign(level, q)));
      const bool is_free = feed == 0 || ((is_ringing || q * p < 0) && 1e3 * std::abs(feed) < drain);
      if (!is_ringing || !is_free) sign = is_free ? std::copysign(1.0, q) : 0;
      if (!is_free) level = 0;
    }
    stabilisation_[e / kLanes].sign[e % kLanes] = sign;
  }
  choose_weights(problem_.groups, nodes_.blocks(), stabilisation_);
  const auto [x, q, p] = nodes_.outermost();
  has_strong_far_field_ =
      has_strong_far_field_ ||
      kinetic_error(problem_.groups, FarField::weak(problem_.groups.potential, 0, x, q).start()) > 0.1;
}

Discretisation::RobinCondition Discretisation::robin_condition_at(double q) const {
  const double x = nodes_.outermost().x;
  const double size = std::abs(q);
  // The outflow is odd in q where the sign of q is known, as the terms of `local_groups` are.
  const double known_sign = stabilisation_.back().sign[kLanes - 1];
  const Groups g = favourable(problem_.groups, known_sign == 0 ? q : known_sign);
  const double conductance = has_strong_far_field_ && size > 0
                                 ? -flux(g, x, size, FarField::strong(g, 0, x, size).start().p) / size
                                 : x * decay_exponent(g.potential, x, size);
  // What is left of the source outside adds its own flux. Without it, a tail that follows the source would
  // meet the outer radius in a boundary layer.
  const double absorption = x * x * x * (g.potential.m2 + g.potential.c * size) / conductance;
  const double inflow =
      x * x * x * outer_density_ / (outer_decay_ + absorption + absorption / (1 + absorption));
  const double weight = stabilisation_.back().outflow_weight[kLanes - 1];
  return {weight * (conductance * q - amplitude_ * inflow), weight * conductance, -weight * inflow};
}

Discretisation::RobinCondition Discretisation::robin_condition() const {
  const double q = nodes_.outermost().q;
  RobinCondition outflow = robin_condition_at(q);
  // The FarField is itself an estimate, so this one entry of the Jacobian is a difference quotient.
  const double change = 1e-6 * q;
  if (std::isnormal(change) && (has_strong_far_field_ || problem_.groups.potential.c != 0)) {
    outflow.by_q =
        (robin_condition_at(q + change).value - robin_condition_at(q - change).value) / (2 * change);
  }
  return outflow;
}

void Discretisation::residual(std::span<const double> unknowns, std::span<double> rows) {
  evaluate(unknowns);
  const double carry = element_residuals(problem_.groups, amplitude_, nodes_.blocks(), stabilisation_, rows);
  rows[rows.size() - 2] = carry + robin_condition_at(nodes_.outermost().q).value;
  rows.back() = (pinned_element_ < 0 ? amplitude_ : nodes_.at(pinned_element_, 0).q) - parametrisation_.value;
}

}  // namespace screenmap
