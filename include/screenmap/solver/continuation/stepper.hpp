#pragma once

#include "screenmap/solver/continuation/event_detector.hpp"

namespace screenmap {

/// Where following the branch toward an amplitude has led.
struct ContinuationResult {
  Status status = Status::failed;  ///< solved, no_solution or failed
  BranchEnd end = BranchEnd::undefined;
  double end_amplitude = kNaN;
  double end_error = kNaN;  ///< relative

  /// The greatest target that would have changed the way. Every target beyond it arrives here, to the bit.
  double reach = 0;

  /// Whether the way was so rough that a step may have crossed to another solution, or an end is ill-defined.
  bool is_doubtful = false;
};

/// One way of following a branch. If it fails, another goes by other meshes and steps.
struct ContinuationOptions {
  double tolerance;                              ///< of the states on the way
  double pins_from = ContinuationState::kSteep;  ///< the sensitivity above which q is held instead of λ
  bool accepts_noisy_fold = false;               ///< an end that rounding blurs is given, with its error
  double retreat = 300;    ///< a start that cannot be solved for at once is tried this much lower
  double floor = 0.3;      ///< see Accuracy; lower, it resolves fronts in a faint tail
  double reach = 1;        ///< see Accuracy
  double rounding = 1;     ///< see Accuracy
  double step_factor = 1;  ///< the fraction of the longest safe step that is taken

  [[nodiscard]] Accuracy accuracy() const {
    return {.tolerance = tolerance,
            .floor = floor,
            .inner = 0.05,
            .reach = reach,
            .is_final = false,
            .rounding = rounding};
  }
};

/// Follows the solution that grows from zero as the source is turned up.
///
/// A failure of Newton's method only ever shortens the next step. The branch ends where the EventDetector
/// sights an end from stable, resolved states. Where no step can be taken near enough, a longer extrapolation
/// is accepted, and its uncertainty is reported with the end.
class ContinuationStepper {
 public:
  explicit ContinuationStepper(AdaptiveSolver& solver) : solver_(solver) {}

  /// Takes a field that the solver describes to the accuracy of `approach` as the first state, if it is
  /// stable.
  [[nodiscard]] bool start_at(const Field& start, const ContinuationOptions& options);

  /// Goes on from there. On success the solver describes `result`.
  [[nodiscard]] ContinuationResult follow(const Problem& problem, double target, const Accuracy& accuracy,
                                          Field& result);

 private:
  [[nodiscard]] bool predict_and_correct(const Problem& problem, double length, int failures);
  [[nodiscard]] bool final_step(const Problem& problem, double target, const Accuracy& accuracy,
                                Field& result);
  [[nodiscard]] bool ends_before(const Problem& problem, double target, double near,
                                 ContinuationResult& outcome) const;
  [[nodiscard]] bool is_on_same_sheet(double log_step) const;
  void restore_solver(const Problem& problem);

  AdaptiveSolver& solver_;
  ContinuationOptions options_{};
  Accuracy path_;
  EventDetector events_;
  ContinuationState current_;
  ContinuationState trial_;         ///< the trial of the next state
  std::optional<double> turn_gap_;  ///< as that trial measured it
  bool solver_holds_current_ = false;
};

}  // namespace screenmap
