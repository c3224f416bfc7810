#pragma once

#include <optional>
#include <vector>

#include "solver/adapt/adaptive_solver.hpp"
#include "solver/continuation/test_functions.hpp"

namespace screenmap {

enum class Stability : std::int8_t {
  stable,
  unstable,  ///< a solution, but past a turning point
  spurious   ///< not on the branch: it has a node, or is past a fold
};

/// A solution on the branch, with its tangent and its test functions.
struct ContinuationState {
  /// Above this sensitivity the branch is closer to vertical than to level, with room for the 1 of a linear
  /// field. A step then holds q instead of λ, which is local parametrisation.
  static constexpr double kSteep = 2;

  Field field;
  Tangent tangent;
  TestFunctions tests;

  /// Fills in all but `field` from a solver that describes it.
  [[nodiscard]] Stability linearise(AdaptiveSolver& solver, const Accuracy& accuracy);

  [[nodiscard]] double log_amplitude() const { return std::log(field.amplitude()); }
  [[nodiscard]] bool is_steep() const { return tests.sensitivity > kSteep; }
  [[nodiscard]] bool has_shock() const { return std::ranges::any_of(tangent.layers, &Layer::is_shock); }

  /// Whether a step that fails from here may well have overshot an end.
  [[nodiscard]] bool is_near_critical() const;

  /// ds/d ln λ, where s is the length along the branch: ln λ where the branch is level, and ln q where steep.
  [[nodiscard]] double arclength_rate() const { return std::max(1.0, tests.sensitivity / kSteep); }

  /// The predictor: the field after a step in ln λ, on this state's mesh as it has moved by then.
  void predict(double log_step, Field& prediction) const;

 private:
  Nodes tangent_nodes_;
};

/// The branch as the curve of ln λ against q at one break, at one state.
struct BranchPoint {
  double q;
  double log_amplitude;
  double slope;  ///< d ln λ/dq, the test function of a turning point

  [[nodiscard]] static BranchPoint of(const ContinuationState& state, int at_break) {
    return {state.field.at_break(at_break), state.log_amplitude(),
            1 / state.tangent.field.at_break(at_break)};
  }

  /// The step in ln λ from here to the top of the parabola that has the slopes of this point and of `other`.
  [[nodiscard]] double log_step_to_turn(const BranchPoint& other) const {
    return 0.5 * slope * slope * (q - other.q) / (other.slope - slope);
  }
};

}  // namespace screenmap
