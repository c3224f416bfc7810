#pragma once

#include "solver/adapt/interpolant.hpp"
#include "solver/continuation/event_detector.hpp"

namespace screenmap {

/// What the states on the way show of a Z_θ that may have vanished.
struct AngularDoubt {
  struct Margin {
    double log_amplitude;
    double value;
  };
  /// The last state up to which Z_θ is known to be positive. It has no unknowns if there is none.
  Field stable;
  /// The slim margins that fall toward the doubt. The last may be negative.
  std::vector<Margin> margins;
};

/// Where following the branch toward an amplitude has led.
struct ContinuationResult {
  Status status = Status::failed;  ///< solved, no_solution, out_of_range or failed
  BranchEnd end = BranchEnd::undefined;
  double end_amplitude = kNaN;
  double end_error = kNaN;  ///< relative
  /// The mechanism that ends the branch.
  Mechanism culprit = Mechanism::undefined;
  /// The branch goes on, and only its screening radius has passed kHorizon.
  bool is_cut_off = false;
  /// Null if Z_θ has stayed well above zero on the way.
  std::shared_ptr<const AngularDoubt> angular_doubt;
  double peak = kNaN;  ///< the greatest |q| of a field that is solved, which tells one sheet from another

  /// The field at the end of a branch, as far as it was followed.
  Extent end_extent;
  /// Interpolant::smoothing_error of that field.
  double smoothing_error = kNaN;
  /// The solution is q = 0, and no field has been solved for.
  bool is_trivial = false;
  /// The factor by which a nearby bifurcation magnifies the error of a solved field.
  double magnification = 1;

  /// The greatest target that would have changed the steps. Every target beyond it has this result, to the
  /// bit.
  double reach = 0;

  /// Whether the steps were so rough that one may have crossed to another solution, or an end is ill-defined.
  bool is_doubtful = false;
  /// What it cost to find, as Work::element_steps.
  long work = 0;
};

/// How one attempt follows a branch.
struct ContinuationOptions {
  double tolerance;        ///< of the states on the way
  double step_factor = 1;  ///< the share of the longest safe step that is taken
  double floor =
      0.3;  ///< see Accuracy. Only the interior decides most ends; lower, it resolves a faint tail too
  double reach = 1;                 ///< see Accuracy
  double rounding = 1;              ///< see Accuracy
  bool accepts_noisy_fold = false;  ///< a fold that rounding blurs is given, with its error
  double retreat = 300;             ///< a start that cannot be solved for at once is tried this much lower

  /// An amplitude at which an earlier attempt bracketed a turning point. No long step may pass it.
  double suspect = 0;

  [[nodiscard]] Accuracy accuracy() const;
};

/// Follows the solution that grows from zero as the source is turned up, by predictor–corrector continuation.
///
/// A failure of Newton's method only ever shortens the next step. The branch ends at a turning point that has
/// been bracketed, or where the EventDetector extrapolates an end from stable, resolved states. Where no step
/// can be taken near enough, a longer extrapolation is accepted, and its uncertainty is reported with the
/// end.
class ContinuationStepper {
 public:
  explicit ContinuationStepper(AdaptiveSolver& solver) : solver_(solver) {}

  /// Takes a field that the solver describes to the accuracy of `options` as the first state, if it is
  /// stable.
  [[nodiscard]] bool start_at(const Field& start, const ContinuationOptions& options);

  /// Goes on from there. On success the solver describes `result`.
  [[nodiscard]] ContinuationResult follow(const Problem& problem, double target, const Accuracy& accuracy,
                                          Field& result);

 private:
  enum class Step : std::int8_t { accepted, rejected, passed_turn };

  /// Tries one step of `length` along the branch, from `current_` to `trial_`.
  [[nodiscard]] Step predict_and_correct(double length, bool pins, bool aims_past_turn);
  [[nodiscard]] double held_value(double log_step) const;
  [[nodiscard]] Step judge(Stability stability, double log_step, bool aims_past_turn) const;
  [[nodiscard]] bool is_on_same_sheet(double log_step) const;
  [[nodiscard]] bool may_hide_turns() const;
  [[nodiscard]] bool has_margin_collapsed() const;
  [[nodiscard]] double longest_step() const;

  /// Finds the turning point between `current_` and a `trial_` that lies a step of `length` beyond it.
  [[nodiscard]] std::optional<EventEstimate> locate_turn(double length);

  /// Solves at the target itself, if that is no greater than `amplitude`.
  [[nodiscard]] bool final_step(double amplitude);

  /// Whether the branch ends within `near` of `current_`, and clearly before the target.
  [[nodiscard]] bool ends_before_target(double near);

  /// Takes one step, or settles `outcome_`. Returns whether to go on.
  [[nodiscard]] bool advance();
  /// Takes note of whether `state`, which follows `current_` or is the first, may have lost Z_θ.
  void watch_z_angular(const ContinuationState& state);
  [[nodiscard]] Mechanism culprit(BranchEnd end, const Interpolant& last) const;

  void accept(double length);
  void reject(double length, bool was_solved);
  void restore_solver();

  [[nodiscard]] BranchPoint current_point() const {
    return BranchPoint::of(current_, current_.tests.steepest_break);
  }
  [[nodiscard]] BranchPoint trial_point() const {
    return BranchPoint::of(trial_, trial_.field.break_at(held_break_));
  }

  AdaptiveSolver& solver_;
  ContinuationOptions options_{};
  Accuracy path_;
  EventDetector events_;
  ContinuationState current_;
  ContinuationState trial_;
  double held_break_ = 0;   ///< ln x in `trial_` of the steepest break of `current_`
  bool is_pinned_ = false;  ///< whether the step to `trial_` held q there
  bool solver_holds_current_ = false;

  /// One call of `follow`.
  struct Run {
    const Problem* problem = nullptr;
    double target = 0;
    const Accuracy* accuracy = nullptr;
    Field* result = nullptr;
    double step_length = 0;
    double ceiling = kInfinity;  ///< on the length of a step, while the branch creeps
    int steps_under_ceiling = 0;
    int failures = 0;  ///< rejections since the last state
    int rejections = 0;
    int critical_rejections = 0;  ///< those from a state that was near critical

    std::optional<AngularDoubt> angular_doubt;
    Field earlier_stable;
    bool has_passed_doubt = false;  ///< later states then say nothing of where Z_θ first vanished
  } run_;
  ContinuationResult outcome_;
};

}  // namespace screenmap
