#pragma once

#include <optional>

#include "solver/asymptotics/initial_guess.hpp"
#include "solver/basis/trace.hpp"
#include "solver/goal/goal_error.hpp"
#include "solver/newton/newton_krylov.hpp"

namespace screenmap {

/// Finds q′ at one radius, on a mesh that is only good enough for that. It gives up wherever it is in doubt,
/// and never decides that a problem has no solution.
class GoalSolver : private NonlinearSystem {
 public:
  /// Nothing unless the solution is unique and smooth, and its estimated error meets the tolerance.
  [[nodiscard]] std::optional<GoalEstimate> solve(const Problem& problem, double amplitude,
                                                  const InitialGuess::Goal& goal);

  /// The rough field of the last solution.
  [[nodiscard]] const Discretisation& equations() const { return equations_; }
  [[nodiscard]] Trace& trace() { return trace_; }

 private:
  /// Newton's method on the mesh of the guess. Nothing if it does not converge.
  [[nodiscard]] std::optional<GoalEstimate> correct(const Problem& problem, const InitialGuess::Goal& goal);

  void residual(std::span<const double> u, std::span<double> rows) override { equations_.residual(u, rows); }
  void linearise() override { jacobian_.update(equations_); }
  [[nodiscard]] bool is_smooth() const override { return true; }
  [[nodiscard]] bool has_exact_preconditioner() const override { return true; }
  void multiply(std::span<const double> change, std::span<double> rows) override {
    jacobian_.multiply(change, rows);
  }
  void precondition(std::span<double> vector) override { jacobian_.solve(vector); }
  double damping(std::span<const double> /*step*/) override { return 1; }

  InitialGuess guess_;
  Field field_;
  Discretisation equations_;
  Jacobian jacobian_;
  NewtonKrylov newton_;
  std::vector<double> weights_;
  std::vector<double> rows_;
  std::vector<double> influence_;
  Trace trace_;
};

}  // namespace screenmap
