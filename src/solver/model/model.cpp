#include "solver/model/model.hpp"

#include <stdexcept>
#include <utility>

namespace screenmap {
namespace {

/// Some ten roundings.
constexpr double kShortOfPole = 1 - 2e-15;

/// G counts as steep if it grows faster than this power of q′, at the next multiple of its scale. The paper's
/// power is 2.
constexpr double kSteepPower = 2.5;
constexpr double kStrongGradient = 30;
/// A node whose own V″ − β′ λ s is negative by this many times its diffusion cannot be part of a stable
/// field.
constexpr double kUnstableNode = 4;

SCREENMAP_KERNEL void rectify_all(std::span<const NodeBlock> nodes, std::span<TermBlock> terms) {
  const Lanes one = lanes::all(1);
  for (std::size_t b = 0; b < nodes.size(); ++b) {
    TermBlock& block = terms[b];
    const Lanes sign = block.sign;
    for (int j = 0; j < kNodes; ++j) {
      const Lanes p = nodes[b].q_xi[j] * nodes[b].inverse_dx[j];
      const Lanes reflection = sign * nodes[b].q[j] < 0 ? -one : one;
      block.q[j] = reflection * nodes[b].q[j];
      block.p[j] = sign * p > 0 ? -p : p;
      block.restoring[j] = reflection;
    }
  }
}

SCREENMAP_KERNEL void couple_all(std::span<const NodeBlock> nodes, double amplitude,
                                 std::span<TermBlock> terms) {
  for (std::size_t b = 0; b < nodes.size(); ++b) {
    const NodeBlock& at = nodes[b];
    for (int j = 0; j < kNodes; ++j) {
      const Lanes density = amplitude * shape_at(at, j);
      terms[b].load[j] = terms[b].coupling[j] * at.load[j];
      terms[b].curvature[j] -= terms[b].coupling_slope[j] * density;
    }
  }
}

/// A symmetron's equation has a false root at the top of its potential. Where the mass outweighs diffusion,
/// it would hold any node that an interpolation left near it. Such a node is linearised about the bottom of
/// the well instead.
SCREENMAP_KERNEL void leave_false_vacuum(const StrongField& well, const Jet<double>& top,
                                         std::span<const NodeBlock> nodes, double amplitude,
                                         std::span<TermBlock> terms) {
  const double away = well.limit > 0 ? -1 : 1;
  for (std::size_t b = 0; b < nodes.size(); ++b) {
    const NodeBlock& at = nodes[b];
    TermBlock& block = terms[b];
    for (int j = 0; j < kNodes; ++j) {
      const Lanes density = amplitude * shape_at(at, j);
      const Lanes depth = lanes::abs(block.coupling_slope[j]) * away * density - top.first;
      const Lanes give = element().stiffness[j] / element().weight[j] * at.inverse_dx[j] * at.inverse_dx[j];
      const Lanes distance = lanes::max(away * (at.q[j] - well.limit), Lanes{});
      const auto is_trapped = 3 * well.quartic * distance * distance + kUnstableNode * give < depth;
      if (!lanes::any(is_trapped)) continue;
      const Lanes bottom = well.limit + away * lanes::sqrt(lanes::max(depth, Lanes{}) / well.quartic);
      block.restoring[j] = is_trapped
                               ? top.value + 2 * depth * (at.q[j] - bottom) + block.coupling[j] * density
                               : block.restoring[j];
      block.curvature[j] = is_trapped ? 2 * depth : block.curvature[j];
    }
  }
}

}  // namespace

Model::Model(const QuadraticOperators& quadratic, std::shared_ptr<const KineticFunction> kinetic,
             std::shared_ptr<const PotentialFunction> potential)
    : quadratic_(quadratic),
      kinetic_(std::move(kinetic)),
      potential_(std::move(potential)),
      strong_field_(potential_->strong_field()),
      kinetic_scale_(kinetic_->scale()),
      pole_(kinetic_->greatest_gradient()),
      steepest_(kShortOfPole * pole_),
      mass2_(potential_->slope(0).first),
      mass_(std::sqrt(mass2_)),
      anharmonicity_(0.5 * potential_->slope(0).second),
      weakens_above_(potential_->weakens(1)),
      weakens_below_(potential_->weakens(-1)),
      has_self_interaction_(anharmonicity_ != 0 || weakens_above_ ||
                            std::isfinite(self_interaction_onset(1 + mass2_))),
      has_coupling_(potential_->has_coupling()),
      is_bounded_(std::isfinite(potential_->domain().low) || std::isfinite(potential_->domain().high)) {
  if (has_kinetic_screening()) {
    const double strong = kStrongGradient / kinetic_scale_;
    has_steep_flux_ =
        std::isfinite(pole_) || strong * kinetic_at(strong).first > kSteepPower * kinetic_at(strong).value;
  }
  if (has_coupling_ && strong_field_.table == nullptr && potential_->coupling(0).first == 0) {
    throw std::invalid_argument(
        "the coupling must have a slope at q = 0, or the solver cannot tell where it starts to matter");
  }
}

std::string Model::key() const {
  std::string key(reinterpret_cast<const char*>(&quadratic_), sizeof quadratic_);
  kinetic_->identify(key);
  potential_->identify(key);
  return key;
}

void Model::tabulate(std::span<const NodeBlock> nodes, double amplitude, std::span<TermBlock> terms) const {
  rectify_all(nodes, terms);
  kinetic_->tabulate(terms);
  if (strong_field_.saturates && has_coupling_ && !wall()) {
    // Continued as an odd function, a symmetron's V′ would have a second well.
    for (std::size_t b = 0; b < nodes.size(); ++b) {
      const NodeLanes rectified = std::exchange(terms[b].q, nodes[b].q);
      terms[b].restoring.fill(lanes::all(1));
      potential_->tabulate(terms.subspan(b, 1));
      terms[b].q = rectified;
    }
  } else if (!wall() || has_coupling_) {
    potential_->tabulate(terms);
  }
  if (has_coupling_) couple_all(nodes, amplitude, terms);
  if (strong_field_.quartic > 0)
    leave_false_vacuum(strong_field_, potential_slope(strong_field_.limit), nodes, amplitude, terms);
}

double Model::distance_to_boundary(double q, double change) const {
  const Range domain = potential_->domain();
  return change == 0 ? kInfinity : ((change > 0 ? domain.high : domain.low) - q) / change;
}

}  // namespace screenmap
