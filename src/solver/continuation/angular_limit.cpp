#include "solver/continuation/angular_limit.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// The root is located to this in ln λ, and the mesh may move it by the next. That leaves room in the 1e-3
/// promised for `delta_stable`.
constexpr double kLimitPrecision = 3e-4;
constexpr double kLimitMeshError = 5e-4;
/// Where the mesh may move it by more, the tolerance is this many times finer, but no finer than the next.
constexpr double kFinerLimit = 100;
constexpr double kFinestLimit = 1e-8;
/// A root is extrapolated to from no further than this, since another place may take over as the weakest on
/// the way.
constexpr double kFarthestLimit = 0.05;
/// The same where more than one place is known to compete: in a source with a structure of its own, or under
/// K-mouflage.
constexpr double kFarthestContestedLimit = 1e-3;
/// The error of a secant is its two distances to the root times the bend of g. That counts as the first of
/// these until a third value shows it, and as at least the second, since three values far apart may show too
/// little. Both grow where g is steep, or an end is near.
constexpr double kUnknownBend = 0.5;
constexpr double kLeastBend = 0.03;
/// A secant from a value beyond this may be far steeper than g is at the root, as it is from beside a fold.
constexpr double kLinearG = 0.3;
/// A g that rises more slowly than this only creeps toward zero, as in a cone, so its root must be bracketed.
constexpr double kLeastRise = 0.05;
/// A step covers at most two decades of λ. Where Z_θ may recover it covers −g, in which terms that go as λ
/// cannot use up the margin, or else the next.
constexpr double kLongestSearchStep = 4.6;
constexpr double kShortSearchStep = 0.5;
/// Enough short steps for 80 decades of λ.
constexpr std::size_t kMostValues = 400;
/// An amplitude that cannot be solved for is moved half way back, at most so many times in one search.
constexpr int kMostUnsolved = 4;
/// A step has stayed on its sheet if its peak is within this, in ln q, of what the tangent foretold.
constexpr double kStepSlack = 0.5;
/// A margin of 1 counts as this g, so that a secant through it is finite.
constexpr double kLowestG = -30;
/// About a megabyte.
constexpr std::size_t kMostKnownLimits = 1 << 12;

double g_of(double margin) { return std::max(kLowestG, std::log1p(-margin)); }

double stable_amplitude(const AngularDoubt& doubt) {
  return doubt.stable.unknowns.empty() ? 0 : doubt.stable.amplitude();
}

}  // namespace

AngularLimit::Result AngularLimit::find(const Problem& problem, const Stretch& stretch, double amplitude,
                                        const Accuracy& accuracy) {
  if (stretch.doubt != nullptr && stable_amplitude(*stretch.doubt) >= stretch.end)
    return {Result::Kind::none};
  // What the way to a solved point has shown depends on its amplitude.
  const bool is_shared =
      stretch.doubt == nullptr || stretch.doubt->margins.empty() || std::isfinite(stretch.end);
  std::tuple key(problem.model.key(), problem.source->is_smoothed(), stretch.end,
                 stretch.doubt == nullptr ? -1 : stable_amplitude(*stretch.doubt));
  if (const auto found = known_.find(key); is_shared && found != known_.end()) {
    const Known& known = found->second;
    if (known.shape == problem.source->shape() && known.accuracy == accuracy &&
        std::log(amplitude) > known.reach)
      return known.result;
  }

  reach_ = -kInfinity;
  work_ = 0;
  smoothing_error_ = kNaN;
  last_ = std::log(stretch.end);
  Result result = search(problem, stretch, amplitude, accuracy, start(problem, stretch, accuracy));
  if (result.error > kLimitMeshError) {
    Accuracy finer = accuracy;
    finer.tolerance = std::max(kFinestLimit, accuracy.tolerance / kFinerLimit);
    first_rise_ = std::max(kLeastRise, root().rise);
    values_.clear();
    result = search(problem, stretch, amplitude, finer, std::log(result.amplitude));
  }
  result.smoothing_error = smoothing_error_;
  if (known_.size() == kMostKnownLimits) known_.clear();
  if (is_shared && std::log(amplitude) > reach_)
    known_.insert_or_assign(std::move(key), Known{problem.source->shape(), accuracy, result, reach_});
  return result;
}

double AngularLimit::start(const Problem& problem, const Stretch& stretch, const Accuracy& accuracy) {
  values_.clear();
  first_rise_ = 1;
  start_ = Start::nothing;
  is_unique_ = has_unique_solution(problem);
  if (stretch.doubt == nullptr) {
    if (const auto estimate = shots_.estimate_angular_limit(problem)) {
      first_rise_ = estimate->rise;
      return std::log(estimate->amplitude);
    }
  } else if (stable_amplitude(*stretch.doubt) > 0) {
    state_.field = stretch.doubt->stable;
    if (branch_.resume(problem, accuracy, state_)) start_ = Start::state;
    const auto& margins = stretch.doubt->margins;
    if (start_ == Start::nothing || margins.empty()) return state_.log_amplitude();
    if (margins.front().log_amplitude > state_.log_amplitude())
      record({state_.log_amplitude(),
              g_of(Interpolant(branch_.solver(), branch_.field(), accuracy).least_angular_margin())});
    for (const auto& [t, margin] : margins) record({t, g_of(margin)});
    return next(stretch);
  }
  return std::log(branch_.linear_amplitude(problem).value_or(kNaN));
}

void AngularLimit::record(const Value& value) {
  if (values_.empty()) std::tie(below_.t, above_.t) = std::pair(-kInfinity, kInfinity);
  values_.push_back(value);
  (value.g < 0 ? below_ : above_) = value;
}

bool AngularLimit::take_state(const Accuracy& accuracy) {
  state_.field = branch_.field();
  start_ = state_.linearise(branch_.solver(), accuracy) == Stability::stable ? Start::state : Start::nothing;
  return start_ == Start::state;
}

bool AngularLimit::step_to(const Problem& problem, double t, const Accuracy& accuracy) {
  if (start_ == Start::nothing || (start_ == Start::field && !take_state(accuracy))) return false;
  const double foretold =
      std::log(state_.tests.peak) + std::max(0.0, t - state_.log_amplitude()) * state_.tests.growth;
  const bool is_solved = branch_.step(problem, std::exp(t), accuracy, state_);
  work_ += branch_.solver().work().element_steps;
  start_ = Start::field;
  return is_solved &&
         (is_unique_ || (take_state(accuracy) && std::log(state_.tests.peak) < foretold + kStepSlack));
}

bool AngularLimit::evaluate(const Problem& problem, double t, const Accuracy& accuracy) {
  if (!step_to(problem, t, accuracy)) {
    const ContinuationResult result = branch_.find(problem, std::exp(t), accuracy);
    work_ += result.work;
    start_ = result.status == Status::solved && !result.is_trivial ? Start::field : Start::nothing;
    if (result.is_trivial) record({t, kLowestG});
    if (start_ == Start::nothing) return result.is_trivial;
  }
  const Interpolant field(branch_.solver(), branch_.field(), accuracy);
  const double margin = field.least_angular_margin();
  smoothing_error_ = field.smoothing_error();
  trace()(Trace::Level::search, "at lambda {:.9g} the angular margin is {:.4g}", std::exp(t), margin);
  record({t, g_of(margin)});
  return true;
}

/// From the line through the last two values, or the parabola through the last three.
AngularLimit::Root AngularLimit::root() const {
  const std::size_t count = values_.size();
  const Value now = values_.back();
  if (count == 1) return {now.t - now.g / first_rise_, first_rise_, kInfinity};
  const Value before = values_[count - 2];
  const double rise = (now.g - before.g) / (now.t - before.t);
  const double t = now.t - now.g / rise;
  if (std::abs(before.g) > kLinearG && std::abs(now.g) > kLimitPrecision) return {t, rise, kInfinity};
  const double distance = std::abs(t - now.t);
  if (distance > kFarthestLimit && count == 2) return {t, rise, distance};
  const double spread =
      distance * std::abs(t - before.t) * std::max({1.0, rise, 1 / (last_ - t + kLimitPrecision)});
  if (count == 2) return {t, rise, std::min(distance, kUnknownBend * spread)};
  const Value first = values_[count - 3];
  const double change =
      now.g * before.g * (1 / rise - (before.t - first.t) / (before.g - first.g)) / (now.g - first.g);
  if (!(std::abs(change) < distance)) return {t, rise, distance};
  return {t + change, rise,
          distance > kFarthestLimit ? distance : std::max(std::abs(change), kLeastBend * spread)};
}

double AngularLimit::next(const Stretch& stretch) const {
  const Value now = values_.back();
  const auto [t, rise, error] = root();
  const bool is_between = rise > 0 && t > below_.t && t < above_.t;
  if (std::isinf(above_.t)) {
    const double longest = stretch.doubt != nullptr ? std::clamp(-now.g, kShortSearchStep, kLongestSearchStep)
                                                    : kLongestSearchStep;
    return std::min(is_between && rise > kLeastRise ? t : kInfinity, now.t + longest);
  }
  if (std::isinf(below_.t)) return std::max(is_between ? t : -kInfinity, now.t - kLongestSearchStep);
  // Interpolation must halve its steps, or give way to bisection.
  const std::size_t count = values_.size();
  const bool is_closing =
      count < 3 || std::abs(t - now.t) < 0.5 * std::abs(values_[count - 2].t - values_[count - 3].t);
  return is_between && is_closing ? t : 0.5 * (below_.t + above_.t);
}

AngularLimit::Result AngularLimit::search(const Problem& problem, const Stretch& stretch, double amplitude,
                                          const Accuracy& accuracy, double t) {
  const double target = std::log(amplitude);
  for (int unsolved = 0; values_.size() < kMostValues && work_ < Work::kElementSteps && !std::isnan(t);) {
    t = std::min(t, last_);
    if (!evaluate(problem, t, accuracy)) {
      // The step may have passed an end of the branch that lies beyond the point.
      if (std::isinf(last_)) reach_ = kInfinity;
      if (std::isinf(last_) && t > target) {
        t = target;
        continue;
      }
      if (++unsolved > kMostUnsolved) break;
      t = values_.empty() ? t - kShortSearchStep : 0.5 * (t + values_.back().t);
      continue;
    }
    const Root found = root();
    const bool is_contested = !problem.source->is_top_hat() || problem.model.scales().kinetic > 0;
    const bool is_located = (!is_contested || std::abs(found.t - t) < kFarthestContestedLimit) &&
                            found.rise > kLeastRise && found.t > below_.t && found.t < above_.t &&
                            found.error < kLimitPrecision;
    if (is_located || above_.t - below_.t < 2 * kLimitPrecision) {
      const double limit = is_located ? found.t : 0.5 * (below_.t + above_.t);
      if (limit > last_) return {Result::Kind::none};
      const auto [culprit, error] =
          Interpolant(branch_.solver(), branch_.field(), accuracy).angular_weakness();
      return {Result::Kind::found, std::exp(limit), culprit, is_located ? error / found.rise : kInfinity};
    }
    if (std::isinf(above_.t)) {
      // Just beyond the point, the root is still sought. It may be one that a finer mesh puts before it.
      const double passed = t - kFarthestLimit;
      if (t < last_) reach_ = std::max(reach_, passed);
      if (t >= last_ || passed >= target || (t >= target && std::isinf(reach_))) return {Result::Kind::none};
    }
    t = next(stretch);
  }
  return {};
}

}  // namespace screenmap
