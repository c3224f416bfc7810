#pragma once

/// The potential and the coupling of a typed theory, counted from the field of some surroundings of density
/// ρ₀:
///
///     Γ ∇²Q = drive(Q) − ½ b(Q) (ρ − ρ₀)
///
/// Here Q is zero in the surroundings, and so is the drive. See curve.hpp for the units.

#include "physics/theory/typed/minimum.hpp"
#include "physics/theory/typed/side.hpp"

namespace screenmap {

/// From this change of ln A or ln f_R on, the terms that the equation drops reach a per cent.
inline constexpr Wide kStrongFactor = 0.01L;

/// A side with what the solver must know of its shape.
struct PotentialSide : Side {
  /// Each density has one minimum on this side.
  bool has_one_well = true;
  /// The slope of the drive falls under that in the surroundings.
  bool weakens = false;
  /// The drive is proportional to Q, and b is constant.
  bool is_linear = true;
  /// The distance at which ln A or ln f_R has changed by 0.01, which makes the field strong.
  double strong_distance = kInfinity;
};

class PotentialTable {
 public:
  /// `is_balanced` says that the field is at its minimum for that density, which in a host it need not be.
  PotentialTable(BoundTheory theory, Curve& curve, const Minimum& start, double density, bool is_balanced);

  /// No other table has had this one.
  [[nodiscard]] std::uint64_t serial() const { return serial_; }
  [[nodiscard]] std::size_t bytes() const;

  [[nodiscard]] double Gamma() const { return theory_.formulas->f ? 1.5 : 1; }
  [[nodiscard]] double density() const { return density_; }
  [[nodiscard]] double coupling() const { return coupling_; }
  /// The slope of the drive, over Γ. It is infinite for a field that cannot move.
  [[nodiscard]] double mass2() const { return mass2_; }
  /// In a host, the size of a negative part of that which was left out, by taking ρ₀ as 0. It must not matter
  /// on the scale of the body.
  [[nodiscard]] double dropped_mass2() const { return dropped_mass2_; }
  /// ln A or ln f_R in the surroundings.
  [[nodiscard]] double log_factor() const { return log_factor_; }
  [[nodiscard]] double field() const { return static_cast<double>(start_.high); }

  /// Whether no source can move the field by enough to make a force. There are then no sides.
  [[nodiscard]] bool is_frozen() const { return sides_[0].pieces.empty(); }
  /// Where b vanishes, the sign of Q on the side to which the field may leave; else 0. Both sides are then
  /// that one.
  [[nodiscard]] int restored_sign() const { return restored_sign_; }
  [[nodiscard]] bool has_constant_coupling() const { return has_constant_coupling_; }
  [[nodiscard]] const PotentialSide& side(double sign) const {
    return sides_[sign > 0 && restored_sign_ == 0 ? 1 : 0];
  }

  /// The theory's own variable. A `log_gap` other than 0 counts from the end of the side, and where that is
  /// lost in rounding the local density decides.
  [[nodiscard]] Position field_of(const FieldValue& value, double local_density) const;
  /// The same as the start of another table.
  [[nodiscard]] Minimum start_at(const FieldValue& value, double local_density) const;
  /// The same where the field makes no force, because it is frozen or has no coupling.
  [[nodiscard]] double field_at_rest(double local_density) const;

  /// Half the second derivative of the drive.
  [[nodiscard]] double anharmonicity() const;

 private:
  [[nodiscard]] Position field_at(double Q) const;
  [[nodiscard]] Position field_at_gap(const Side& along, double gap, double local_density) const;

  BoundTheory theory_;
  std::uint64_t serial_;
  Position start_;
  double density_;
  double coupling_ = 0;
  double mass2_ = 0;
  double dropped_mass2_ = 0;
  double log_factor_ = 0;
  int orientation_;
  int restored_sign_;
  bool has_constant_coupling_ = true;
  std::array<PotentialSide, 2> sides_;  ///< of negative and of positive Q
};

}  // namespace screenmap
