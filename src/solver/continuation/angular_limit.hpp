#pragma once

#include <map>

#include "solver/continuation/branch_solver.hpp"

namespace screenmap {

/// Finds the amplitude at which Z_θ first vanishes on a branch. The branch goes on beyond it, so it is the
/// root of
///
///     g(ln λ) = ln(1 − least angular margin)
///
/// which is the logarithm of the negative terms of Z_θ over the positive ones, and close to a straight line.
/// No step of the search depends on the amplitude of the point, so the points of one branch share it.
class AngularLimit {
 public:
  struct Result {
    enum class Kind : std::int8_t { none, found, failed } kind = Kind::failed;
    double amplitude = kNaN;
    Mechanism culprit = Mechanism::undefined;
    double error = 0;               ///< in ln λ, from the mesh
    double smoothing_error = kNaN;  ///< Interpolant::smoothing_error of the last field that was solved for
  };

  /// The part of a branch to search.
  struct Stretch {
    /// What is known of its start. If this is null, Z_θ is taken to stay negative once it has vanished.
    const AngularDoubt* doubt;
    double end;  ///< the last amplitude that can be solved for; infinite if none is known
  };

  /// The search gives up once it has passed `amplitude`, but may find a limit beyond that. It is repeated at
  /// a finer tolerance if the limit calls for one.
  [[nodiscard]] Result find(const Problem& problem, const Stretch& stretch, double amplitude,
                            const Accuracy& accuracy);

  [[nodiscard]] Trace& trace() { return branch_.solver().trace(); }

 private:
  /// g at one ln λ.
  struct Value {
    double t;
    double g;
  };
  /// Where the values so far put the root.
  struct Root {
    double t;
    double rise;  ///< dg/dt
    double error;
  };
  struct Known {
    Shape shape;
    Accuracy accuracy;
    Result result;
    double reach;  ///< every ln λ above this has that result
  };

  /// Fills in what is known beforehand, and returns the first t to solve at; NaN if there is none.
  [[nodiscard]] double start(const Problem& problem, const Stretch& stretch, const Accuracy& accuracy);
  [[nodiscard]] Result search(const Problem& problem, const Stretch& stretch, double amplitude,
                              const Accuracy& accuracy, double t);
  /// Adds g at `t` to `values_`, if that can be solved for.
  [[nodiscard]] bool evaluate(const Problem& problem, double t, const Accuracy& accuracy);
  [[nodiscard]] bool step_to(const Problem& problem, double t, const Accuracy& accuracy);
  /// Makes `state_` of the solver's last field. Returns whether that is stable.
  [[nodiscard]] bool take_state(const Accuracy& accuracy);
  void record(const Value& value);
  [[nodiscard]] Root root() const;
  [[nodiscard]] double next(const Stretch& stretch) const;

  BranchSolver branch_;
  InitialGuess shots_;
  ContinuationState state_;
  /// What the solver describes for a step to start from: nothing, its last field, or `state_`.
  enum class Start : std::int8_t { nothing, field, state } start_ = Start::nothing;
  bool is_unique_ = false;  ///< whether there is no other solution for a step to land on
  std::vector<Value> values_;
  Value below_{}, above_{};     ///< the latest values on either side of the root
  double first_rise_ = 1;       ///< what is taken for dg/dt until there are two values
  double last_ = 0;             ///< the t of Stretch::end
  long work_ = 0;               ///< as Work::element_steps
  double reach_ = 0;            ///< see Known
  double smoothing_error_ = 0;  ///< see Result
  /// By the model, whether the source is smoothed, the end of the stretch, and the amplitude of its stable
  /// state.
  std::map<std::tuple<std::string, bool, double, double>, Known> known_;
};

}  // namespace screenmap
