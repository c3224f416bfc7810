#include "solver/adapt/error_estimator.hpp"

#include <algorithm>

#include "solver/adapt/error_norm.hpp"
#include "solver/adapt/overrun.hpp"

namespace screenmap {
namespace {

/// An error under this share of what would use up Z_r cannot pass for a fold.
constexpr double kFirmShare = 0.01;
/// Newton's method may leave this share of an element's own error, since that element will be replaced.
constexpr double kNewtonShareOfError = 0.01;
/// It never leaves more than this, so that the estimate of a poor element is not one of the residual.
constexpr double kLoosestNewton = 1e-3;
/// A residual that is blamed on an element counts this many times, which is enough to have that element
/// split.
constexpr double kBlamedResidual = 100;

double newton_share(double tolerance, double error) {
  return std::max(tolerance, std::min(kLoosestNewton, kNewtonShareOfError * error));
}

SCREENMAP_KERNEL void invert(std::span<double> values) {
  for (double& value : values) value = 1 / (value + kTiny);
}

/// The residual that each equation may keep.
SCREENMAP_KERNEL void fill_allowed_rows(std::span<const MeasureBlock> blocks, std::span<const double> allowed,
                                        std::span<double> rows) {
  double carry = 0;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const Lanes slope = lanes::load(&allowed[b * kLanes]);
    const NodeLanes& stiffness = blocks[b].stiffness;
    const Lanes ends = slope * stiffness[kDegree];
    double* first = &rows[b * kBlockSize];
    lanes::store(first, slope * stiffness[0] + Lanes{carry, ends[0], ends[1], ends[2]});
    for (int j = 1; j < kDegree; ++j) lanes::store(first + std::ptrdiff_t{kLanes} * j, slope * stiffness[j]);
    carry = ends[kLanes - 1];
  }
  rows[rows.size() - 2] = carry;
}

}  // namespace

void ErrorEstimator::estimate(const Discretisation& equations, const Accuracy& accuracy) {
  const int elements = equations.nodes().elements();
  indicators_.resize(static_cast<std::size_t>(elements));
  measures_.take(equations);

  least_margin_ = 1;
  for (auto indicator = indicators_.begin(); const MeasureBlock& block : measures_.blocks()) {
    for (int lane = 0; lane < kLanes; ++lane, ++indicator) {
      indicator->noise = accuracy.rounding * block.noise[lane];
      indicator->peak_flux = block.peak_flux[lane];
      indicator->jump = block.jump[lane];
      indicator->contact = -1;
      indicator->is_in_layer = false;
      indicator->inner_focus = indicator->outer_focus = {};
      indicator->roughness = block.slope_error[lane] / (block.greatest_slope[lane] + kTiny);
      indicator->is_firm =
          indicator->is_resolved() || block.slope_error[lane] < kFirmShare * block.fold_slope[lane];
      if (indicator->is_firm) least_margin_ = std::min(least_margin_, block.margin[lane]);
    }
  }
  if ((!accuracy.is_final || equations.problem().model.has_trivial_solution()) &&
      !equations.problem().source->is_monotone())
    add_inherited_noise(equations, accuracy);
  find_peak_and_reach(equations, accuracy);
  overrun_ = find_overrun(equations, indicators_);
  apply_error_norm(equations, accuracy, measures_, outer_radius(equations, accuracy), indicators_);
  heavy_norm_.clear();
  if (HeavyNorm::applies(equations.problem(), accuracy))
    heavy_norm_.relax(equations, accuracy, measures_, indicators_);

  worst_error_ = 0;
  for (const ErrorIndicator& indicator : indicators_)
    worst_error_ = max_or_nan(worst_error_, indicator.error);
}

/// q is summed from outside, so it bears the rounding of the greatest q beyond it. Inside a strong shock that
/// is far more than its own. It is borne for as long as it is within the tolerance of q at the centre. Where
/// a symmetry breaks only in a ring, q dies away inside it, and that rounding is all there is.
void ErrorEstimator::add_inherited_noise(const Discretisation& equations, const Accuracy& accuracy) {
  const Nodes& nodes = equations.nodes();
  const double bearable = equations.problem().model.has_trivial_solution()
                              ? kInfinity
                              : accuracy.tolerance * std::abs(nodes.at(0, 0).q);
  double greatest = 0;
  for (int e = nodes.elements() - 1; e >= 0; --e) {
    const double size = std::abs(nodes.at(e, kDegree).q);
    greatest = std::max(greatest, size);
    const double inherited =
        kRounding * (greatest - size) * std::min(1.0, measures_(&MeasureBlock::cancellation, e));
    indicators_[e].noise = std::max(indicators_[e].noise, std::min(accuracy.rounding * inherited, bearable));
  }
}

void ErrorEstimator::find_peak_and_reach(const Discretisation& equations, const Accuracy& accuracy) {
  const Nodes& nodes = equations.nodes();
  peak_flux_ = 0;
  peak_energy_ = 0;
  reach_q_ = 0;
  for (int e = 0; e < nodes.elements(); ++e) {
    peak_flux_ = std::max(peak_flux_, indicators_[e].peak_flux);
    const Sample end = nodes.at(e, kDegree);
    peak_energy_ = std::max(peak_energy_, end.energy());
    if (reach_q_ == 0 && end.x >= accuracy.reach &&
        equations.problem().model.operators(end).strengths().largest() < 1)
      reach_q_ = std::abs(end.q);
  }
}

std::span<const double> ErrorEstimator::weigh(const Discretisation& equations, double tolerance) {
  allowed_.resize(indicators_.size());
  std::ranges::transform(indicators_, allowed_.begin(), [&](const ErrorIndicator& indicator) {
    return std::max(newton_share(tolerance, indicator.error) * indicator.scale, indicator.noise);
  });
  return weights_for_allowed(equations, tolerance);
}

void ErrorEstimator::blame(std::span<const double> rows, double tolerance) {
  for (std::size_t e = 0; e < indicators_.size(); ++e) {
    for (std::size_t j = 0; j < kDegree; ++j) {
      const double residual = std::abs(rows[Field::index(e, j)] * weights_[Field::index(e, j)]);
      if (residual > 1)
        indicators_[e].error = std::max(indicators_[e].error, kBlamedResidual * residual * tolerance);
    }
    worst_error_ = max_or_nan(worst_error_, indicators_[e].error);
  }
}

std::span<const double> ErrorEstimator::weigh_roughly(const Discretisation& equations,
                                                      const Accuracy& accuracy, double tolerance) {
  measures_.take(equations);
  allowed_.resize(measures_.blocks().size() * kLanes);
  fill_rough_scales(equations, accuracy, measures_, allowed_);
  for (std::size_t b = 0; b < measures_.blocks().size(); ++b) {
    const MeasureBlock& block = measures_.blocks()[b];
    for (int lane = 0; lane < kLanes; ++lane) {
      double& scale = allowed_[b * kLanes + lane];
      scale = std::max(newton_share(tolerance, block.slope_error[lane] / scale) * scale,
                       accuracy.rounding * block.noise[lane]);
    }
  }
  return weights_for_allowed(equations, tolerance);
}

std::span<const double> ErrorEstimator::weights_for_allowed(const Discretisation& equations,
                                                            double tolerance) {
  weights_.resize(allowed_.size() * kDegree + 2);
  fill_allowed_rows(measures_.blocks(), allowed_, weights_);
  if (equations.problem().model.wall()) {
    const WallTerms& wall = equations.wall_terms();
    for (std::size_t row = 0; row < weights_.size(); ++row)
      weights_[row] = weights_[row] * wall.row_scales()[row] + wall.row_noise()[row];
  }
  weights_[0] = weights_[Field::index(0, 1)];
  weights_.back() = tolerance * std::abs(equations.parametrisation().value);
  invert(weights_);
  return weights_;
}

}  // namespace screenmap
