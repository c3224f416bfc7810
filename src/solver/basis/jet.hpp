#pragma once

/// Forward-mode automatic differentiation in one variable, to second order, for plain numbers and SIMD lanes
/// alike. Boost's autodiff cannot hold lanes. Derivatives that a caller does not read are optimised away.

#include <cmath>

#include "solver/basis/lanes.hpp"

namespace screenmap {

/// The value of a function, and its first two derivatives.
template <class Number>
struct Jet {
  Number value{};
  Number first{};
  Number second{};

  /// The independent variable.
  [[gnu::always_inline]] static Jet of(const Number& at) { return {at, Number{} + 1.0, Number{}}; }
};

// These are always inlined for the reason given in lanes.hpp.
#define SCREENMAP_JET     \
  template <class Number> \
  [[nodiscard, gnu::always_inline]] inline Jet<Number>

SCREENMAP_JET operator+(const Jet<Number>& a, const Jet<Number>& b) {
  return {a.value + b.value, a.first + b.first, a.second + b.second};
}
SCREENMAP_JET operator*(const Jet<Number>& a, const Jet<Number>& b) {
  return {a.value * b.value, a.first * b.value + a.value * b.first,
          a.second * b.value + 2.0 * a.first * b.first + a.value * b.second};
}
SCREENMAP_JET operator+(double a, const Jet<Number>& b) { return {a + b.value, b.first, b.second}; }
SCREENMAP_JET operator*(double a, const Jet<Number>& b) { return {a * b.value, a * b.first, a * b.second}; }
SCREENMAP_JET operator+(const Jet<Number>& a, double b) { return b + a; }
SCREENMAP_JET operator*(const Jet<Number>& a, double b) { return b * a; }
SCREENMAP_JET operator-(const Jet<Number>& a) { return -1.0 * a; }
SCREENMAP_JET operator-(const Jet<Number>& a, const Jet<Number>& b) { return a + -b; }
SCREENMAP_JET operator-(double a, const Jet<Number>& b) { return a + -b; }
SCREENMAP_JET operator-(const Jet<Number>& a, double b) { return -b + a; }

/// The chain rule: `outer` is a function and its derivatives at the value of `inner`.
SCREENMAP_JET compose(const Jet<Number>& outer, const Jet<Number>& inner) {
  return {outer.value, outer.first * inner.first,
          outer.second * inner.first * inner.first + outer.first * inner.second};
}

SCREENMAP_JET reciprocal(const Jet<Number>& a) {
  const Number inverse = 1.0 / a.value;
  return compose({inverse, -inverse * inverse, 2.0 * inverse * inverse * inverse}, a);
}
SCREENMAP_JET operator/(const Jet<Number>& a, const Jet<Number>& b) { return a * reciprocal(b); }
SCREENMAP_JET operator/(double a, const Jet<Number>& b) { return a * reciprocal(b); }
SCREENMAP_JET operator/(const Jet<Number>& a, double b) { return (1 / b) * a; }

SCREENMAP_JET sqrt(const Jet<Number>& a) {
  const Number root = lanes::sqrt(a.value);
  return compose({root, 0.5 / root, -0.25 / (root * a.value)}, a);
}
SCREENMAP_JET expm1(const Jet<Number>& a) {
  const Number excess = lanes::expm1(a.value);
  return compose({excess, excess + 1.0, excess + 1.0}, a);
}
SCREENMAP_JET log1p(const Jet<Number>& a) {
  const Number inverse = 1.0 / (1.0 + a.value);
  return compose({lanes::log1p(a.value), inverse, -inverse * inverse}, a);
}

SCREENMAP_JET pow(const Jet<Number>& a, double power) {
  const Number value = lanes::pow(a.value, power);
  const Number first = power * value / a.value;
  return compose({value, first, (power - 1) * first / a.value}, a);
}
SCREENMAP_JET max(const Jet<Number>& a, double floor) {
  const auto is_above = a.value > floor;
  return {is_above ? a.value : Number{} + floor, is_above ? a.first : Number{},
          is_above ? a.second : Number{}};
}

#undef SCREENMAP_JET

}  // namespace screenmap
