#pragma once

#include <vector>

#include "solver/adapt/error_estimator.hpp"
#include "solver/adapt/moving_mesh.hpp"
#include "solver/basis/trace.hpp"
#include "solver/bvp/jacobian.hpp"
#include "solver/newton/newton_krylov.hpp"

namespace screenmap {

/// What the search for one solution has cost so far. Its bounds are what keeps a point from hanging a job.
struct Work {
  long newton_steps = 0;
  long element_steps = 0;  ///< the sum over those steps of the elements of their meshes
  long allowed_steps = kSteps;
  long allowed_element_steps = kElementSteps;

  /// The Newton steps of one attempt at a branch, where a routine one takes tens.
  static constexpr long kSteps = 20'000;
  /// Those steps times the elements of their meshes. This many take about a second.
  static constexpr long kElementSteps = 1'000'000;
  /// The same for all attempts together, so that no point takes more than a few seconds.
  static constexpr long kAllElementSteps = 3'000'000;

  void add(int steps, int elements) {
    newton_steps += steps;
    element_steps += static_cast<long>(steps) * elements;
  }
  [[nodiscard]] bool is_spent() const {
    return newton_steps > allowed_steps || element_steps > allowed_element_steps;
  }
  void renew() {
    allowed_steps = newton_steps + kSteps;
    allowed_element_steps = std::min(element_steps + kElementSteps, kAllElementSteps);
  }
};

/// The greatest |row × weight|, or NaN if any is.
[[nodiscard]] double weighted_maximum(std::span<const double> rows, std::span<const double> weights);

/// The direction of the branch at one solution.
struct Tangent {
  Field field;  ///< the derivative of the unknowns by ln λ, at nodes that travel with `motion`
  MeshMotion motion;
  std::vector<Layer> layers;
  std::vector<bool> is_inexact;  ///< for each element, whether advection is too strong for the factors; see
                                 ///< Jacobian::kMostPeclet
};

/// Newton's method on one mesh. Its equations are weighted by the ErrorEstimator, so that a residual reads as
/// a relative error wherever the field is, however faint.
class Corrector : private NonlinearSystem {
 public:
  /// Newton's share of the tolerance, which leaves the error of a result to the mesh.
  static constexpr double kShareOfTolerance = 0.05;

  struct Goal {
    double tolerance;
    int most_steps;
  };

  /// Returns whether Newton's method has converged. If so, the accessors describe `field`. The breaks stay
  /// where they are, except about a shock.
  [[nodiscard]] bool correct(const Problem& problem, const Parametrisation& parametrisation,
                             const Accuracy& accuracy, const Goal& goal, Field& field);

  /// Makes the accessors describe `field`, without solving.
  void inspect(const Problem& problem, const Accuracy& accuracy, const Field& field);

  /// The same for `equations` alone, and the same problem.
  void evaluate(const Field& field);

  /// The derivative by ln λ of the field that the accessors describe, on a mesh that travels with its layers.
  /// Returns whether the field is stable; see Jacobian::tangent.
  [[nodiscard]] bool tangent(const Field& field, const Accuracy& accuracy, Tangent& tangent);

  [[nodiscard]] const Discretisation& equations() const { return equations_; }
  [[nodiscard]] const ErrorEstimator& estimator() const { return estimator_; }

  /// The relative error that Newton's method has left, and whether that is within its share.
  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] bool meets(const Accuracy& accuracy) const;
  /// Whether rounding stopped it a little short of its goal.
  [[nodiscard]] bool has_stalled() const { return has_stalled_; }

  [[nodiscard]] Work& work() { return work_; }
  [[nodiscard]] Trace& trace() { return trace_; }

 private:
  /// Freezes the signs and the upwinding for a run of steps.
  void choose(Field& field);
  [[nodiscard]] bool find_shocks(const Field& field);
  /// Takes Newton steps that move the mesh with each shock, until the shocks stay within their own widths.
  /// Returns whether they got there.
  [[nodiscard]] bool fit_shocks(const Accuracy& accuracy, Field& field);
  [[nodiscard]] double residual_norm(const Field& field, std::span<const double> weights);
  [[nodiscard]] bool has_strayed() const;

  // The equations as KINSOL sees them, with the rows of a Wall scaled.
  void residual(std::span<const double> u, std::span<double> rows) override;
  void linearise() override { jacobian_.update(equations_); }
  [[nodiscard]] bool is_smooth() const override;
  [[nodiscard]] bool has_exact_preconditioner() const override { return is_routine_; }
  void multiply(std::span<const double> change, std::span<double> rows) override;
  void precondition(std::span<double> vector) override;
  [[nodiscard]] std::span<const double> row_scales() const;
  double damping(std::span<const double> step) override { return equations_.step_to_boundary(step); }

  Discretisation equations_;
  Jacobian jacobian_;
  NewtonKrylov newton_;
  ErrorEstimator estimator_;
  MovingMesh moving_mesh_;
  std::vector<Layer> shocks_;
  std::vector<double> anchors_;
  std::vector<double> rows_;
  Field before_run_;
  Field step_;
  double error_ = 0;
  bool has_stalled_ = false;
  bool is_routine_ = false;  ///< whether the run in hand takes its weights and its factors on trust
  Work work_;
  Trace trace_;
};

}  // namespace screenmap
