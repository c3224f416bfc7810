#pragma once

#include "solver/adapt/adaptive_solver.hpp"

namespace screenmap {

/// What one solution and its tangent say of the ends that the branch may be heading for. A gap is a distance
/// in ln λ.
struct TestFunctions {
  // A turning point.
  double sensitivity = 0;  ///< the greatest |d ln q/d ln λ| where q can be held; infinite at a turning point
  int steepest_break = 0;  ///< the break at which that is reached
  double growth = 0;       ///< the same with shocks, which only follow the field upstream of them
  double peak = 0;         ///< the greatest |q|
  double instability = 0;  ///< how far the fall of V″ rivals the terms that hold the field
  bool has_node = false;   ///< q has crossed zero where it cannot

  // Loss of ellipticity, which the outputs call a fold.
  double margin = 1;            ///< the least Operators::margin
  double fold_gap = kInfinity;  ///< to where it vanishes, if its square is linear in ln λ
  double gap_at_rest =
      kInfinity;            ///< to where Z_r at rest vanishes at the centre, which no noise in q′ can blur
  double margin_noise = 0;  ///< a bound on the rounding error of the margin, where that gap is least
  bool may_avert_fold =
      false;  ///< Z_r at rest is all but gone somewhere, and a term in q′ may yet hold it up

  // Loss of ellipticity in the angular directions, which does not end the branch.
  /// Interpolant::least_angular_margin where that is slim, and else 1. NaN if Z_θ may be negative where this
  /// mesh does not show it.
  double angular_margin = 1;

  // A field that no longer decays.
  double charge_gap = kInfinity;   ///< to where the far field takes a sign at which it rolls away
  double log_radius = -kInfinity;  ///< ln of the screening radius, if there is one
};

/// A solution, a solver that describes it, and its derivative by ln λ.
struct LinearisedSolution {
  const AdaptiveSolver& solver;
  const Accuracy& accuracy;
  const Field& field;
  const Nodes& tangent;
  std::span<const Layer> layers;
};

[[nodiscard]] TestFunctions evaluate_test_functions(const LinearisedSolution& solution);

}  // namespace screenmap
