#include "screenmap/solver/continuation/event_detector.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// A fold may be extrapolated from as far as this, in ln λ, if the record holds the error under the next.
constexpr double kFarthestFold = 1e-3;
constexpr double kFoldError = 1.5e-5;

/// A fold that a weak operator may avert at the last moment is approached this closely, if that can be done.
constexpr double kProppedNear = 1e-7;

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
constexpr double kApproach = 0.88;

}  // namespace

void Lookout::start(const Station& first) {
  marks_.clear();
  record(first, 0, std::nullopt);
}

void Lookout::record(const Station& reached, double length, std::optional<double> turn_gap) {
  marks_.push_back({std::log(reached.field.amplitude()), reached.stretch(), reached.sensitivity,
                    reached.margin, reached.fold_gap, reached.log_radius});
  last_length_ = length;
  look_for_fold(reached);
  look_for_turn(reached, turn_gap);
  look_for_horizon(reached);
}

void Lookout::look_for_fold(const Station& here) {
  // Z_r vanishes as the square root of the distance in λ, or linearly in q. Other powers show in the trend.
  const double length = here.fold_gap * here.stretch();
  double closing = here.is_steep() ? 0.5 : 1;
  if (last_length_ > 0 && std::isfinite(before().fold_gap) && here.margin < 0.5)
    closing = std::clamp((before().fold_gap * before().stretch - length) / last_length_, 0.5, 4.0);
  // The trend itself flattens on the way, so from afar it overshoots.
  to_fold_ = length / (closing < 1 && !here.is_steep() && here.margin > 0.05 ? std::sqrt(closing) : closing);

  fold_ = {BranchEnd::fold, kInfinity, kInfinity};
  const auto earlier = std::find_if(marks_.rbegin(), marks_.rend(),
                                    [&](const Mark& mark) { return mark.margin > kClearFall * here.margin; });
  if (earlier == marks_.rend() || !std::isfinite(here.fold_gap) || here.margin > 1.2 * before().margin)
    return;

  // Three estimates, which agree if Z_r² is linear in ln λ: the tangent's, the same scaled by how it has
  // fared since that earlier station, and the margins' own.
  const double risen = std::max(0.0, marks_.back().log_amplitude - earlier->log_amplitude);
  const double fall = earlier->margin / here.margin;
  const double by_margins = risen / (fall * fall - 1);
  const double by_line = risen / (fall - 1);
  const bool tangent_is_sound = earlier->fold_gap > 1.3 * here.fold_gap && here.fold_gap > 0.3 * by_margins &&
                                here.fold_gap < 2 * by_line;
  const auto [least, greatest] =
      tangent_is_sound
          ? std::minmax(
                {here.fold_gap, here.fold_gap * risen / (earlier->fold_gap - here.fold_gap), by_margins})
          : std::minmax({by_margins, by_line});
  const bool do_agree = tangent_is_sound && greatest < 1.2 * least;
  fold_.is_plain = do_agree;
  fold_.gap = do_agree ? here.fold_gap : greatest;
  fold_.error = do_agree ? greatest - least : 0.5 * greatest;
  if (here.margin < kFoldMargin) to_fold_ = std::max(to_fold_, 0.5 * fold_.gap * here.stretch());
}

void Lookout::look_for_turn(const Station& here, std::optional<double> turn_gap) {
  to_turn_ = kInfinity;
  turn_is_measured_ = turn_gap.has_value() && here.is_steep();
  if (!here.is_steep()) {
    // If λ were a parabola in q, the sensitivity would be ½ + ½/√(1 − λ/λ_turn).
    const bool is_steepening = last_length_ == 0 || here.sensitivity - 1 > 1.1 * (before().sensitivity - 1);
    if (here.sensitivity > 1.01 && is_steepening)
      to_turn_ = -std::log1p(-1 / std::pow(2 * here.sensitivity - 1, 2));
    return;
  }
  if (last_length_ == 0) return;

  // In a run toward an unbounded end dλ/dq falls too, but exponentially, while the screening radius grows.
  const double growth = here.sensitivity / before().sensitivity;
  if (here.log_radius > 3 && here.log_radius > before().log_radius + 0.5 * std::log(growth)) return;
  if (turn_gap) {
    to_turn_ = 2 * *turn_gap * here.stretch();
  } else if (growth > 1) {
    // A leap means that the mesh has reached a new place, where the trend has yet to be measured.
    to_turn_ = growth > kLeap ? kTurnLength : last_length_ / (growth - 1);
  }
}

void Lookout::look_for_horizon(const Station& here) {
  to_horizon_ = kInfinity;
  if (last_length_ > 0 && std::isfinite(before().log_radius) &&
      here.log_radius > std::max(before().log_radius, 10.0)) {
    to_horizon_ =
        last_length_ * (std::log(kHorizon) - here.log_radius) / (here.log_radius - before().log_radius);
  }
}

double Lookout::longest_step(const Station& here) const {
  double length = here.margin < 0.9 ? 0.5 * kLongestStep : kLongestStep;
  if (here.runaway > 0) length = std::min(length, 0.7 + std::max(0.0, std::log(0.1 / here.runaway)));
  if (here.is_steep()) length = std::min(length, 0.7);
  length = std::min({length, kApproach * to_fold_, kApproach * to_turn_, to_horizon_,
                     kApproach * here.charge_gap * here.stretch(), 0.4 * here.drift.room() * here.stretch()});
  const double spread = last_length_ > 0 ? here.log_radius - std::max(before().log_radius, 0.0) : 0;
  return spread > 0 ? std::min(length, 3 * last_length_ / spread) : length;
}

bool Lookout::has_passed_near_turn() const {
  return std::ranges::adjacent_find(marks_, [](const Mark& one, const Mark& next) {
           return one.sensitivity > std::max(kNearTurn, next.sensitivity) && one.margin > kFarFoldMargin;
         }) != marks_.end();
}

std::optional<Sighting> Lookout::end_ahead(const Groups& groups, const Station& here, double near) const {
  const bool fold_is_near =
      here.margin < kFoldMargin && fold_.gap < (here.may_be_propped && near == kNear ? kProppedNear : near);
  const bool fold_is_plain = !here.may_be_propped && here.margin < kFarFoldMargin &&
                             fold_.gap < kFarthestFold && fold_.error < kFoldError;
  if ((fold_is_near || fold_is_plain) && (to_fold_ < 3 * to_turn_ || !here.is_steep())) return fold_;

  const auto sighted = [](BranchEnd kind, double gap) { return Sighting{kind, gap, 0.5 * gap}; };
  const double turn_gap = 0.5 * to_turn_ / here.stretch();
  if (turn_is_measured_ && to_turn_ < kTurnLength * near / kNear && turn_gap < kNear &&
      to_fold_ > 3 * to_turn_)
    return sighted(BranchEnd::turning_point, turn_gap);

  if (here.charge_gap < near)
    return sighted(groups.potential.m2 > 0 ? BranchEnd::turning_point : BranchEnd::unbounded,
                   here.charge_gap);

  // Only a mass, or a Phaedrus term that weakens, can halt a screening radius that is running away.
  const double horizon_gap = to_horizon_ / here.stretch();
  const bool is_unchecked = groups.potential == Potential{} && groups.d >= 0 && here.log_radius > 10;
  const bool is_at_horizon = std::abs(std::log(kHorizon) - here.log_radius) < 0.01;
  if ((is_unchecked && horizon_gap < kNear) || (is_at_horizon && std::isfinite(horizon_gap)))
    return sighted(BranchEnd::unbounded, horizon_gap);
  return std::nullopt;
}

}  // namespace screenmap
