#include "solver/basis/element.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/legendre.hpp>
#include <boost/math/tools/polynomial.hpp>
#include <boost/math/tools/roots.hpp>

namespace screenmap {
namespace {

using boost::math::legendre_p;

/// The inner Lobatto nodes are the extrema of P_n, one between each pair of its zeros.
NodeArray lobatto_nodes() {
  std::vector<double> zeros = boost::math::legendre_p_zeros<double>(kDegree);
  static_assert(kDegree % 2 == 0, "the middle node is taken to be 0");
  NodeArray nodes{};
  nodes.front() = -1;
  nodes.back() = 1;
  for (int i = 1; i < kDegree / 2; ++i) {
    const auto [low, high] =
        boost::math::tools::bisect([](double xi) { return boost::math::legendre_p_prime(kDegree, xi); },
                                   zeros[i - 1], zeros[i], boost::math::tools::eps_tolerance<double>());
    nodes[kDegree / 2 + i] = (low + high) / 2;
    nodes[kDegree / 2 - i] = -(low + high) / 2;
  }
  return nodes;
}

void tabulate_stiffness(Element& made) {
  for (int i = 0; i < kNodes; ++i) {
    for (int k = 0; k < kNodes; ++k) {
      made.weighted_derivative[i][k] = made.weight[i] * made.derivative[i][k];
      const auto term = [&](int j) { return made.weight[j] * made.derivative[j][i] * made.derivative[j][k]; };
      NodeArray& halves = made.stiffness_halves[i][k];
      for (int j = 0; j <= kDegree / 2; ++j) {
        halves[kDegree - j] = 0.5 * (term(j) - term(kDegree - j));
        halves[j] = 0.5 * (term(j) + term(kDegree - j));
      }
    }
  }
}

SCREENMAP_KERNEL void exponentiate(const double* from, double* to) {
  static_assert(kDegree % kLanes == 0);

  SCREENMAP_UNROLL
  for (int j = 0; j < kDegree; j += kLanes) {
    lanes::store(to + j, lanes::bounded_exponential(lanes::load(from + j)).value());
  }
}

}  // namespace

std::array<double, kDegree> exponentials(const std::array<double, kDegree>& exponents) {
  std::array<double, kDegree> values{};
  exponentiate(exponents.data(), values.data());
  return values;
}

// Kernels inline all that they call, and would each take a copy of this.
[[gnu::noinline]] Element make_element() {
  Element made{};
  made.xi = lobatto_nodes();
  for (int j = 0; j < kNodes; ++j) {
    made.weight[j] = 2 / (kDegree * kNodes * std::pow(legendre_p(kDegree, made.xi[j]), 2));
    double product = 1;
    for (int i = 0; i < kNodes; ++i) product *= i == j ? 1 : made.xi[j] - made.xi[i];
    made.lagrange_scale[j] = 1 / product;
  }
  for (int i = 0; i < kNodes; ++i) {
    const double norm = i == kDegree ? kDegree / 2.0 : i + 0.5;
    for (int j = 0; j < kNodes; ++j) {
      made.to_legendre[i][j] = norm * made.weight[j] * legendre_p(i, made.xi[j]);
      made.to_the_end[i][j] = boost::math::quadrature::gauss<double, 15>::integrate(
          [&](double xi) { return made.basis(xi)[j]; }, made.xi[i], 1.0);
      if (j == i) continue;
      made.derivative[i][j] = made.lagrange_scale[j] / (made.lagrange_scale[i] * (made.xi[i] - made.xi[j]));
      made.derivative[i][i] -= made.derivative[i][j];
    }
  }
  for (int j = 0; j < kNodes; ++j) {
    boost::math::tools::polynomial<long double> lagrange{made.lagrange_scale[j]};
    for (int i = 0; i < kNodes; ++i) {
      if (i != j) lagrange *= boost::math::tools::polynomial<long double>{-made.xi[i], 1};
    }
    for (int i = 0; i < kNodes; ++i) {
      made.stiffness[j] += made.weight[i] * made.derivative[i][j] * made.derivative[i][j];
      made.to_powers[i][j] = static_cast<double>(lagrange[i]);
      made.even_derivative[i][j] = 0.5 * (made.derivative[i][j] + made.derivative[i][kDegree - j]);
      made.odd_derivative[i][j] = 0.5 * (made.derivative[i][j] - made.derivative[i][kDegree - j]);
    }
  }
  tabulate_stiffness(made);
  return made;
}

}  // namespace screenmap
