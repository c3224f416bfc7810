#include "physics/theory/typed/series.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace screenmap {
namespace {

/// A Chebyshev coefficient under this share of the greatest is the rounding of the values.
constexpr double kRoundedCoefficient = 4e-15;

struct ChebyshevRule {
  AtNodes nodes{};
  std::array<AtNodes, kPieceNodes> fit{};   ///< row n gives the coefficient of T_n from the values
  std::array<AtNodes, kPieceNodes> mean{};  ///< row n holds the powers of z in the mean of T_n from −1 to z

  ChebyshevRule() {
    constexpr long double kCount = kPieceNodes;
    for (std::size_t j = 0; j < kPieceNodes; ++j) {
      const long double angle = std::numbers::pi_v<long double> * (1 - (j + 0.5L) / kCount);
      nodes[j] = static_cast<double>((1 + std::cos(angle)) / 2);
      for (std::size_t n = 0; n < kPieceNodes; ++n)
        fit[n][j] = static_cast<double>((n == 0 ? 1 : 2) * std::cos(n * angle) / kCount);
    }
    std::array<AtNodes, kPieceNodes> powers{{{1}, {0, 1}}};
    for (std::size_t n = 0; n < kPieceNodes; ++n) {
      for (std::size_t k = 0; k <= n && n >= 2; ++k)
        powers[n][k] = (k > 0 ? 2 * powers[n - 1][k - 1] : 0) - powers[n - 2][k];
      // The integral, divided by z + 1 by Horner's rule.
      long double quotient = 0;
      for (std::size_t k = n + 1; k-- > 0;)
        mean[n][k] = static_cast<double>(quotient = powers[n][k] / (k + 1.0L) - quotient);
    }
  }

  [[nodiscard]] double coefficient(std::size_t n, const AtNodes& values) const {
    return std::inner_product(values.begin(), values.end(), fit[n].begin(), 0.0);
  }
};

const ChebyshevRule& chebyshev_rule() {
  static const ChebyshevRule rule;
  return rule;
}

}  // namespace

const AtNodes& piece_nodes() { return chebyshev_rule().nodes; }

double series_tail(const AtNodes& values) {
  const ChebyshevRule& rule = chebyshev_rule();
  return std::max(std::abs(rule.coefficient(kPieceNodes - 1, values)),
                  std::abs(rule.coefficient(kPieceNodes - 2, values)));
}

Change::Change(const AtNodes& slopes) {
  if (std::ranges::count(slopes, slopes[0]) == kPieceNodes) {
    powers_[0] = slopes[0];
    terms_ = slopes[0] == 0 ? 0 : 1;
    return;
  }
  const ChebyshevRule& rule = chebyshev_rule();
  AtNodes coefficients{};
  double greatest = 0;
  for (std::size_t n = 0; n < kPieceNodes; ++n) {
    coefficients[n] = rule.coefficient(n, slopes);
    greatest = std::max(greatest, std::abs(coefficients[n]));
    if (std::abs(coefficients[n]) > kRoundedCoefficient * greatest) terms_ = n + 1;
  }
  for (std::size_t n = terms_; n-- > 0;) {
    for (std::size_t k = 0; k <= n; ++k) powers_[k] += coefficients[n] * rule.mean[n][k];
  }
}

}  // namespace screenmap
