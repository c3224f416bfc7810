#pragma once

#include "physics/theory/typed/side.hpp"
#include "solver/model/wall.hpp"

namespace screenmap {

/// The resolvent of a Wall whose V′ and coupling are tables, for four nodes at once.
struct TabulatedWall {
  std::array<const Side*, 2> sides;  ///< of negative q, and of positive q
  double position;                   ///< of the wall, in q
  double m2;
  double distance_unit;            ///< the distance along a side that is 1 in q
  double per_drive, per_coupling;  ///< from the units of the tables to those of the equation
  double ambient;                  ///< the density of the surroundings, as a λ s
  bool has_coupling;

  /// See Wall::resolve.
  void resolve(const Wall::Nodes& at, double resolution, Wall::TableResolved& resolved) const;

  /// Where V′ balances a density. If it is too weak to, that is the end of the table.
  struct Balance {
    double q, gap, curvature;
    bool is_in_contact;
  };
  [[nodiscard]] Balance balance(double density) const;
};

}  // namespace screenmap
