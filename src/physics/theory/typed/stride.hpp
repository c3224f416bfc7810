#pragma once

/// What the search for a minimum and the making of a table share: one step along a curve, in enough digits,
/// and the length of the next.

#include <functional>

#include "physics/theory/typed/curve.hpp"
#include "physics/theory/typed/series.hpp"

namespace screenmap {

/// A point in the least precision that meets a tolerance, and that precision; 0 if even the last does not.
struct PrecisePoint {
  CurveValues point;
  int precision;
};

/// How far a point may be from exact, for a step of some length that ends at it.
struct Demand {
  Wide tolerance;  ///< relative, of each derivative
  Wide length;
  Wide U_scale = 0;  ///< a change of U that is under the tolerance of this does not matter
};
[[nodiscard]] PrecisePoint precise_point(Curve& curve, const Position& t, const Demand& demand);

/// The slope of U whose `tolerance` is the rounding of U itself. The formulas are combined in Wide, so no
/// precision gives a lesser slope to that tolerance, and none needs to.
[[nodiscard]] Wide rounded_slope(const CurveValues& point, const Position& t, Wide tolerance);

/// The curve from some t to t + `length`.
struct Stride {
  std::array<CurveValues, kPieceNodes> nodes;
  CurveValues end;
  int precision = 0;  ///< that of the nodes

  enum class Outcome : std::int8_t { sound, undefined, imprecise };
  [[nodiscard]] Outcome take(Curve& curve, const Position& t, const Demand& demand);

  /// One member at each node, times a factor.
  [[nodiscard]] AtNodes column(CurveValues::Number CurveValues::*member, Wide factor) const;
};

/// Chooses lengths that keep the tail of each series near its tolerance. It extrapolates their trend, as
/// Gustafsson's controller does, since toward a singularity they shrink geometrically.
class StrideControl {
 public:
  /// `direction` is the sign of the steps.
  StrideControl(const Curve& curve, const Position& start, int direction);

  /// The next length from `t`. It stops short of zero, where a well may be of any width.
  [[nodiscard]] Wide length(const Position& t) const;

  /// `excess` is the tail over its tolerance. Returns whether the step stands.
  bool judge(Wide length, double excess);

  /// The first step from zero, which has no scale of its own, is this long in cosmic units.
  static constexpr Wide kLeastField = 1e-60L;

 private:
  Wide next_;
  Wide last_ideal_ = 0;
};

/// Whether the curve, on its way to zero from `t`, has finite limits there and goes on beyond.
[[nodiscard]] bool passes_zero(Curve& curve, const Position& t);

/// The offset from `t`, between `low` and `high`, at which a function of the curve changes sign. It has its
/// second sign at `high`.
[[nodiscard]] Wide root_along(Curve& curve, const Position& t, Wide low, Wide high, int precision,
                              const std::function<Wide(const CurveValues&)>& function);

[[nodiscard]] double greatest_size(const AtNodes& values);

}  // namespace screenmap
