#include "screenmap/solver/continuation/event_detector.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// A fold may be extrapolated from as far as this, in ln λ, if the record holds the error under the next.
constexpr double kFarthestFold = 1e-3;
constexpr double kFoldError = 1.5e-5;

/// A fold that a weak operator may avert at the last moment is approached this closely, if that can be done.
constexpr double kAvertableNear = 1e-7;

/// The greatest margin at which a fold is believed: when it is near, and when it is extrapolated from afar.
constexpr double kFoldMargin = 0.02;
constexpr double kFarFoldMargin = 0.05;

/// Two margins must differ by this factor for their trend to stand above their noise.
constexpr double kClearFall = 1.7;

/// Along the branch. An inflection that passed for a turn from so near would be flat to 1e-6.
constexpr double kTurnLength = 1e-3;

/// A sensitivity that falls from above this, with no fold about, marks a near turn.
constexpr double kNearTurn = 6;

/// No step toward a turn raises the sensitivity by this factor.
constexpr double kLeap = 1e4;

constexpr double kLongestStep = 4.6;

/// The fraction of the way to an extrapolated end that one step covers.
constexpr double kShareOfGap = 0.88;

}  // namespace

void EventDetector::start(const ContinuationState& first) {
  marks_.clear();
  record(first, 0, std::nullopt);
}

void EventDetector::record(const ContinuationState& reached, double length, std::optional<double> turn_gap) {
  marks_.push_back({std::log(reached.field.amplitude()), reached.arclength_rate(), reached.sensitivity,
                    reached.margin, reached.fold_gap, reached.log_radius});
  last_length_ = length;
  estimate_fold(reached);
  estimate_turn(reached, turn_gap);
  estimate_horizon(reached);
}

void EventDetector::estimate_fold(const ContinuationState& state) {
  // Z_r vanishes as the square root of the distance in λ, or linearly in q. Other powers show in the trend.
  const double length = state.fold_gap * state.arclength_rate();
  double closing = state.is_steep() ? 0.5 : 1;
  if (last_length_ > 0 && std::isfinite(before().fold_gap) && state.margin < 0.5)
    closing = std::clamp((before().fold_gap * before().stretch - length) / last_length_, 0.5, 4.0);
  // The trend itself flattens on the way, so from afar it overshoots.
  to_fold_ =
      length / (closing < 1 && !state.is_steep() && state.margin > 0.05 ? std::sqrt(closing) : closing);

  fold_ = {BranchEnd::fold, kInfinity, kInfinity};
  const auto earlier = std::find_if(marks_.rbegin(), marks_.rend(), [&](const Mark& mark) {
    return mark.margin > kClearFall * state.margin;
  });
  if (earlier == marks_.rend() || !std::isfinite(state.fold_gap) || state.margin > 1.2 * before().margin)
    return;

  // Three estimates, which agree if Z_r² is linear in ln λ: the tangent's, the same scaled by how it has
  // fared since that earlier state, and the margins' own.
  const double risen = std::max(0.0, marks_.back().log_amplitude - earlier->log_amplitude);
  const double fall = earlier->margin / state.margin;
  const double by_margins = risen / (fall * fall - 1);
  const double by_line = risen / (fall - 1);
  const bool tangent_is_sound = earlier->fold_gap > 1.3 * state.fold_gap &&
                                state.fold_gap > 0.3 * by_margins && state.fold_gap < 2 * by_line;
  const auto [least, greatest] =
      tangent_is_sound
          ? std::minmax(
                {state.fold_gap, state.fold_gap * risen / (earlier->fold_gap - state.fold_gap), by_margins})
          : std::minmax({by_margins, by_line});
  const bool do_agree = tangent_is_sound && greatest < 1.2 * least;
  fold_.is_plain = do_agree;
  fold_.gap = do_agree ? state.fold_gap : greatest;
  fold_.error = do_agree ? greatest - least : 0.5 * greatest;
  if (state.margin < kFoldMargin) to_fold_ = std::max(to_fold_, 0.5 * fold_.gap * state.arclength_rate());
}

void EventDetector::estimate_turn(const ContinuationState& state, std::optional<double> turn_gap) {
  to_turn_ = kInfinity;
  turn_is_measured_ = turn_gap.has_value() && state.is_steep();
  if (!state.is_steep()) {
    // If λ were a parabola in q, the sensitivity would be ½ + ½/√(1 − λ/λ_turn).
    const bool is_steepening = last_length_ == 0 || state.sensitivity - 1 > 1.1 * (before().sensitivity - 1);
    if (state.sensitivity > 1.01 && is_steepening)
      to_turn_ = -std::log1p(-1 / std::pow(2 * state.sensitivity - 1, 2));
    return;
  }
  if (last_length_ == 0) return;

  // In a run toward an unbounded end dλ/dq falls too, but exponentially, while the screening radius grows.
  const double growth = state.sensitivity / before().sensitivity;
  if (state.log_radius > 3 && state.log_radius > before().log_radius + 0.5 * std::log(growth)) return;
  if (turn_gap) {
    to_turn_ = 2 * *turn_gap * state.arclength_rate();
  } else if (growth > 1) {
    // A leap means that the mesh has reached a new place, where the trend has yet to be measured.
    to_turn_ = growth > kLeap ? kTurnLength : last_length_ / (growth - 1);
  }
}

void EventDetector::estimate_horizon(const ContinuationState& state) {
  to_horizon_ = kInfinity;
  if (last_length_ > 0 && std::isfinite(before().log_radius) &&
      state.log_radius > std::max(before().log_radius, 10.0)) {
    to_horizon_ =
        last_length_ * (std::log(kHorizon) - state.log_radius) / (state.log_radius - before().log_radius);
  }
}

double EventDetector::longest_step(const ContinuationState& state) const {
  double length = state.margin < 0.9 ? 0.5 * kLongestStep : kLongestStep;
  if (state.instability > 0)
    length = std::min(length, 0.7 + std::max(0.0, std::log(0.1 / state.instability)));
  if (state.is_steep()) length = std::min(length, 0.7);
  length = std::min({length, kShareOfGap * to_fold_, kShareOfGap * to_turn_, to_horizon_,
                     kShareOfGap * state.charge_gap * state.arclength_rate(),
                     0.4 * state.moving_mesh.room() * state.arclength_rate()});
  const double spread = last_length_ > 0 ? state.log_radius - std::max(before().log_radius, 0.0) : 0;
  return spread > 0 ? std::min(length, 3 * last_length_ / spread) : length;
}

bool EventDetector::has_passed_near_turn() const {
  return std::ranges::adjacent_find(marks_, [](const Mark& one, const Mark& next) {
           return one.sensitivity > std::max(kNearTurn, next.sensitivity) && one.margin > kFarFoldMargin;
         }) != marks_.end();
}

std::optional<EventEstimate> EventDetector::event_within(const Model& model, const ContinuationState& state,
                                                         double near) const {
  const bool fold_is_near = state.margin < kFoldMargin &&
                            fold_.gap < (state.may_avert_fold && near == kNear ? kAvertableNear : near);
  const bool fold_is_plain = !state.may_avert_fold && state.margin < kFarFoldMargin &&
                             fold_.gap < kFarthestFold && fold_.error < kFoldError;
  if ((fold_is_near || fold_is_plain) && (to_fold_ < 3 * to_turn_ || !state.is_steep())) return fold_;

  const auto estimate = [](BranchEnd kind, double gap) { return EventEstimate{kind, gap, 0.5 * gap}; };
  const double turn_gap = 0.5 * to_turn_ / state.arclength_rate();
  if (turn_is_measured_ && to_turn_ < kTurnLength * near / kNear && turn_gap < kNear &&
      to_fold_ > 3 * to_turn_)
    return estimate(BranchEnd::turning_point, turn_gap);

  if (state.charge_gap < near)
    return estimate(model.mass2() > 0 ? BranchEnd::turning_point : BranchEnd::unbounded, state.charge_gap);

  // Only a mass, or a Phaedrus term that weakens, can halt a screening radius that is running away.
  const double horizon_gap = to_horizon_ / state.arclength_rate();
  const bool is_unchecked =
      !model.has_potential() && model.adverse_scales().phaedrus == 0 && state.log_radius > 10;
  const bool is_at_horizon = std::abs(std::log(kHorizon) - state.log_radius) < 0.01;
  if ((is_unchecked && horizon_gap < kNear) || (is_at_horizon && std::isfinite(horizon_gap)))
    return estimate(BranchEnd::unbounded, horizon_gap);
  return std::nullopt;
}

}  // namespace screenmap
