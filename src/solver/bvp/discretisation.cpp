#include "solver/bvp/discretisation.hpp"

#include <algorithm>
#include <utility>

#include "solver/asymptotics/far_field.hpp"
#include "solver/bvp/steep_flux.hpp"

namespace screenmap {
namespace {

/// Beyond the source, a field under this share of its level one element before is ringing past a front.
constexpr double kRingingShare = 0.01;
/// A field is free of its source, and so monotone, where the potential drains it this many times as fast.
constexpr double kFreeOfSource = 1e3;
/// Above this kinetic error the Robin condition is that of a strong far field, and stays so for this mesh.
constexpr double kStrongRobin = 0.1;
/// The relative step of a central difference: about the cube root of the rounding error.
constexpr double kDifferenceStep = 1e-6;

/// Galerkin's weights are kept up to this cell Péclet number, which an element still resolves.
constexpr double kResolvedPeclet = 4;

/// The fraction-to-the-boundary rule of interior-point methods. A tenth of the way is left, since Newton's
/// method comes back only slowly from near a pole.
constexpr double kShareOfWayToBoundary = 0.9;
/// A field that has left the domain is put back this far inside it: enough to evaluate, and little to undo.
constexpr double kInsideBoundary = 1 - 1e-3;

/// The least over the nodes of Model::distance_to_boundary. With no `from`, the distance is from zero.
double distance_to_boundary(const Model& model, const Nodes* from, const Nodes& change) {
  double least = kInfinity;
  for (int e = 0; e < change.elements(); ++e) {
    for (int j = 0; j < kNodes; ++j)
      least = std::min(least,
                       model.distance_to_boundary(from != nullptr ? from->at(e, j).q : 0, change.at(e, j).q));
  }
  return least;
}

/// The least width of a shock, over the distance in which q changes by its own size. An element in it then
/// still spans some 1e5 roundings of ln x.
constexpr double kThinnestShock = 1e-9;

/// A shock is 1/|e q| of that distance wide. Only a potential that softens lets |e q| grow so large.
SCREENMAP_KERNEL void add_shock_viscosity(const Model& model, std::span<const NodeBlock> blocks,
                                          std::span<TermBlock> terms) {
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    for (int j = 0; j < kNodes; ++j) {
      const Lanes excess = -kThinnestShock * model.operators(blocks[b], terms[b], j).feedback() - 1;
      terms[b].kinetic[j] += excess > 0 && terms[b].curvature[j] < 0 ? excess : 0;
    }
  }
}

/// Returns whether any weight has changed.
SCREENMAP_KERNEL bool choose_weights(const Model& model, std::span<const NodeBlock> blocks,
                                     std::span<const TermBlock> terms,
                                     std::span<Stabilisation> stabilisation) {
  bool has_changed = false;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const NodeBlock& block = blocks[b];
    const Stabilisation before = stabilisation[b];
    Lanes outward{};
    Lanes inward{};
    Lanes leaving{};
    stabilisation[b].peclet = Lanes{};
    for (int j = 0; j < kNodes && model.scales().feedback > 0; j += 2) {
      const auto operators = model.operators(block, terms[b], j);
      const Lanes peclet = operators.advection() * block.dx[j] / lanes::abs(operators.z_radial());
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
    if (b == 0) stabilisation[b].inner_weight[0] = 1;
    has_changed = has_changed || lanes::any((before.inner_weight != stabilisation[b].inner_weight) |
                                            (before.outer_weight != stabilisation[b].outer_weight) |
                                            (before.outflow_weight != stabilisation[b].outflow_weight));
  }
  return has_changed;
}

void clear_potential(std::span<TermBlock> terms) {
  for (TermBlock& block : terms) block.restoring = block.curvature = {};
}

SCREENMAP_KERNEL double element_residuals(const Discretisation& equations, std::span<double> rows) {
  const Element& reference = element();
  const Model& model = equations.problem().model;
  // A wall takes in the source itself.
  const double amplitude = model.wall() ? 0 : equations.amplitude();
  double carry = 0;
  for (std::size_t b = 0; b < equations.terms().size(); ++b) {
    const NodeBlock& block = equations.nodes().blocks()[b];
    const TermBlock& terms = equations.terms()[b];
    const NodeLanes& load = model.load(block, terms);
    NodeLanes fluxes;
    NodeLanes gains;
    for (int j = 0; j < kNodes; ++j) {
      const Lanes x2 = block.x[j] * block.x[j];
      const Lanes p = block.q_xi[j] * block.inverse_dx[j];
      const auto operators = model.operators(block, terms, j);
      fluxes[j] = x2 * p * operators.conductance();
      gains[j] =
          x2 * block.dx[j] * (terms.restoring[j] + operators.gradient_source() * p) - amplitude * load[j];
    }
    balance(reference, equations.stabilisation()[b], fluxes, gains, carry, &rows[b * kBlockSize]);
  }
  return carry;
}

}  // namespace

void Discretisation::place(const Problem& problem, const Field& field,
                           const Parametrisation& parametrisation) {
  problem_ = problem;
  parametrisation_ = parametrisation;
  pinned_element_ = parametrisation.pinned_break ? field.break_at(*parametrisation.pinned_break) : -1;
  move_mesh(field);
  stabilisation_.resize(nodes_.blocks().size());
  terms_.resize(nodes_.blocks().size());
  has_strong_far_field_ = false;
  const double x = nodes_.outermost().x;
  const bool has_ended = std::isfinite(problem.source->support());
  outer_density_ = has_ended ? 0 : problem.source->density(x);
  outer_decay_ = has_ended ? 1 : x * problem.source->decay_rate(x) - 2;
}

void Discretisation::move_mesh(const Field& field) {
  breaks_ = field.breaks;
  nodes_.place(field, *problem_.source);
  evaluated_.clear();
}

void Discretisation::evaluate(std::span<const double> unknowns) {
  if (evaluated_.size() == unknowns.size() &&
      std::memcmp(evaluated_.data(), unknowns.data(), unknowns.size_bytes()) == 0) {
    return;
  }
  evaluated_.assign(unknowns.begin(), unknowns.end());
  nodes_.evaluate(unknowns);
  amplitude_ = unknowns.back();
  has_terms_ = false;
}

void Discretisation::tabulate() {
  if (std::exchange(has_terms_, true)) return;
  problem_.model.tabulate(nodes_.blocks(), amplitude_, terms_);
  has_wall_terms_ = has_rows_ = false;
  if (problem_.model.wall()) clear_potential(terms_);
  if (problem_.model.has_steep_flux())
    linearise_steep_flux(problem_.model, nodes_.blocks(), amplitude_, terms_);
  if (thickens_shocks_ && !problem_.source->is_monotone() && problem_.model.has_self_interaction())
    add_shock_viscosity(problem_.model, nodes_.blocks(), terms_);
}

void Discretisation::resolve_wall() {
  if (std::exchange(has_wall_terms_, true)) return;
  clear_potential(terms_);
  fill_rows(wall_terms_.rows(evaluated_.size()));
  wall_terms_.resolve({problem_.model, nodes_.blocks(), stabilisation_, !problem_.source->rows().empty()},
                      evaluated_, terms_);
}

double Discretisation::step_to_boundary(std::span<const double> step) {
  if (!problem_.model.is_bounded()) return 1;
  step_nodes_ = nodes_;
  step_nodes_.evaluate(step);
  return std::min(1.0, kShareOfWayToBoundary * distance_to_boundary(problem_.model, &nodes_, step_nodes_));
}

void Discretisation::pull_inside(std::span<double> unknowns) {
  if (!problem_.model.is_bounded()) return;
  evaluate(unknowns);
  const double room = distance_to_boundary(problem_.model, nullptr, nodes_);
  if (room > 1) return;
  for (double& unknown : unknowns.first(unknowns.size() - 1)) unknown *= kInsideBoundary * room;
}

void Discretisation::choose_signs() {
  // A field is monotone everywhere if its source is, and otherwise where the mass drains it far faster than
  // the source feeds it. So is the ringing beyond a front that is not resolved.
  const Source& source = *problem_.source;
  if (source.is_monotone()) {
    for (TermBlock& block : terms_) {
      has_terms_ = has_terms_ && !lanes::any(block.sign != 1);
      block.sign = lanes::all(1);
    }
    return;
  }
  double sign = 0;
  double level = 0;
  for (int e = 0; e < nodes_.elements(); ++e) {
    if (const auto [x, q, p] = nodes_.at(e, 0); source.is_past_core(x)) {
      const bool is_ringing = std::abs(q) < kRingingShare * level;
      level = std::max(std::abs(q), kRingingShare * level);
      const double feed =
          amplitude_ * nodes_.get(&NodeBlock::load, e, 0) / (x * x * nodes_.get(&NodeBlock::dx, e, 0));
      const double drain = std::abs(problem_.model.potential_slope(std::copysign(level, q)).value);
      const bool is_free = feed == 0 || ((is_ringing || q * p < 0) && kFreeOfSource * std::abs(feed) < drain);
      if (!is_ringing || !is_free) sign = is_free ? std::copysign(1.0, q) : 0;
      if (!is_free) level = 0;
    }
    has_terms_ = has_terms_ && known_sign(e) == sign;
    terms_[e / kLanes].sign[e % kLanes] = sign;
  }
}

void Discretisation::choose(std::span<const double> unknowns) {
  evaluate(unknowns);
  choose_signs();
  tabulate();
  if (choose_weights(problem_.model, nodes_.blocks(), terms_, stabilisation_)) has_rows_ = false;
  greatest_peclet_ = 0;
  for (const Stabilisation& block : stabilisation_)
    greatest_peclet_ = std::max(greatest_peclet_, lanes::greatest(block.peclet));
  const auto [x, q, p] = nodes_.outermost();
  if (!has_strong_far_field_ &&
      kinetic_error(problem_.model, FarField::weak(problem_.model, 0, x, q).start()) > kStrongRobin) {
    has_strong_far_field_ = true;
    has_rows_ = false;
  }
  // The operators may have changed the equations that a wall is resolved against.
  has_wall_terms_ = has_wall_terms_ && !problem_.model.scales().any();
  if (problem_.model.wall()) resolve_wall();
}

Discretisation::RobinCondition Discretisation::robin_condition_at(double q) const {
  const double x = nodes_.outermost().x;
  const double size = std::abs(q);
  // The outflow is odd in q where the sign of q is known, as the terms of a TermBlock are.
  const double sign = known_sign(nodes_.elements() - 1);
  const Favourable model(problem_.model, sign == 0 ? q : sign);
  const double conductance = has_strong_far_field_ && size > 0
                                 ? -model.flux(FarField::strong(model, 0, x, size).start()) / size
                                 : x * decay_exponent(model, x, size);
  // What is left of the source outside adds its own flux. Without it, a tail that follows the source would
  // meet the outer radius in a boundary layer.
  const double absorption = x * x * x * model.stiffness(size) / conductance;
  const double inflow = x * x * x * problem_.model.coupling(q).value * outer_density_ /
                        (outer_decay_ + absorption + absorption / (1 + absorption));
  const double weight = stabilisation_.back().outflow_weight[kLanes - 1];
  return {weight * (conductance * q - amplitude_ * inflow), weight * conductance, -weight * inflow};
}

Discretisation::RobinCondition Discretisation::robin_condition() const {
  const double q = nodes_.outermost().q;
  RobinCondition outflow = robin_condition_at(q);
  // The FarField is itself an estimate, so this one entry of the Jacobian is a difference quotient.
  const double change = kDifferenceStep * q;
  if (std::isnormal(change) &&
      (has_strong_far_field_ || problem_.model.has_self_interaction() || problem_.model.has_coupling())) {
    outflow.by_q =
        (robin_condition_at(q + change).value - robin_condition_at(q - change).value) / (2 * change);
  }
  return outflow;
}

void Discretisation::fill_rows(std::span<double> rows) const {
  const double carry = element_residuals(*this, rows);
  rows[rows.size() - 2] = carry + robin_condition_at(nodes_.outermost().q).value;
  rows.back() = (pinned_element_ < 0 ? amplitude_ : nodes_.at(pinned_element_, 0).q) - parametrisation_.value;
}

void Discretisation::residual(std::span<const double> unknowns, std::span<double> rows) {
  evaluate(unknowns);
  tabulate();
  if (problem_.model.wall()) {
    resolve_wall();
    std::ranges::copy(wall_terms_.rows(), rows.begin());
    return;
  }
  rows_.resize(rows.size());
  if (!std::exchange(has_rows_, true)) fill_rows(rows_);
  std::ranges::copy(rows_, rows.begin());
}

}  // namespace screenmap
