#pragma once

/// Chebyshev interpolation on one piece, whose coordinate s runs from 0 to 1.

#include <array>

namespace screenmap {

inline constexpr std::size_t kPieceNodes = 16;
using AtNodes = std::array<double, kPieceNodes>;

/// The Chebyshev points of the first kind, in ascending s.
[[nodiscard]] const AtNodes& piece_nodes();

/// The size of the last two Chebyshev coefficients of a function.
[[nodiscard]] double series_tail(const AtNodes& values);

/// The change of a function since the start of a piece, as s P(2s − 1). That form keeps all the digits of a
/// small change.
class Change {
 public:
  Change() = default;
  /// From the function's derivative by s.
  explicit Change(const AtNodes& slopes);

  struct Value {
    double change, slope, bend;
  };

  /// What a caller does not read is optimised away.
  [[nodiscard, gnu::always_inline]] Value at(double s) const {
    const double z = 2 * s - 1;
    double mean = 0, first = 0, half_second = 0;
    for (std::size_t i = terms_; i-- > 0;) {
      half_second = half_second * z + first;
      first = first * z + mean;
      mean = mean * z + powers_[i];
    }
    return {s * mean, mean + 2 * s * first, 4 * first + 8 * s * half_second};
  }

  /// The coefficients of P, of which all but the first `terms` are zero.
  [[nodiscard]] const AtNodes& powers() const { return powers_; }
  [[nodiscard]] std::size_t terms() const { return terms_; }

 private:
  AtNodes powers_{};
  std::size_t terms_ = 0;
};

}  // namespace screenmap
