#include "physics/body/smoothed_table.hpp"

#include <algorithm>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>
#include <numeric>

namespace screenmap {
namespace {

using Piece = SmoothedTable::Piece;
constexpr std::size_t kTerms = SmoothedTable::kTerms;

/// The shares of the tolerance that the enclosed mass may lose. The finest is tried first, since a screened
/// flux is far less than that mass. The others are for rows that are rounded or noisy.
constexpr std::array kSharesForMass{0.002, 0.03, 0.5};
/// Smoothing must leave no more than this share of the rows, since a solve that it misleads is done again.
constexpr double kMostPiecesPerRow = 0.2;
/// A mesh has about this many elements anyway. If a share of the tolerance leaves more pieces, a coarser one
/// is tried.
constexpr double kFewPieces = 32;
/// No smooth curve follows the kinks themselves. They leave an error of 0.008 h² times the change of slope,
/// and a piece may have a few times that.
constexpr double kErrorOfKink = 0.03;
constexpr std::size_t kFewestRowsToSmooth = 64;
/// Between two rows the error of the mass goes as t(1 − t)(1 − 2t), which peaks at these t.
constexpr std::array kWorstPlaces{0.211, 0.789};
/// The error is measured without the weight x², and at those places only. This covers both.
constexpr double kDefectSpare = 1.5;

/// P₀ to P₉.
std::array<double, kTerms + 2> legendre_at(double xi) {
  std::array<double, kTerms + 2> P{1, xi};
  for (unsigned n = 1; n <= kTerms; ++n) P[n + 1] = boost::math::legendre_next(n, xi, P[n], P[n - 1]);
  return P;
}

/// The integrals from −1 of Pₙ, for n up to kTerms, given those polynomials or, in turn, their integrals.
template <std::size_t N>
std::array<double, N - 1> integrals_of(const std::array<double, N>& P) {
  std::array<double, N - 1> integrals{P[1] + P[0]};
  for (std::size_t n = 1; n + 1 < N; ++n)
    integrals[n] = (P[n + 1] - P[n - 1]) / static_cast<double>(2 * n + 1);
  return integrals;
}

/// The rows of a table, with the scale of the error that each may have.
struct TableRows {
  std::span<const double> x;
  std::span<const double> s;
  std::vector<double> allowed;  ///< in Piece::defect, at a share of 1
  double share = 0;

  [[nodiscard]] double coordinate(std::size_t first, std::size_t last, double at) const {
    return 2 * (at - x[first]) / (x[last] - x[first]) - 1;
  }

  /// The Legendre series of s between two rows. Two integrations by parts leave a sum over its slopes.
  [[nodiscard]] Piece project(std::size_t first, std::size_t last) const {
    Piece piece{{2 * s[last]}, 0};
    std::array<double, kTerms> before{};
    for (std::size_t row = first + 1; row <= last; ++row) {
      const auto twice = integrals_of(integrals_of(legendre_at(coordinate(first, last, x[row]))));
      const double slope = 0.5 * (s[row] - s[row - 1]) * (x[last] - x[first]) / (x[row] - x[row - 1]);
      for (std::size_t n = 0; n < kTerms; ++n) piece.legendre[n] -= slope * (twice[n] - before[n]);
      before = twice;
    }
    for (std::size_t n = 0; n < kTerms; ++n) piece.legendre[n] *= static_cast<double>(n) + 0.5;
    return piece;
  }

  /// One piece between two rows, if it keeps the mass well enough.
  [[nodiscard]] std::optional<Piece> fit(std::size_t first, std::size_t last) const {
    const auto rows = x.subspan(first, last - first + 1);
    if (last == first + 1) return Piece{{0.5 * (s[first] + s[last]), 0.5 * (s[last] - s[first])}, 0};
    if (std::ranges::adjacent_find(rows) != rows.end()) return std::nullopt;
    Piece piece = project(first, last);
    double integral = 0;
    double of_kinks = 0;
    for (std::size_t row = first; row < last; ++row) {
      const double width = x[row + 1] - x[row];
      if (row > first) {
        const double change = s[row + 1] - s[row] - (s[row] - s[row - 1]) * width / (x[row] - x[row - 1]);
        of_kinks = std::max(of_kinks, kErrorOfKink * width * std::abs(change));
      }
      for (const double t : kWorstPlaces) {
        const auto once = integrals_of(legendre_at(coordinate(first, last, x[row] + t * width)));
        const double smooth =
            0.5 * (x[last] - x[first]) *
            std::inner_product(piece.legendre.begin(), piece.legendre.end(), once.begin(), 0.0);
        const double exact = integral + t * width * std::lerp(s[row], s[row + 1], 0.5 * t);
        piece.defect = std::max(piece.defect, kDefectSpare * std::abs(smooth - exact));
      }
      integral += 0.5 * width * (s[row] + s[row + 1]);
    }
    const double unit = std::ranges::min(std::span(allowed).subspan(first, rows.size()));
    const bool is_kept = piece.defect <= std::clamp(of_kinks, share * unit, kSharesForMass.back() * unit);
    return is_kept ? std::optional(piece) : std::nullopt;
  }

  /// About the longest piece that starts at a row, and its last row.
  [[nodiscard]] std::pair<Piece, std::size_t> longest_from(std::size_t first) const {
    std::pair best(fit(first, first + 1).value_or(Piece{}), first + 1);
    const auto reaches = [&](std::size_t last) {
      const std::optional<Piece> piece = last < x.size() ? fit(first, last) : std::nullopt;
      if (piece) best = {*piece, last};
      return piece.has_value();
    };
    std::size_t step = kTerms;
    while (reaches(best.second + step)) step *= 2;
    while ((step /= 2) > 0) reaches(best.second + step);
    return best;
  }
};

/// The tolerance times the gross mass inside each row, over x².
std::vector<double> allowed_defects(std::span<const double> x, std::span<const double> s, double tolerance) {
  std::vector<double> allowed(x.size());
  double gross = 0;
  for (std::size_t row = 0; row < x.size(); ++row) {
    const double inner = row > 0 ? x[row - 1] : 0;
    gross += std::abs(s[row]) * (std::pow(x[row], 3) - std::pow(inner, 3)) / 3;
    allowed[row] = x[row] > 0 ? tolerance * gross / (x[row] * x[row]) : 0;
  }
  return allowed;
}

}  // namespace

std::optional<SmoothedTable> SmoothedTable::of(std::span<const double> x, std::span<const double> s,
                                               double tolerance) {
  if (x.size() < kFewestRowsToSmooth) return std::nullopt;
  TableRows rows{x, s, allowed_defects(x, s, tolerance)};
  for (const double share : kSharesForMass) {
    rows.share = share;
    double most = kMostPiecesPerRow * static_cast<double>(x.size());
    if (share < kSharesForMass.back()) most = std::min(most, kFewPieces);
    SmoothedTable table;
    table.ends_.push_back(x.front());
    for (std::size_t first = 0; static_cast<double>(table.pieces_.size()) <= most;) {
      if (first + 1 == x.size()) return table;
      const auto [piece, last] = rows.longest_from(first);
      table.pieces_.push_back(piece);
      table.ends_.push_back(x[first = last]);
    }
  }
  return std::nullopt;
}

std::size_t SmoothedTable::piece_at(double x) const {
  return static_cast<std::size_t>(std::lower_bound(ends_.begin() + 1, ends_.end() - 1, x) - ends_.begin() -
                                  1);
}

double SmoothedTable::density(double x) const {
  const std::size_t i = piece_at(x);
  const auto P = legendre_at(2 * (x - ends_[i]) / (ends_[i + 1] - ends_[i]) - 1);
  return std::inner_product(pieces_[i].legendre.begin(), pieces_[i].legendre.end(), P.begin(), 0.0);
}

}  // namespace screenmap
