#pragma once

/// A real number of 77 digits. A heavy field may lie within 1e-25 of its own size from a wall, as 1 + f_R
/// does early on, and finding its rates by differences takes 40 more digits.
///
/// Only precise.cpp sees Boost.Multiprecision, so that code written for any kind of number compiles quickly.

#include <array>
#include <compare>
#include <cstddef>

#include "physics/formula/evaluation.hpp"

namespace screenmap {

/// A sum that cancels to its last few digits is exactly zero, so that an identity leaves no rounding behind.
class Precise {
 public:
  Precise();
  Precise(int value);     // NOLINT(google-explicit-constructor)
  Precise(double value);  // NOLINT(google-explicit-constructor)
  Precise(const Precise& other);
  Precise& operator=(const Precise& other);
  ~Precise() = default;

  explicit operator double() const;
  /// Its first 38 digits.
  [[nodiscard]] Position position() const;
  [[nodiscard]] static Precise pi();

  friend Precise operator+(const Precise& a, const Precise& b);
  friend Precise operator-(const Precise& a, const Precise& b);
  friend Precise operator*(const Precise& a, const Precise& b);
  friend Precise operator/(const Precise& a, const Precise& b);
  friend Precise operator-(const Precise& a);
  friend std::partial_ordering operator<=>(const Precise& a, const Precise& b);
  friend bool operator==(const Precise& a, const Precise& b) { return std::is_eq(a <=> b); }

  /// Each is NaN where it is not real, or is far beyond the range of a double.
  friend Precise exp(const Precise& x);
  friend Precise log(const Precise& x);
  friend Precise sqrt(const Precise& x);
  friend Precise sin(const Precise& x);
  friend Precise cos(const Precise& x);
  friend Precise sinh(const Precise& x);
  friend Precise atan(const Precise& x);
  friend bool isfinite(const Precise& x);

  friend Precise abs(const Precise& x) { return x < 0 ? -x : x; }
  friend Precise tan(const Precise& x) { return sin(x) / cos(x); }
  friend Precise cosh(const Precise& x) { return (exp(x) + exp(-x)) / 2; }
  friend Precise tanh(const Precise& x) {
    const Precise ratio = sinh(x) / cosh(x);
    return isfinite(ratio) || !isfinite(x) ? ratio : x < 0 ? -1 : 1;
  }
  friend Precise pow(const Precise& x, const Precise& n) { return x == 0 && n > 0 ? x : exp(n * log(x)); }

 private:
  friend struct PreciseAccess;

  alignas(16) std::array<std::byte, 64> digits_;
};

}  // namespace screenmap
