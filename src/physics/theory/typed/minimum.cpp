#include "physics/theory/typed/minimum.hpp"

#include "physics/theory/typed/stride.hpp"

namespace screenmap {
namespace {

/// A step whose series meet this hides no well between its nodes.
constexpr double kRollTolerance = 1e-5;
/// The minimum is placed in digits that give its derivatives to this.
constexpr Wide kMinimumTolerance = 1e-13L;
/// A field has run away once it is so many times its start and its cosmic unit. The curvature of a neutron
/// star is 1e44 of that.
constexpr Wide kRunawayField = 1e60L;
/// So it has once its drive has fallen by this, which an exponential reaches after a few hundred steps.
constexpr Wide kVanishedDrive = 1e-600L;
/// Steps that shrink under this share of t have met the end of the curve.
constexpr Wide kEndOfCurve = 1e-32L;
/// Enough to cross zero twice, and to descend a steep exponential.
constexpr int kMostRollSteps = 4000;
/// U and b vanish together at a minimum if each is under this share of its size on the last step.
constexpr Wide kRestoredShare = 1e-13L;

double roll_excess(const Stride& stride) {
  double excess = 0;
  for (const auto member : {&CurveValues::U, &CurveValues::b}) {
    Wide size = 0;
    for (const CurveValues& node : stride.nodes) size = std::max(size, std::abs((node.*member).value));
    if (size > 0) excess = std::max(excess, series_tail(stride.column(member, 1 / size)) / kRollTolerance);
  }
  return excess;
}

/// The minimum on the step from `t`, between two offsets.
Minimum minimum_within(Curve& curve, const Position& t, const Stride& stride, Wide low, Wide high,
                       Wide density) {
  const int precision = precise_point(curve, t + high, {kMinimumTolerance, high}).precision;
  if (precision == 0) return {Status::out_of_range};
  const Position field = t + root_along(curve, t, low, high, precision,
                                        [&](const CurveValues& point) { return point.drive(density); });
  const CurveValues there = curve.at(field, precision);
  const bool is_restored = std::abs(there.b.value) < kRestoredShare * std::abs(stride.end.b.value) &&
                           std::abs(there.U.value) <= kRestoredShare * std::abs(stride.end.U.value);
  // A field that has not moved was let go at the minimum itself, and then leaves toward larger t.
  return {Status::solved, field, !is_restored ? 0 : high < 0 || field - t == 0 ? 1 : -1};
}

/// The minimum at zero, if the drive dies away on the way there from `t`.
std::optional<Minimum> minimum_at_zero(Curve& curve, const Position& t, Wide density) {
  const auto point_at = [&](Wide place) {
    return precise_point(curve, {place}, {kRollTolerance, place}).point;
  };
  const CurveValues before = point_at(10 * t.high);
  const CurveValues here = point_at(t.high);
  const CurveValues beyond = point_at(-t.high);
  const bool turns = beyond.is_sound()
                         ? here.drive(density) * beyond.drive(density) <= 0 && passes_zero(curve, t)
                         : 2 * std::abs(here.drive(density)) < std::abs(before.drive(density));
  if (!turns) return std::nullopt;
  const bool is_restored = 2 * std::abs(here.b.value) < std::abs(before.b.value);
  return Minimum{Status::solved, {}, !is_restored ? 0 : t.high > 0 ? 1 : -1};
}

}  // namespace

Minimum roll_to_minimum(Curve& curve, const Position& start, Wide density) {
  const Wide least = StrideControl::kLeastField * curve.unit();
  const auto [first, precision] = precise_point(curve, start, {kRollTolerance, std::abs(start.high) + least});
  if (precision == 0) return {Status::out_of_range};
  if (!first.is_sound()) return {first.fault};
  const int direction = curve.orientation() * first.drive(density) > 0 ? -1 : 1;
  const auto is_uphill = [&](const CurveValues& point) {
    return direction * curve.orientation() * point.drive(density) >= 0;
  };

  Position t = start;
  StrideControl control(curve, t, direction);
  Stride stride;
  for (int steps = 0; steps < kMostRollSteps; ++steps) {
    if (direction * t.high < 0 && std::abs(t.high) < least) {
      if (const std::optional<Minimum> at_zero = minimum_at_zero(curve, t, density)) return *at_zero;
      if (!passes_zero(curve, t)) return {Status::no_solution};
      control = StrideControl(curve, t = {-t.high}, direction);
    }
    const Wide length = control.length(t);
    if (std::abs(length) <= kEndOfCurve * std::max(std::abs(t.high), least) ||
        std::abs(t.high) > kRunawayField * std::max(curve.unit(), std::abs(start.high)))
      return {Status::no_solution};
    const Stride::Outcome outcome = stride.take(curve, t, {kRollTolerance * kRollTolerance, length});
    if (outcome == Stride::Outcome::imprecise) return {Status::out_of_range};
    // A power of t is as rough on any step from zero.
    if (!control.judge(length, outcome != Stride::Outcome::sound ? kInfinity
                               : t.high == 0                     ? 0
                                                                 : roll_excess(stride)))
      continue;

    Wide low = 0;
    for (std::size_t j = 0; j <= kPieceNodes; ++j) {
      const Wide high = j < kPieceNodes ? length * piece_nodes()[j] : length;
      if (is_uphill(j < kPieceNodes ? stride.nodes[j] : stride.end))
        return minimum_within(curve, t, stride, low, high, density);
      low = high;
    }
    t = t + length;
    if (std::abs(t.high) > curve.unit() && std::abs(stride.end.drive(density)) < kVanishedDrive)
      return {Status::no_solution};
  }
  return {Status::failed};
}

Wide balance_beyond(Curve& curve, Wide from, bool is_toward_zero, Wide density) {
  // 200 decades in all.
  constexpr int kMostLeaps = 100;
  const Wide leap = is_toward_zero ? 0.01L : 100;
  const auto drive = [&](const CurveValues& point) { return point.drive(density); };
  const Wide first = drive(curve.at({from}, 0));
  for (int leaps = 0; leaps < kMostLeaps && std::isfinite(first); ++leaps, from *= leap) {
    if (first * drive(curve.at({from * leap}, 0)) <= 0)
      return root_along(curve, {}, from, from * leap, 0, drive);
  }
  return kNaN;
}

}  // namespace screenmap
