#pragma once

#include "screenmap/physics/outputs.hpp"
#include "screenmap/solver/guess.hpp"
#include "screenmap/solver/station.hpp"

namespace screenmap {

/// Where following the branch toward an amplitude has led.
struct Arrival {
  Status status = Status::failed;  ///< solved, no_solution or failed
  BranchEnd end = BranchEnd::undefined;
  double end_amplitude = kNaN;
  double end_error = kNaN;  ///< relative
};

/// One way of following a branch. If it fails, another goes by other meshes and steps.
struct Approach {
  double tolerance;           ///< of the stations on the way
  double holds_from;          ///< the sensitivity above which q is held instead of λ
  bool accepts_blur = false;  ///< an end that rounding blurs is given, with its error
  double retreat =
      300;             ///< a start that cannot be solved for at once is tried at an amplitude this much lower
  double floor = 0.3;  ///< see Accuracy; lower, it resolves fronts in a faint tail
  double reach = 1;

  [[nodiscard]] Accuracy accuracy() const {
    return {.tolerance = tolerance, .floor = floor, .inner = 0.05, .reach = reach, .is_final = false};
  }
};

/// Follows the solution that grows from zero as the source is turned up.
///
/// A failure of Newton's method only ever shortens the next step. The branch is said to end when stable,
/// resolved solutions have been followed to within 3e-5 of where Z_r, or dλ/dq, extrapolates to zero, or
/// until the screening radius is bound to pass kHorizon. Where no step can be taken so near, a longer
/// extrapolation is accepted, and its uncertainty is reported with the end.
///
/// The stations do not depend on the target, so every target beyond an end finds that end to the same bit.
class Branch {
 public:
  explicit Branch(AdaptiveSolver& solver) : solver_(solver) {}

  /// Takes a field that the solver describes to the accuracy of `approach` as the first station, if it is
  /// stable.
  [[nodiscard]] bool start_at(const Field& start, const Approach& approach);

  /// Goes on from there. On success the solver describes `result`.
  [[nodiscard]] Arrival follow(const Problem& problem, double target, const Accuracy& accuracy,
                               Field& result);

 private:
  /// The distances along the branch to each kind of end, by extrapolation from the last two stations.
  struct Outlook {
    double fold = kInfinity;
    double turn = kInfinity;
    double horizon = kInfinity;
  };

  [[nodiscard]] bool advance(const Problem& problem, double length, int failures);
  [[nodiscard]] bool land(const Problem& problem, double target, const Accuracy& accuracy, Field& result);
  [[nodiscard]] Outlook look_ahead(double last_length) const;
  [[nodiscard]] std::optional<Arrival> end_ahead(const Problem& problem, const Outlook& outlook,
                                                 double target, double near) const;
  [[nodiscard]] double longest_step(const Outlook& outlook, double last_length) const;
  void return_to_station(const Problem& problem);

  AdaptiveSolver& solver_;
  Approach approach_{};
  Accuracy path_;
  Station here_;
  Station other_;  ///< the station before, or the trial of the next
  struct {
    double sensitivity, fold_gap, log_radius;
  } before_{};
  bool solver_is_here_ = false;
};

}  // namespace screenmap
