#pragma once

#include <optional>
#include <vector>

#include "screenmap/solver/adapt/adaptive_solver.hpp"
#include "screenmap/solver/continuation/moving_mesh.hpp"

namespace screenmap {

/// A stable solution on the branch, with its tangent and the signs of an end ahead.
struct ContinuationState {
  Field field;
  Field tangent;  ///< the derivative of the unknowns by ln λ, on a mesh that moves by the next
  MovingMesh moving_mesh;

  double peak = 0;          ///< the greatest |q|
  double sensitivity = 0;   ///< the greatest |d ln q/d ln λ| where q matters; infinite at a turning point
  bool is_rising = true;    ///< the sign of dq/dλ there
  int steepest_break = 0;   ///< the break at which that is reached
  double margin = 1;        ///< see ErrorEstimator::least_margin
  double fold_gap = 0;      ///< the rise of ln λ that takes Z_r to zero, if Z_r² is linear in it
  double margin_noise = 0;  ///< a bound on the rounding error of the margin, where that gap is least
  bool may_avert_fold = false;  ///< 1 + d q is all but gone somewhere, and a term in q′ may yet hold it up
  double instability = 0;       ///< how far a negative V″ rivals the terms that hold the field
  double charge_gap = 0;  ///< the rise of ln λ that takes the far field to a sign at which it rolls away
  double log_radius = 0;  ///< ln of the screening radius; −∞ if there is none

  /// Fills in all but `field` from a solver that describes it. Returns false if the field is unstable.
  [[nodiscard]] bool linearise(AdaptiveSolver& solver, const Accuracy& accuracy);

  /// Whether steps from here should hold q instead of λ.
  [[nodiscard]] bool is_steep() const { return sensitivity > kSteep; }

  [[nodiscard]] bool is_rising_at(double t) const { return tangent.at_break(field.break_at(t)) > 0; }

  /// Whether a step that fails from here may well have overshot an end.
  [[nodiscard]] bool is_near_critical() const {
    return sensitivity > 1.2 || margin < 0.5 || instability > 0.3;
  }

  /// The length along the branch of a unit rise of ln λ.
  [[nodiscard]] double arclength_rate() const { return std::max(1.0, sensitivity / kSteep); }

  /// The rise of ln λ to where dλ/dq is zero, judged at the steepest break of the state `before`, which now
  /// lies at ln x = `pinned`. Infinite if dλ/dq is not falling there.
  [[nodiscard]] double log_step_to_turn(const ContinuationState& before, double pinned) const;

  /// The field after a rise of ln λ, on this state's mesh moved by the drift.
  void predict(double log_step, Field& prediction) const;

  static constexpr double kSteep = 2;

 private:
  /// Takes in how near to a fold the field is at one place.
  void test_ellipticity(const Model& model, const Sample& at, const Sample& change);

  double fold_growth_ = 0;  ///< d ln(opposing/helping)/d ln λ where `fold_gap` is least
  Nodes change_;
};

}  // namespace screenmap
