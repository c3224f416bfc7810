#pragma once

/// The kinetic function of a typed theory, G(w) = K_X(X̄ − w)/K_X(X̄) with w = ½φ′², in cosmic units.

#include "physics/theory/typed/side.hpp"

namespace screenmap {

/// The background of a field with no potential, or what forbids one.
struct Rolling {
  Status status = Status::solved;  ///< else `invalid`, `ghost`, or `no_solution` if there is no X̄
  Wide X = 0;
};

/// Solves K_X(X̄) φ̇ = `momentum` on the branch from X̄ = 0.
[[nodiscard]] Rolling rolling_background(const BoundTheory& theory, double momentum);

class KineticTable {
 public:
  KineticTable(const BoundTheory& theory, Wide X);

  /// No other table has had this one.
  [[nodiscard]] std::uint64_t serial() const { return serial_; }
  [[nodiscard]] std::size_t bytes() const { return sizeof(*this) + side_.pieces.size() * sizeof(TablePiece); }

  /// X̄, and K_X and K_X + 2X̄K_XX there. There is a side only if K_X is positive.
  [[nodiscard]] double X() const { return X_; }
  [[nodiscard]] double Gamma() const { return Gamma_; }
  [[nodiscard]] double kinetic_coefficient() const { return kinetic_coefficient_; }

  /// False if K is not real for any gradient, however faint, as a fractional power of X is not about X̄ = 0.
  [[nodiscard]] bool is_real() const { return is_real_; }

  /// Its drive is G − 1, and its distance is w. A wall is a pole of G.
  [[nodiscard]] const Side& side() const { return side_; }

  /// The w from which G matters; infinite if it is 1 throughout.
  [[nodiscard]] double onset() const { return onset_; }
  /// Whether Z_r = G + 2wG′ falls under 1; and whether it falls to zero, or stays under 1.
  [[nodiscard]] bool dips() const { return dips_; }
  [[nodiscard]] bool is_adverse() const { return is_adverse_; }

 private:
  void note_shape();

  std::uint64_t serial_;
  double X_;
  double Gamma_ = kNaN;
  double kinetic_coefficient_ = kNaN;
  Side side_;
  double onset_ = kInfinity;
  bool is_real_ = true;
  bool dips_ = false;
  bool is_adverse_ = false;
};

}  // namespace screenmap
