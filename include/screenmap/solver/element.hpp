#pragma once

/// The reference element: polynomials of degree 8 on the Gauss–Lobatto nodes of −1 ≤ ξ ≤ 1.

#include <array>

#include "screenmap/solver/lanes.hpp"

namespace screenmap {

inline constexpr int kDegree = 8;
inline constexpr int kNodes = kDegree + 1;

using NodeArray = std::array<double, kNodes>;

/// One value at each node of four elements.
struct alignas(sizeof(Lanes)) NodeLanes : std::array<Lanes, kNodes> {};

struct Element {
  NodeArray xi;
  NodeArray weight;                           ///< of the quadrature
  std::array<NodeArray, kNodes> derivative;   ///< [i][j]: d/dξ of the j-th Lagrange polynomial at node i
  std::array<NodeArray, kNodes> to_the_end;   ///< [i][j]: its integral from node i to ξ = 1
  std::array<NodeArray, kNodes> to_legendre;  ///< [n][j]: its n-th Legendre coefficient
  NodeArray lagrange_scale;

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

[[nodiscard]] const Element& element();

/// d/dξ of nodal values.
[[nodiscard, gnu::always_inline]] inline NodeLanes differentiate(const Element& reference, const NodeLanes& values) {
  NodeLanes result{};
#pragma GCC unroll 16
  for (int j = 0; j < kNodes; ++j) {
#pragma GCC unroll 16
    for (int i = 0; i < kNodes; ++i) result[i] += reference.derivative[i][j] * values[j];
  }
  return result;
}

}  // namespace screenmap
