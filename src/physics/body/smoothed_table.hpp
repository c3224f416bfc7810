#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

namespace screenmap {

/// A long density table as a few polynomials, so that a mesh need not break at every row.
///
/// Each piece has the same moments as the rows that it spans, and so the same mass. Between its ends the mass
/// differs a little, and a solve must check what that does to its field: see `defect`.
class SmoothedTable {
 public:
  /// `x` never falls, and s is linear between rows. The enclosed mass is kept to a share of `tolerance`.
  /// There is no result if the table is too short, too coarse or too noisy for that to spare most of its
  /// rows.
  [[nodiscard]] static std::optional<SmoothedTable> of(std::span<const double> x, std::span<const double> s,
                                                       double tolerance);

  /// The radii of the rows at which pieces end. That of a jump stands twice.
  [[nodiscard]] std::span<const double> ends() const { return ends_; }

  /// Both are for an x after the first of those, and up to the last.
  [[nodiscard]] double density(double x) const;
  /// A bound on the error of ∫₀ˣ s x² dx over x², which is that of q′ in the linear equation.
  [[nodiscard]] double defect(double x) const { return pieces_[piece_at(x)].defect; }

  /// One fewer than the nodes of an element, which therefore cannot step over a feature of a piece.
  static constexpr std::size_t kTerms = 8;
  struct Piece {
    std::array<double, kTerms> legendre;
    double defect;
  };

 private:
  [[nodiscard]] std::size_t piece_at(double x) const;

  std::vector<double> ends_;
  std::vector<Piece> pieces_;
};

}  // namespace screenmap
