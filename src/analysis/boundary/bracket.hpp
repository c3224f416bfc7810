#pragma once

/// Where to try next in a bracket that holds a crossing, so that the crossing is found to a relative width
/// however many decades lie between it and the ends.

namespace screenmap {

/// The width of a bracket at which its bisection ends, over its value.
inline constexpr double kRelativeWidth = 2e-6;

struct Bracket {
  double low;
  double high;

  [[nodiscard]] double width() const { return high - low; }
  [[nodiscard]] bool holds(double value) const { return low <= value && value <= high; }
  /// Whether it has reached `kRelativeWidth`.
  [[nodiscard]] bool is_narrow() const;
  /// Whether it cannot be told from 0. It is a part of `first`, with which the bisection began.
  [[nodiscard]] bool is_at_zero(const Bracket& first) const;
  /// The value at which to split it.
  [[nodiscard]] double middle(const Bracket& first) const;
};

}  // namespace screenmap
