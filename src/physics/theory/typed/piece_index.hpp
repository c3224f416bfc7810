#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

namespace screenmap {

/// The ascending starts of a side's pieces, and a search among them. Pieces grow or shrink geometrically, so
/// the leading bits of a number all but name its piece. That takes a fifth of the time of a bisection.
class PieceIndex {
 public:
  PieceIndex() = default;
  explicit PieceIndex(std::vector<double> starts);

  [[nodiscard]] double operator[](std::size_t piece) const { return starts_[piece]; }

  /// The last piece that starts at or before `place`, or else the first.
  [[nodiscard, gnu::always_inline]] std::size_t find(double place) const {
    const auto bin = static_cast<std::size_t>(std::clamp(bin_of(place), first_bin_, last_bin_) - first_bin_);
    const std::size_t piece = before_[bin];
    if (before_[bin + 1] > piece + 1) return search(place, piece, before_[bin + 1]);
    return piece + static_cast<std::size_t>(starts_[piece + 1] <= place);
  }

 private:
  /// A sign, an exponent and two bits of the mantissa, in the order of the numbers.
  [[nodiscard]] static std::int64_t bin_of(double place) {
    constexpr int kDroppedBits = 50;
    const auto bits = std::bit_cast<std::int64_t>(place + 0.0);
    return (bits ^ ((bits >> 63) & INT64_MAX)) >> kDroppedBits;
  }
  [[nodiscard]] std::size_t search(double place, std::size_t least, std::size_t greatest) const;

  std::vector<double> starts_;         ///< and then a NaN
  std::vector<std::uint32_t> before_;  ///< the last piece that starts before each bin, or else the first
  std::int64_t first_bin_ = 0;
  std::int64_t last_bin_ = 0;
};

}  // namespace screenmap
