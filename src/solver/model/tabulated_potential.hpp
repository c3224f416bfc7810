#pragma once

/// The potential and the coupling of a theory that is typed as formulas: its PotentialTable, in the variables
/// of one body.

#include "physics/theory/typed/potential_table.hpp"
#include "solver/model/plane_layer.hpp"
#include "solver/model/tabulated_wall.hpp"

namespace screenmap {

class TabulatedPotential final : public PotentialFunction {
 public:
  explicit TabulatedPotential(const Scaled& scaled);

  [[nodiscard]] Jet<double> slope(double q) const override;
  [[nodiscard]] Jet<double> coupling(double q) const override;
  [[nodiscard]] bool has_coupling() const override { return has_coupling_; }
  void tabulate(std::span<TermBlock> blocks) const override;
  void identify(std::string& key) const override;
  [[nodiscard]] Range domain() const override { return domain_; }
  [[nodiscard]] StrongField strong_field() const override { return strong_; }
  [[nodiscard]] bool weakens(double sign) const override { return side(sign).weakens; }
  [[nodiscard]] double self_interaction(double q) const override;
  [[nodiscard]] double coupling_onset(double change) const override;

  /// The q at the end of the side of `sign`.
  [[nodiscard]] double end_of(double sign) const {
    return std::copysign(side(sign).length / distance_unit_, sign);
  }

  /// For a potential with a Wall.
  [[nodiscard]] const TabulatedWall& wall() const { return wall_; }
  /// The minimum at a density, for a potential with a Wall.
  [[nodiscard]] Well well_at(double density) const;
  /// W(well.q + `change`) − W(well.q), where the gap is `gap`.
  [[nodiscard]] double height(const Well& well, double change, double gap) const;

 private:
  struct Local {
    Jet<double> slope, coupling;
  };

  [[nodiscard]] const PotentialSide& side(double sign) const { return *sides_[sign < 0 ? 0 : 1]; }

  [[nodiscard, gnu::always_inline]] inline Local at(const Spot& spot, double sign) const;
  [[nodiscard, gnu::always_inline]] inline Local at(double q) const;
  /// The same near a Wall, where only the gap has the digits.
  [[nodiscard, gnu::always_inline]] inline Local at(double q, double gap) const;
  [[nodiscard]] Local beyond_end(double q) const;

  void describe_strong_field(bool is_one_sided);
  [[nodiscard]] double quartic() const;

  std::shared_ptr<const PotentialTable> table_;
  std::array<const PotentialSide*, 2> sides_{};
  double field_unit_;
  double distance_unit_;  ///< its size
  double per_drive_;
  double per_coupling_;
  double half_density_;
  double ambient_;  ///< the density of the surroundings, as a λ s
  bool has_coupling_;
  Jet<double> faint_;  ///< V′ at q = 0
  StrongField strong_;
  TabulatedWall wall_{};
  Range domain_;
};

}  // namespace screenmap
