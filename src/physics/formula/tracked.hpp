#pragma once

/// Running error analysis (Higham, Accuracy and Stability of Numerical Algorithms, section 3.3): a number
/// that carries a first-order bound on its rounding error, in units of the last place of 1.

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "physics/formula/evaluation.hpp"

namespace screenmap::formula {

/// |x|, to within a factor of √2 for a number of Boost's, whose conversion is slow.
template <class Number>
[[nodiscard]] Wide magnitude(const Number& x) {
  if constexpr (std::is_same_v<Number, Wide>) {
    return std::abs(x);
  } else {
    constexpr Wide kRootTwo = 1.4142;
    const std::int64_t exponent = x.backend().exponent();
    // The ldexp of a long double would take a third of the time of a whole table.
    if (std::abs(exponent) < -std::numeric_limits<double>::min_exponent)
      return kRootTwo * std::bit_cast<double>((exponent + 1023) << 52);
    return x.is_zero() ? 0 : std::ldexp(kRootTwo, x.backend().exponent());
  }
}

/// By Heron's method for a number of Boost's, whose own finds one bit at a time.
template <class Number>
[[nodiscard]] Number square_root(const Number& x) {
  using std::sqrt;
  if constexpr (!std::is_same_v<Number, Wide>) {
    if (x.sign() > 0 && std::isnormal(static_cast<double>(magnitude(x)))) {
      Number root(sqrt(static_cast<Wide>(x)));
      for (int bits = std::numeric_limits<Wide>::digits - 1; bits < std::numeric_limits<Number>::digits;
           bits *= 2)
        root = ldexp(root + x / root, -1);
      return root;
    }
  }
  return sqrt(x);
}

template <class Number>
struct Tracked {
  Number value{};
  Wide error = 0;

  Tracked() = default;
  explicit Tracked(Wide exact) : value(exact) {}
  /// The result of one operation, which adds its own rounding to that which it `inherits`.
  Tracked(Number result, Wide inherits) : value(std::move(result)), error(inherits + magnitude(value)) {}

  friend Tracked operator+(const Tracked& a, const Tracked& b) {
    return {a.value + b.value, a.error + b.error};
  }
  friend Tracked operator-(const Tracked& a, const Tracked& b) {
    return {a.value - b.value, a.error + b.error};
  }
  friend Tracked operator-(Tracked a) {
    a.value = -a.value;
    return a;
  }
  friend Tracked operator*(const Tracked& a, const Tracked& b) {
    return {a.value * b.value, a.error * magnitude(b.value) + b.error * magnitude(a.value)};
  }
  friend Tracked operator/(const Tracked& a, const Tracked& b) {
    const Number quotient = a.value / b.value;
    return {quotient, (a.error + b.error * magnitude(quotient)) / magnitude(b.value)};
  }

  // Each function passes on the error of its argument times its slope, or a bound on that.
  friend Tracked exp(const Tracked& a) {
    using std::exp;
    const Number result = exp(a.value);
    return {result, a.error * magnitude(result)};
  }
  friend Tracked log(const Tracked& a) {
    using std::log;
    return {log(a.value), a.error / magnitude(a.value)};
  }
  friend Tracked sqrt(const Tracked& a) {
    const Number root = square_root(a.value);
    return {root, a.error == 0 ? 0 : a.error / magnitude(root)};
  }
  friend Tracked sin(const Tracked& a) {
    using std::sin;
    return {sin(a.value), a.error};
  }
  friend Tracked cos(const Tracked& a) {
    using std::cos;
    return {cos(a.value), a.error};
  }
  friend Tracked sinh(const Tracked& a) {
    using std::sinh;
    const Number result = sinh(a.value);
    return {result, a.error * (1 + magnitude(result))};
  }
  friend Tracked atan(const Tracked& a) {
    using std::atan;
    return {atan(a.value), a.error / (1 + magnitude(a.value) * magnitude(a.value))};
  }
};

/// The number without its error.
[[nodiscard]] inline const Wide& bare(const Wide& x) { return x; }
template <class Number>
[[nodiscard]] const Number& bare(const Tracked<Number>& x) {
  return x.value;
}

}  // namespace screenmap::formula
