#include "solver/continuation/event_detector.hpp"

#include <algorithm>
#include <utility>

namespace screenmap {
namespace {

// The length of a step. The predictor is exact for a power of λ, so the bounds are on what is not one.

/// Two decades of λ, and half that once adverse terms have taken the margin under kUntouchedMargin.
constexpr double kLongestStep = 4.6;
constexpr double kUntouchedMargin = 0.9;
/// A doubling, where the field is steep, grows in a shock, or has more instability than kSlightInstability.
constexpr double kCautiousStep = 0.7;
constexpr double kSlightInstability = 0.1;
/// The e-folds by which a step may widen the screened region, since the far field is extended by a guess.
constexpr double kMostWidening = 3;
/// The share of the way to an anchor that a moving layer may cover, lest the elements between them collapse.
constexpr double kLayerShareOfRoom = 0.4;
/// The share of the way to an estimated end that one step covers. The rest allows for an estimate that
/// is too long.
constexpr double kShareOfGap = 0.88;
/// The same for a turning point that is yet to be bracketed. It is less, since the step may land past two of
/// them.
constexpr double kShareOfWayToTurn = 0.7;
/// The multiple of the way to a turning point that is meant to pass it. Estimates are seldom short by more.
constexpr double kPastTurn = 1.3;

/// Where V″ vanishes at the edge of the domain, a heavy field takes ever more steps over ever less λ to get
/// there. It has arrived once it is within this share of the edge, and its tangent leads there within this in
/// ln λ.
constexpr double kNearDomainEdge = 1e-2;
constexpr double kAtDomainEdge = 1e-6;

// Folds.

/// Z_r vanishes as the square root of the distance in λ, so the estimated distance closes at the rate 1; or
/// linearly in q, at ½. Other powers give rates up to the last, and show in the trend once the margin is
/// under ½.
constexpr double kSlowestClosing = 0.5;
constexpr double kFastestClosing = 4;
constexpr double kTrendMargin = 0.5;
/// Two margins must differ by this factor for their trend to stand above their noise, and a margin that has
/// grown by kClearRise is not falling.
constexpr double kClearFall = 1.7;
constexpr double kClearRise = 1.2;
/// The tangent's gap is trusted if it has shrunk by this factor meanwhile, and lies within these multiples of
/// the gaps that a square root and a straight line through the margins give, which bound the true one.
constexpr double kClearClosing = 1.3;
constexpr double kLeastOfRootGap = 0.3;
constexpr double kMostOfLineGap = 2;
/// Three estimates of a gap agree if they are within this factor.
constexpr double kGapAgreement = 1.2;
/// The greatest margin at which a fold is believed when it is near.
constexpr double kFoldMargin = 0.02;
/// A fold may be extrapolated to from this margin and this gap, if the error is under half of kNear.
constexpr double kFarFoldMargin = 0.05;
constexpr double kFarthestFold = 1e-3;
/// Under a heavy mass the tangent's gap may be rounding noise, which would hold the steps back for ever. It
/// is a false alarm if a step over half of it leaves the gap no shorter, and the margin above this share of
/// what it was. After so many, the margins themselves bound the steps from below.
constexpr double kLevelMargin = 0.95;
constexpr int kMostFalseAlarms = 2;
/// A margin that has been under this share of what it is has come back from a fold, and its fall foretells
/// nothing.
constexpr double kAvertedMargin = 0.01;
/// A fold that a weak operator may avert at the last moment is approached this closely, if that can be done.
constexpr double kAvertableNear = 1e-7;
/// A steep branch is heading for its fold unless a turning point seems this many times nearer. That is not
/// asked of the last, long extrapolation, whose error covers either end.
constexpr double kTurnComesFirst = 3;

// Turning points.

/// Under this sensitivity a field is linear but for noise. Its excess over 1 must grow by kSteepening to
/// count.
constexpr double kLinearSensitivity = 1.01;
constexpr double kSteepening = 1.1;
/// No step toward a turn raises the sensitivity by this factor. The mesh has reached a new place instead, and
/// a step of kProbingStep measures the trend there.
constexpr double kLeap = 1e4;
constexpr double kProbingStep = 1e-3;
/// A sensitivity that falls from above this, with no fold about, marks a near turn.
constexpr double kNearTurn = 6;

// A screening radius that runs away, in ln x.

/// From here on its growth may be told from that of a turn, and from kRunawayRadius on it may be
/// extrapolated.
constexpr double kWideRadius = 3;
constexpr double kRunawayRadius = 10;

/// TestFunctions::fold_gap holds near the fold. This is what it comes to at any margin, if Z_r² is linear in
/// λ.
double root_law_gap(const TestFunctions& tests) {
  const double z = tests.margin;
  return z < kUntouchedMargin ? tests.fold_gap * (1 + z) * std::log1p(-z * z) / (z * std::log1p(-z))
                              : tests.fold_gap;
}

}  // namespace

void EventDetector::start(const ContinuationState& first) {
  records_.clear();
  turn_.reset();
  false_alarms_ = 0;
  record(first, 0, std::nullopt);
}

void EventDetector::record(const ContinuationState& reached, double length, std::optional<double> turn_gap) {
  records_.push_back({reached.log_amplitude(), reached.arclength_rate(), reached.tests});
  last_length_ = length;
  estimate_distance_to_fold(reached);
  extrapolate_fold(reached);
  estimate_distance_to_turn(reached, turn_gap);
  estimate_distance_to_horizon(reached);
  if (turn_)
    record_turn(reached, {turn_->kind, turn_->gap - (reached.log_amplitude() - before().log_amplitude),
                          turn_->error, true});
}

void EventDetector::record_turn(const ContinuationState& state, const EventEstimate& turn) {
  turn_ = turn;
  to_turn_ = std::min(to_turn_, 2 * turn.gap * state.arclength_rate());
}

void EventDetector::estimate_distance_to_fold(const ContinuationState& state) {
  const TestFunctions& now = state.tests;
  const double length = root_law_gap(now) * state.arclength_rate();
  double closing = state.is_steep() ? kSlowestClosing : 1;
  if (last_length_ > 0 && std::isfinite(before().tests.fold_gap) && now.margin < kTrendMargin) {
    closing = std::clamp((root_law_gap(before().tests) * before().arclength_rate - length) / last_length_,
                         kSlowestClosing, kFastestClosing);
  }
  // Z_r is linear in q only if the sensitivity grows as the reciprocal of the margin.
  if (state.is_steep()) closing = std::max(closing, 1 - now.sensitivity * now.margin);
  // The trend itself flattens on the way, so from afar it overshoots.
  const bool is_far = closing < 1 && !state.is_steep() && now.margin > kFarFoldMargin;
  const bool was_to_halve_gap = last_length_ > 0.5 * to_fold_;
  to_fold_ = length / (is_far ? std::sqrt(closing) : closing);

  if (was_to_halve_gap && now.fold_gap > before().tests.fold_gap &&
      now.margin > kLevelMargin * before().tests.margin)
    ++false_alarms_;
  if (false_alarms_ <= kMostFalseAlarms) return;
  if (const Record* earlier = last_with_margin_over(kClearRise * now.margin)) {
    const double fall = earlier->tests.margin / now.margin;
    const double by_root = (state.log_amplitude() - earlier->log_amplitude) / (fall * fall - 1);
    to_fold_ = std::max(to_fold_, 0.5 * by_root * state.arclength_rate());
  }
  // The same noise may hold the margin up, and so hide the fold of a level interior from a long step.
  to_fold_ = std::min(to_fold_, std::max(kNear, now.gap_at_rest) * state.arclength_rate());
}

const EventDetector::Record* EventDetector::last_with_margin_over(double margin) const {
  const auto found = std::find_if(records_.rbegin(), records_.rend(),
                                  [&](const Record& one) { return one.tests.margin > margin; });
  return found == records_.rend() ? nullptr : &*found;
}

void EventDetector::extrapolate_fold(const ContinuationState& state) {
  const TestFunctions& now = state.tests;
  fold_ = {BranchEnd::fold, kInfinity, kInfinity};
  const Record* earlier = last_with_margin_over(kClearFall * now.margin);
  if (earlier == nullptr || !std::isfinite(now.fold_gap) || now.margin > kClearRise * before().tests.margin)
    return;

  const auto was_averted = [&](const Record& one) { return one.tests.margin < kAvertedMargin * now.margin; };
  if (std::any_of(earlier, &std::as_const(records_).back(), was_averted)) return;

  // Three estimates, which agree if Z_r² is linear in ln λ: the tangent's, the same scaled by how it has
  // fared since that earlier state, and the margins' own.
  const double since = std::max(0.0, state.log_amplitude() - earlier->log_amplitude);
  const double fall = earlier->tests.margin / now.margin;
  const double by_root = since / (fall * fall - 1);
  const double by_line = since / (fall - 1);
  const double by_trend = now.fold_gap * since / (earlier->tests.fold_gap - now.fold_gap);
  const bool tangent_is_sound = earlier->tests.fold_gap > kClearClosing * now.fold_gap &&
                                now.fold_gap > kLeastOfRootGap * by_root &&
                                now.fold_gap < kMostOfLineGap * by_line;
  const auto [least, greatest] =
      tangent_is_sound ? std::minmax({now.fold_gap, by_trend, by_root}) : std::minmax({by_root, by_line});
  fold_.is_regular = tangent_is_sound && greatest < kGapAgreement * least;
  fold_.gap = fold_.is_regular ? now.fold_gap : greatest;
  fold_.error = fold_.is_regular ? greatest - least : 0.5 * greatest;
  if (now.margin < kFoldMargin) to_fold_ = std::max(to_fold_, 0.5 * fold_.gap * state.arclength_rate());
}

void EventDetector::estimate_distance_to_turn(const ContinuationState& state,
                                              std::optional<double> turn_gap) {
  const TestFunctions& now = state.tests;
  to_turn_ = kInfinity;
  if (!state.is_steep()) {
    // If λ were a parabola in q, the sensitivity would be ½ + ½/√(1 − λ/λ_turn).
    const bool is_steepening =
        last_length_ == 0 || now.sensitivity - 1 > kSteepening * (before().tests.sensitivity - 1);
    if (now.sensitivity > kLinearSensitivity && is_steepening)
      to_turn_ = -std::log1p(-1 / std::pow(2 * now.sensitivity - 1, 2));
    return;
  }
  if (last_length_ == 0) return;

  // In a run toward an unbounded end dλ/dq falls too, but exponentially, while the screening radius grows.
  const double steepening = now.sensitivity / before().tests.sensitivity;
  if (now.log_radius > std::max(kWideRadius, before().tests.log_radius + 0.5 * std::log(steepening))) return;
  if (turn_gap) {
    if (*turn_gap > 0) to_turn_ = 2 * *turn_gap * state.arclength_rate();
  } else if (steepening > 1) {
    to_turn_ = steepening > kLeap ? kProbingStep : last_length_ / (steepening - 1);
  }
}

void EventDetector::estimate_distance_to_horizon(const ContinuationState& state) {
  to_horizon_ = kInfinity;
  if (last_length_ == 0) return;
  const double now = state.tests.log_radius;
  const double earlier = before().tests.log_radius;
  if (std::isfinite(earlier) && now > std::max(earlier, kRunawayRadius))
    to_horizon_ = last_length_ * (std::log(kHorizon) - now) / (now - earlier);
}

double EventDetector::longest_step_but_for_turn(const ContinuationState& state) const {
  const TestFunctions& now = state.tests;
  const double rate = state.arclength_rate();
  double length = now.margin < kUntouchedMargin ? 0.5 * kLongestStep : kLongestStep;
  if (now.instability > 0)
    length = std::min(length, kCautiousStep + std::max(0.0, std::log(kSlightInstability / now.instability)));
  if (state.is_steep()) length = std::min(length, kCautiousStep);
  if (state.has_shock()) length = std::min(length, kCautiousStep * rate / std::max(1.0, now.growth));
  length = std::min({length, to_horizon_, kShareOfGap * now.charge_gap * rate,
                     kLayerShareOfRoom * state.tangent.motion.room * rate});
  const double widening = last_length_ > 0 ? now.log_radius - std::max(before().tests.log_radius, 0.0) : 0;
  return widening > 0 ? std::min(length, kMostWidening * last_length_ / widening) : length;
}

double EventDetector::longest_step(const ContinuationState& state) const {
  return std::min({longest_step_but_for_turn(state), kShareOfGap * to_fold_,
                   (turn_ ? kShareOfGap : kShareOfWayToTurn) * to_turn_});
}

std::optional<double> EventDetector::step_past_turn(const ContinuationState& state, double reach) const {
  const double length = kPastTurn * to_turn_;
  const bool is_next = !turn_ && state.is_steep() && to_turn_ < reach &&
                       length < std::min(longest_step_but_for_turn(state), kShareOfGap * to_fold_);
  return is_next ? std::optional(length) : std::nullopt;
}

bool EventDetector::has_passed_near_turn() const {
  return std::ranges::adjacent_find(records_, [](const Record& one, const Record& next) {
           return one.tests.sensitivity > std::max(kNearTurn, next.tests.sensitivity) &&
                  one.tests.margin > kFarFoldMargin;
         }) != records_.end();
}

bool EventDetector::has_erratic_margin() const {
  return std::ranges::adjacent_find(records_, [](const Record& one, const Record& next) {
           return one.tests.margin < kFarFoldMargin && next.tests.margin > kClearFall * one.tests.margin;
         }) != records_.end();
}

bool EventDetector::is_at_fold(const ContinuationState& state, double near) const {
  const TestFunctions& now = state.tests;
  const bool is_near =
      now.margin < kFoldMargin && fold_.gap < (now.may_avert_fold && near == kNear ? kAvertableNear : near);
  const bool is_sharp = !now.may_avert_fold && now.margin < kFarFoldMargin && fold_.gap < kFarthestFold &&
                        fold_.error < 0.5 * kNear;
  return (is_near || is_sharp) &&
         (to_fold_ < kTurnComesFirst * to_turn_ || !state.is_steep() || near > kFarthestFold);
}

std::optional<EventEstimate> EventDetector::event_within(const Model& model, const ContinuationState& state,
                                                         double near) const {
  if (turn_) return turn_;
  // Of a fold that is not regular only a bound is known, and the middle of that range is given.
  if (is_at_fold(state, near))
    return fold_.is_regular ? fold_ : EventEstimate{fold_.kind, fold_.error, fold_.error};

  const TestFunctions& now = state.tests;
  const auto estimate = [](BranchEnd kind, double gap) { return EventEstimate{kind, gap, 0.5 * gap}; };
  if (const StrongField& strong = model.strong_field(); strong.ends_branch && state.is_steep()) {
    const BranchPoint at = BranchPoint::of(state, now.steepest_break);
    const double gap = (strong.limit - at.q) * at.slope;
    if (model.gap(at.q) < kNearDomainEdge && gap >= 0 && gap < kAtDomainEdge)
      return EventEstimate{BranchEnd::domain_edge, 0.5 * gap, 0.5 * gap, true};
  }
  if (now.charge_gap < near)
    return estimate(model.mass2() > 0 ? BranchEnd::turning_point : BranchEnd::unbounded, now.charge_gap);

  // Only a mass, or a Phaedrus term that weakens, can halt a screening radius that is running away.
  const double horizon_gap = to_horizon_ / state.arclength_rate();
  const bool is_unchecked =
      !model.has_potential() && model.adverse_scales().phaedrus == 0 && now.log_radius > kRunawayRadius;
  const bool is_at_horizon = std::abs(std::log(kHorizon) - now.log_radius) < kAtHorizon;
  if (!(is_unchecked || is_at_horizon) || !(horizon_gap < kNear)) return std::nullopt;
  // From just past the horizon the estimate is an interpolation.
  EventEstimate end = horizon_gap < 0
                          ? EventEstimate{BranchEnd::unbounded, horizon_gap, -kAtHorizon * horizon_gap}
                          : estimate(BranchEnd::unbounded, horizon_gap);
  // The radius has a pole at a finite amplitude only where e q′² acts with no d q. With any d it is a power
  // of λ, however high, and any potential bounds it.
  end.is_cut_off = is_at_horizon || model.scales().phaedrus > 0;
  // Toward a pole the radius grows ever faster, so the gap is only a bound, and the middle of that range is
  // given.
  if (!end.is_cut_off) end.gap = end.error;
  return end;
}

}  // namespace screenmap
