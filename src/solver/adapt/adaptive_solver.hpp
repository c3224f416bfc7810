#pragma once

#include <vector>

#include "solver/adapt/corrector.hpp"
#include "solver/adapt/remesher.hpp"

namespace screenmap {

/// Solves the boundary-value problem near a guess: solve, estimate, refine, and move the outer radius, until
/// the error is under the tolerance.
class AdaptiveSolver {
 public:
  /// How far a guess may be from the solution.
  enum class Guess : std::int8_t {
    crude,  ///< its mesh and values are both rough
    close,  ///< a prediction along a branch: give up early, since a shorter step is cheaper
    bold    ///< the same, but perhaps beyond an end: give up earlier still
  };

  /// Returns whether `field` now meets `accuracy` with Z_r > 0. If so, the accessors below describe it.
  [[nodiscard]] bool solve(const Problem& problem, const Accuracy& accuracy, Guess guess, Field& field,
                           const Parametrisation& parametrisation);
  [[nodiscard]] bool solve(const Problem& problem, const Accuracy& accuracy, Guess guess, Field& field) {
    return solve(problem, accuracy, guess, field, {std::nullopt, field.amplitude()});
  }

  /// Makes the accessors describe `field`, without solving.
  void inspect(const Problem& problem, const Accuracy& accuracy, const Field& field) {
    corrector_.inspect(problem, accuracy, field);
  }

  /// Takes `field` for the solution, which was found in another way. Returns whether its mesh meets
  /// `accuracy`.
  [[nodiscard]] bool adopt(const Problem& problem, const Accuracy& accuracy, const Field& field);

  /// Moves a prediction made from the field that the accessors describe onto a mesh that suits that field.
  void redistribute(const Accuracy& accuracy, Remesher::Request request, Field& field);

  /// See Corrector::tangent.
  [[nodiscard]] bool tangent(const Field& field, const Accuracy& accuracy, Tangent& tangent) {
    return corrector_.tangent(field, accuracy, tangent);
  }

  [[nodiscard]] const Discretisation& equations() const { return corrector_.equations(); }
  [[nodiscard]] const ErrorEstimator& estimator() const { return corrector_.estimator(); }
  [[nodiscard]] double error() const { return error_; }
  /// The Newton steps that the guess took on its own mesh, a measure of how good it was.
  [[nodiscard]] long first_steps() const { return first_steps_; }
  [[nodiscard]] Work& work() { return corrector_.work(); }
  [[nodiscard]] Trace& trace() { return corrector_.trace(); }

 private:
  /// The error of ending the mesh where it ends. `mesh` counts the meshes before this one.
  [[nodiscard]] double far_field_error(const Accuracy& accuracy, int mesh) const;
  void trace_mesh(int mesh, double far_field_error);

  Corrector corrector_;
  Remesher remesher_;
  Field last_good_;
  double error_ = 0;
  long first_steps_ = 0;
};

}  // namespace screenmap
