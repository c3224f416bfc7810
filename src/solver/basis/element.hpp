#pragma once

/// The reference element: polynomials of degree 8 on the Gauss–Lobatto nodes of −1 ≤ ξ ≤ 1.

#include <array>

#include "solver/basis/lanes.hpp"

namespace screenmap {

inline constexpr int kDegree = 8;
inline constexpr int kNodes = kDegree + 1;

/// Keeps a divisor from zero, and its reciprocal finite with room for the factors that it meets.
inline constexpr double kTiny = 1e-290;

using NodeArray = std::array<double, kNodes>;

/// One value at each node of four elements.
struct alignas(sizeof(Lanes)) NodeLanes : std::array<Lanes, kNodes> {};

struct Element {
  NodeArray xi;
  NodeArray weight;                               ///< of the quadrature
  std::array<NodeArray, kNodes> derivative;       ///< [i][j]: d/dξ of the j-th Lagrange polynomial at node i
  std::array<NodeArray, kNodes> to_the_end;       ///< [i][j]: its integral from node i to ξ = 1
  std::array<NodeArray, kNodes> to_legendre;      ///< [n][j]: its n-th Legendre coefficient
  std::array<NodeArray, kNodes> to_powers;        ///< [n][j]: its coefficient of ξⁿ
  std::array<NodeArray, kNodes> even_derivative;  ///< half the sum and difference of mirrored columns
  std::array<NodeArray, kNodes> odd_derivative;
  NodeArray lagrange_scale;
  NodeArray stiffness;  ///< the integral of the square of d/dξ of each Lagrange polynomial

  /// [i][k][j]: the weight of node j times the derivatives there of Lagrange polynomials i and k, as half the
  /// sum of mirrored nodes for j up to the middle, and half their difference beyond.
  std::array<std::array<NodeArray, kNodes>, kNodes> stiffness_halves;
  std::array<NodeArray, kNodes> weighted_derivative;  ///< `derivative`, with each row times its weight

  /// Every Lagrange polynomial at one ξ.
  [[nodiscard]] NodeArray basis(double at) const {
    NodeArray values = lagrange_scale;
    double left = 1;
    double right = 1;
    for (int j = 0; j < kNodes; ++j) {
      values[j] *= left;
      values[kDegree - j] *= right;
      left *= at - xi[j];
      right *= at - xi[kDegree - j];
    }
    return values;
  }
};

[[nodiscard]] Element make_element();

[[nodiscard]] inline const Element& element() {
  static const Element reference = make_element();
  return reference;
}

/// Assignment, spelt out because compilers turn the plain one into a slow string instruction.
[[gnu::always_inline]] inline void copy(const NodeLanes& from, NodeLanes& to) {
  SCREENMAP_UNROLL
  for (int j = 0; j < kNodes; ++j) to[j] = from[j];
}

/// eᵃ at all the nodes of an element but its outer end. Very negative exponents give 1e-304, not zero.
[[nodiscard]] std::array<double, kDegree> exponentials(const std::array<double, kDegree>& exponents);

/// d/dξ of nodal values.
[[nodiscard, gnu::always_inline]] inline NodeLanes differentiate(const Element& reference,
                                                                 const NodeLanes& values) {
  // The matrix turns even functions into odd ones and back, so each half needs only a quarter of it.
  constexpr int kMiddle = kDegree / 2;
  std::array<Lanes, kMiddle> even;
  std::array<Lanes, kMiddle> odd;
  SCREENMAP_UNROLL
  for (int j = 0; j < kMiddle; ++j) {
    even[j] = values[j] + values[kDegree - j];
    odd[j] = values[j] - values[kDegree - j];
  }
  NodeLanes result;
  SCREENMAP_UNROLL
  for (int i = 0; i <= kMiddle; ++i) {
    Lanes of_even = reference.derivative[i][kMiddle] * values[kMiddle];
    Lanes of_odd{};
    SCREENMAP_UNROLL
    for (int j = 0; j < kMiddle; ++j) {
      of_even += reference.even_derivative[i][j] * even[j];
      of_odd += reference.odd_derivative[i][j] * odd[j];
    }
    result[kDegree - i] = of_odd - of_even;
    result[i] = i == kMiddle ? of_odd : of_odd + of_even;
  }
  return result;
}

/// The size of the Legendre coefficient of degree kDegree of a function, from the rate at which the four
/// before it fall. For dq/dξ that is the first one that an element lacks.
[[nodiscard, gnu::always_inline]] inline Lanes next_coefficient(const Element& reference,
                                                                const NodeLanes& values) {
  // A Legendre polynomial is even or odd, so it needs only that half of the values.
  constexpr int kMiddle = kDegree / 2;
  std::array<Lanes, 4> last{Lanes{}, reference.to_legendre[kDegree - 2][kMiddle] * values[kMiddle], Lanes{},
                            reference.to_legendre[kDegree - 4][kMiddle] * values[kMiddle]};
  SCREENMAP_UNROLL
  for (int j = 0; j < kMiddle; ++j) {
    const std::array halves{values[j] - values[kDegree - j], values[j] + values[kDegree - j]};
    SCREENMAP_UNROLL
    for (int n = 0; n < 4; ++n) last[n] += reference.to_legendre[kDegree - 1 - n][j] * halves[n % 2];
  }
  for (Lanes& coefficient : last) coefficient = lanes::abs(coefficient);
  const Lanes fall = lanes::min((last[0] + last[1]) / (last[2] + last[3] + kTiny), lanes::all(1));
  return lanes::max(last[0] * lanes::sqrt(fall), last[1] * fall);
}

}  // namespace screenmap
