#pragma once

/// The ways to hold the gap u of a Wall, so that u, 1 − u, u^−p and u^−p − 1 all keep their digits.

#include "solver/basis/lanes.hpp"

namespace screenmap {

struct GapPowers {
  Lanes gap;     ///< u
  Lanes fall;    ///< 1 − u
  Lanes rise;    ///< u^−p
  Lanes excess;  ///< u^−p − 1
  Lanes slope;   ///< u^−(p+1)
};

/// By its logarithm, which serves for any p and any u.
struct LogarithmicGap {
  /// The logarithm of a gap that is closed. Only for p < 0 is V′ finite there, so that this can be.
  static constexpr double kClosed = -1e300;

  Lanes value;

  [[nodiscard, gnu::always_inline]] static LogarithmicGap of(const Lanes& gap, const Lanes& fall) {
    return {lanes::log(gap) - (gap < 0.5 ? 0 : (fall + (gap - 1.0)) / gap)};
  }
  [[nodiscard, gnu::always_inline]] static LogarithmicGap near(const Lanes& log2) {
    return {std::numbers::ln2 * log2};
  }
  [[nodiscard, gnu::always_inline]] GapPowers powers(double power) const {
    const lanes::Exponential gap = lanes::bounded_exponential(value);
    const lanes::Exponential rise = lanes::bounded_exponential(-power * value);
    return {gap.value(), -gap.excess(), rise.value(), rise.excess(),
            value > -lanes::kGreatestExponent ? rise.value() / gap.value() : lanes::all(HUGE_VAL)};
  }
  /// After a step of Newton's method in u, or else in u^−p, whose first order is `step` in ln u.
  [[nodiscard, gnu::always_inline]] LogarithmicGap after(const Lanes& step, const lanes::Mask& is_linear,
                                                         double power) const {
    const Lanes exponent = is_linear ? lanes::all(1) : lanes::all(-power);
    return {exponent * step > -1 ? value + lanes::log1p(exponent * step) / exponent : lanes::all(kClosed)};
  }
  [[nodiscard, gnu::always_inline]] lanes::Mask is_closed() const { return value <= kClosed; }
  [[nodiscard, gnu::always_inline]] Lanes logarithm() const { return value; }
};

/// By u and 1 − u, for the two powers that need only a square root: p = 2, which is the chameleon with n = 1,
/// and p = ½, which is f(R) with n = 1. A step then takes a third of the time.
template <bool IsSquare>
struct AlgebraicGap {
  static constexpr double kPower = IsSquare ? 2 : 0.5;
  /// Rounding alone can make a step close the gap. It is cut short of that.
  static constexpr double kLeastFactor = 1e-16;

  Lanes gap, fall;

  [[nodiscard, gnu::always_inline]] static AlgebraicGap of(const Lanes& gap, const Lanes& fall) {
    return {gap, fall};
  }
  [[nodiscard, gnu::always_inline]] static AlgebraicGap near(const Lanes& log2) {
    const Lanes gap = lanes::rough_exp2(log2);
    return {gap, 1.0 - gap};
  }
  [[nodiscard, gnu::always_inline]] GapPowers powers(double /*power*/) const {
    if constexpr (IsSquare) {
      const Lanes inverse = 1.0 / gap;
      const Lanes rise = inverse * inverse;
      return {gap, fall, rise, fall * inverse * (1.0 + inverse), rise * inverse};
    } else {
      const Lanes root = lanes::sqrt(gap);
      const Lanes inverse = 1.0 / (root + gap);
      const Lanes rise = (1.0 + root) * inverse;
      return {gap, fall, rise, fall * inverse, rise * rise * rise};
    }
  }
  [[nodiscard, gnu::always_inline]] AlgebraicGap after(const Lanes& step, const lanes::Mask& is_linear,
                                                       double /*power*/) const {
    const Lanes base = lanes::max(is_linear ? 1.0 + step : 1.0 - kPower * step, lanes::all(kLeastFactor));
    Lanes factor{};
    Lanes growth{};  // the factor less 1
    if constexpr (IsSquare) {
      const Lanes root = lanes::sqrt(base);
      const Lanes inverse = 1.0 / (root + base);
      factor = (1.0 + root) * inverse;
      growth = 2.0 * step * inverse;
    } else {
      const Lanes inverse = 1.0 / base;
      factor = inverse * inverse;
      growth = 0.5 * step * inverse * (1.0 + inverse);
    }
    const Lanes next = gap * (is_linear ? base : factor);
    return {next, lanes::abs(fall) > 0.5 ? 1.0 - next : fall - gap * (is_linear ? step : growth)};
  }
  [[nodiscard, gnu::always_inline]] lanes::Mask is_closed() const { return lanes::Mask{}; }
  [[nodiscard, gnu::always_inline]] Lanes logarithm() const {
    return lanes::log(gap) - (lanes::abs(fall) > 0.5 ? 0 : (fall + (gap - 1.0)) / gap);
  }
};

}  // namespace screenmap
