#pragma once

#include <vector>

#include "screenmap/solver/adapt/error_estimator.hpp"
#include "screenmap/solver/adapt/remesher.hpp"
#include "screenmap/solver/bvp/jacobian.hpp"
#include "screenmap/solver/newton/newton_krylov.hpp"

namespace screenmap {

/// What a point has cost so far. Its bound is what keeps a point from hanging a job.
struct Work {
  long newton_steps = 0;
  long allowed = kAllowance;

  static constexpr long kAllowance = 20000;

  [[nodiscard]] bool is_spent() const { return newton_steps > allowed; }
  void renew() { allowed = newton_steps + kAllowance; }
};

/// Solves the boundary-value problem near a guess, adapting the mesh and the outer radius.
class AdaptiveSolver : private NonlinearSystem {
 public:
  /// How far a guess may be from the solution.
  enum class Guess : std::int8_t {
    crude,  ///< its mesh and values are both rough
    close,  ///< a prediction along a branch: give up early, since a shorter step is cheaper
    bold    ///< the same, but perhaps beyond an end: give up earlier still
  };

  /// Returns whether `field` now meets `accuracy` with Z_r > 0. If so, the accessors below describe it.
  [[nodiscard]] bool solve(const Problem& problem, const Accuracy& accuracy, Guess guess, Field& field,
                           std::optional<double> pinned_break = std::nullopt);

  /// Solves on the mesh of `field` as it is, to a Newton tolerance of `accuracy`.
  [[nodiscard]] bool solve_on_mesh(const Problem& problem, const Accuracy& accuracy, Field& field);

  /// Makes the accessors describe `field`, without solving.
  void inspect(const Problem& problem, const Accuracy& accuracy, const Field& field);

  /// Moves a prediction made from the field that the accessors describe onto a mesh that suits that field.
  void redistribute(const Accuracy& accuracy, Remesher::Mode mode, std::optional<double> pinned_break,
                    Field& field);

  /// See Jacobian::tangent.
  [[nodiscard]] bool tangent(std::vector<double>& slope);

  [[nodiscard]] const Discretisation& equations() const { return equations_; }
  [[nodiscard]] const ErrorEstimator& estimator() const { return estimator_; }
  [[nodiscard]] double error() const { return error_; }
  /// The Newton steps that the guess took on its own mesh, a measure of how good it was.
  [[nodiscard]] long first_steps() const { return first_steps_; }
  [[nodiscard]] Work& work() { return work_; }

 private:
  [[nodiscard]] bool converge(const Accuracy& accuracy, double tolerance, int most_steps, Field& field);

  void residual(std::span<const double> u, std::span<double> rows) override { equations_.residual(u, rows); }
  void linearise() override { jacobian_.update(equations_); }
  void multiply(std::span<const double> change, std::span<double> rows) override {
    jacobian_.multiply(change, rows);
  }
  void precondition(std::span<double> vector) override { jacobian_.solve(vector); }
  double damping(std::span<const double> step) override { return equations_.step_to_boundary(step); }

  Discretisation equations_;
  Jacobian jacobian_;
  NewtonKrylov newton_;
  ErrorEstimator estimator_;
  Remesher remesher_;
  Field last_good_;
  Field before_run_;
  std::vector<double> rows_;
  double error_ = 0;
  double newton_error_ = 0;
  bool has_stalled_ = false;
  long first_steps_ = 0;
  Work work_;
};

}  // namespace screenmap
