#pragma once

#include <optional>
#include <tuple>
#include <unordered_map>

#include "solver/asymptotics/finite_volume_guess.hpp"
#include "solver/asymptotics/initial_guess.hpp"
#include "solver/continuation/relaxation.hpp"
#include "solver/continuation/stepper.hpp"

namespace screenmap {

/// Finds the physical solution of one scaled problem, or the end of its branch.
///
/// Where no operator can end the branch the solution is unique, and is solved for at once. Otherwise the
/// branch is followed from an amplitude at which those operators are still weak.
class BranchSolver {
 public:
  /// The strategies other than the best are slower, and serve to check it.
  enum class Strategy : std::int8_t {
    best,         ///< from as near to the target as is safe
    from_linear,  ///< from the linear regime, whatever the signs
    careful       ///< on meshes ten times as accurate, in steps less than half as long
  };

  explicit BranchSolver(Strategy strategy = Strategy::best) : strategy_(strategy) {}

  [[nodiscard]] ContinuationResult find(const Problem& problem, double amplitude, const Accuracy& accuracy);

  /// Makes the solver describe the field of `state`, and fills in the rest of that. Returns whether it is
  /// stable.
  [[nodiscard]] bool resume(const Problem& problem, const Accuracy& accuracy, ContinuationState& state);

  /// Solves at `amplitude` in one step from `from`, a state that the solver describes. Returns whether that
  /// succeeds.
  [[nodiscard]] bool step(const Problem& problem, double amplitude, const Accuracy& accuracy,
                          const ContinuationState& from);

  /// The amplitude up to which all the nonlinear terms are weak; nothing if that cannot be found.
  [[nodiscard]] std::optional<double> linear_amplitude(const Problem& problem);

  /// After `find` or `step` has succeeded.
  [[nodiscard]] const Field& field() const { return field_; }
  [[nodiscard]] AdaptiveSolver& solver() { return solver_; }

 private:
  /// The linear solution at unit amplitude, with its greatest |q|, |p| and |p/x|.
  struct LinearSolution {
    double q, p, p_over_x;
    Field field;
  };
  /// All that fixes a branch: the whole model, and the whole shape.
  using Key = std::pair<std::string, Shape>;
  struct KeyHash {
    std::size_t operator()(const Key& key) const { return std::hash<std::string>()(key.first); }
  };

  /// Chooses among the next three searches.
  [[nodiscard]] ContinuationResult follow_branch(const Problem& problem, double amplitude,
                                                 const Accuracy& accuracy);
  [[nodiscard]] ContinuationResult search(const Problem& problem, double amplitude, const Accuracy& accuracy);
  /// The same for a model whose field or gradient can reach the edge of its domain.
  [[nodiscard]] ContinuationResult search_within_domain(const Problem& problem, double amplitude,
                                                        const Accuracy& accuracy);
  /// The same for a model with a trivial solution, from which the branch bifurcates.
  [[nodiscard]] ContinuationResult search_from_trivial(const Problem& problem, double amplitude,
                                                       const Accuracy& accuracy);
  /// The same for a potential that is a table, and may have further wells beyond a turning point.
  [[nodiscard]] ContinuationResult search_with_relaxation(const Problem& problem, double amplitude,
                                                          const Accuracy& accuracy);
  /// Solves from `field_`, which has relaxed at an amplitude at or just beyond this one.
  [[nodiscard]] bool solve_relaxed(const Problem& problem, double amplitude, double relaxed_at,
                                   const Accuracy& accuracy);
  /// What becomes of a solved field that has gone beyond the tables of its model.
  [[nodiscard]] std::optional<ContinuationResult> beyond_tables(const Model& model, const Accuracy& accuracy);
  [[nodiscard]] bool solve_directly(const Problem& problem, double amplitude, const Accuracy& accuracy);
  /// The same for a cone, whose branch is known to reach `from`. See cone.hpp.
  [[nodiscard]] ContinuationResult search_cone(const Problem& problem, double from, double amplitude,
                                               const Accuracy& accuracy);
  /// Makes one attempt after another, until one is beyond doubt or two agree.
  [[nodiscard]] ContinuationResult follow_until_sure(const Problem& problem, double weak, double target,
                                                     const Accuracy& accuracy);
  [[nodiscard]] ContinuationResult attempt(const Problem& problem, double weak, double target,
                                           ContinuationOptions options, const Accuracy& accuracy);
  [[nodiscard]] const LinearSolution* linear_solution(const Problem& problem);
  /// The amplitude up to which the terms that can end the branch are weak, or else all terms.
  [[nodiscard]] std::optional<double> weak_amplitude(const Problem& problem, bool of_all_terms);

  Strategy strategy_;
  AdaptiveSolver solver_;
  InitialGuess initial_guess_;
  FiniteVolumeGuess finite_volume_guess_;
  FieldRelaxation relaxation_;
  ContinuationStepper stepper_{solver_};
  Field field_;
  const LinearSolution* linear_ = nullptr;  ///< that of the problem in hand, if it needs one

  // What spares later points their work. It changes no bit of a result.
  std::unordered_map<Key, ContinuationResult, KeyHash> ends_;
  std::size_t end_unknowns_ = 0;  ///< of the fields that they hold
  std::optional<Shape> linear_shape_;
  std::unordered_map<double, LinearSolution> linear_by_mass2_;  ///< for that shape
  std::size_t linear_unknowns_ = 0;                             ///< of them all
  std::optional<std::tuple<Key, double, Accuracy>> last_solved_;
  ContinuationResult last_result_;
};

/// The end of a branch that exists at no amplitude, if this problem has one: a cusp under a Vainshtein term
/// of the wrong sign, or a massless field whose potential falls away in the direction in which it is driven.
[[nodiscard]] std::optional<BranchEnd> immediate_end(const Problem& problem);

/// Whether no term of the problem can end its branch, or give it a second solution.
[[nodiscard]] bool has_unique_solution(const Problem& problem);

}  // namespace screenmap
