#include "physics/theory/typed/stride.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <limits>

namespace screenmap {
namespace {

/// A step toward zero covers at most this share of the way.
constexpr Wide kShareOfWayToZero = 0.9L;
/// A step is at most so many times the last, so that its first node is no far jump.
constexpr double kMostStrideGrowth = 12;
/// A step that meets a place where the curve is undefined is cut to this share.
constexpr double kStrideCutback = 0.3;
/// The next step aims this far under the length at which its tail would just meet the tolerance.
constexpr double kStrideSafety = 0.85;
/// Within this share of t, rounding may decide whether a formula is real.
constexpr Wide kRoundedStride = 1e-14L;
/// A coupling's slope that changes it by under this share over a step needs no relative accuracy.
constexpr Wide kLevelCoupling = 1e-3L;
/// Over a factor of 10 toward zero, a function with a finite limit grows by under this. Even a logarithm does
/// more.
constexpr Wide kLevelAtZero = 1 + 1e-4L;

}  // namespace

double greatest_size(const AtNodes& values) {
  return std::abs(std::ranges::max(values, {}, [](double value) { return std::abs(value); }));
}

Wide rounded_slope(const CurveValues& point, const Position& t, Wide tolerance) {
  // The bound on the rounding of the few operations that combine the formulas.
  constexpr Wide kRoundings = 100;
  return t.high == 0 ? 0
                     : kRoundings * std::numeric_limits<Wide>::epsilon() / tolerance *
                           std::abs(point.U.value / t.high);
}

PrecisePoint precise_point(Curve& curve, const Position& t, const Demand& demand) {
  const Wide allowed = demand.tolerance / std::numeric_limits<Wide>::epsilon();
  const Wide length = std::abs(demand.length);
  const auto is_precise = [&](const CurveValues::Number& number, Wide scale) {
    return number.error <= allowed * std::max(std::abs(number.value), scale);
  };
  CurveValues point;
  for (int precision = 1; precision < kPrecisions; ++precision) {
    point = curve.at(t, precision);
    if (point.fault == Status::invalid || point.fault == Status::ghost) {
      if (precision > 1 || length > kRoundedStride * std::abs(t.high)) return {point, precision};
      continue;
    }
    // The sign of an f_RR that has underflowed shows only in a number with more range.
    if ((point.stretch.value != 0 || precision > 1) && is_precise(point.stretch, 0) &&
        is_precise(point.U_t, std::max(demand.U_scale / length, rounded_slope(point, t, demand.tolerance))) &&
        is_precise(point.b_t, kLevelCoupling * std::abs(point.b.value) / length))
      return {point, precision};
  }
  return {point, 0};
}

Stride::Outcome Stride::take(Curve& curve, const Position& t, const Demand& demand) {
  const PrecisePoint last = precise_point(curve, t + demand.length, demand);
  end = last.point;
  if (last.precision == 0) return Outcome::imprecise;
  if (!end.is_sound()) return Outcome::undefined;
  precision = last.precision == 1 ? 0 : last.precision;
  for (std::size_t j = 0; j < kPieceNodes; ++j) {
    nodes[j] = curve.at(t + demand.length * piece_nodes()[j], precision);
    if (!nodes[j].is_sound()) return Outcome::undefined;
  }
  return Outcome::sound;
}

AtNodes Stride::column(CurveValues::Number CurveValues::*member, Wide factor) const {
  AtNodes values{};
  for (std::size_t j = 0; j < kPieceNodes; ++j)
    values[j] = static_cast<double>((nodes[j].*member).value * factor);
  return values;
}

StrideControl::StrideControl(const Curve& curve, const Position& start, int direction)
    : next_(direction * (start.high == 0 ? kLeastField * curve.unit() : std::abs(start.high) / 3)) {}

Wide StrideControl::length(const Position& t) const {
  return next_ * t.high < 0 && std::abs(next_) > kShareOfWayToZero * std::abs(t.high)
             ? -kShareOfWayToZero * t.high
             : next_;
}

bool StrideControl::judge(Wide length, double excess) {
  const double factor = std::isfinite(excess)
                            ? std::clamp(kStrideSafety * std::pow(excess, -1.0 / (kPieceNodes - 2)),
                                         kStrideCutback, kMostStrideGrowth)
                            : kStrideCutback;
  next_ = length * factor;
  if (!(excess <= 1)) return false;
  const Wide ideal = next_;
  if (last_ideal_ != 0)
    next_ = length * std::clamp<Wide>(factor * ideal / last_ideal_, kStrideCutback, kMostStrideGrowth);
  last_ideal_ = ideal;
  return true;
}

bool passes_zero(Curve& curve, const Position& t) {
  const auto point_at = [&](Wide place) { return precise_point(curve, {place}, {1e-6L, place}).point; };
  const CurveValues before = point_at(10 * t.high);
  const CurveValues here = point_at(t.high);
  const auto is_bounded = [](const CurveValues::Number& now, const CurveValues::Number& earlier) {
    return std::abs(now.value) <= kLevelAtZero * std::abs(earlier.value);
  };
  return point_at(-t.high).is_sound() && is_bounded(here.U, before.U) && is_bounded(here.b, before.b) &&
         is_bounded(here.stretch, before.stretch) && is_bounded(before.stretch, here.stretch);
}

Wide root_along(Curve& curve, const Position& t, Wide low, Wide high, int precision,
                const std::function<Wide(const CurveValues&)>& function) {
  const auto value = [&](Wide offset) { return function(curve.at(t + offset, precision)); };
  const Wide at_low = value(low);
  const Wide at_high = value(high);
  if (!(at_low * at_high < 0)) return at_high == 0 && at_low != 0 ? high : low;
  // Bisection alone needs fewer.
  std::uintmax_t steps = 200;
  const Wide precise = 4 * std::numeric_limits<Wide>::epsilon() * std::max(std::abs(low), std::abs(high));
  const auto is_narrow = [&](Wide a, Wide b) { return b - a <= precise; };
  return (low < high ? boost::math::tools::toms748_solve(value, low, high, at_low, at_high, is_narrow, steps)
                     : boost::math::tools::toms748_solve(value, high, low, at_high, at_low, is_narrow, steps))
      .first;
}

}  // namespace screenmap
