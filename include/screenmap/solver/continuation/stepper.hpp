#pragma once

#include "screenmap/solver/continuation/event_detector.hpp"

namespace screenmap {

/// Where following the branch toward an amplitude has led.
struct Arrival {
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
struct Approach {
  double tolerance;                     ///< of the stations on the way
  double holds_from = Station::kSteep;  ///< the sensitivity above which q is held instead of λ
  bool accepts_blur = false;            ///< an end that rounding blurs is given, with its error
  double retreat = 300;  ///< a start that cannot be solved for at once is tried this much lower
  double floor = 0.3;    ///< see Accuracy; lower, it resolves fronts in a faint tail
  double reach = 1;      ///< see Accuracy
  double rounding = 1;   ///< see Accuracy
  double stride = 1;     ///< the fraction of the longest safe step that is taken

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
/// A failure of Newton's method only ever shortens the next step. The branch ends where the Lookout sights an
/// end from stable, resolved stations. Where no step can be taken near enough, a longer extrapolation is
/// accepted, and its uncertainty is reported with the end.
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
  [[nodiscard]] bool advance(const Problem& problem, double length, int failures);
  [[nodiscard]] bool land(const Problem& problem, double target, const Accuracy& accuracy, Field& result);
  [[nodiscard]] bool ends_before(const Problem& problem, double target, double near, Arrival& arrival) const;
  [[nodiscard]] bool is_on_same_sheet(double rise) const;
  void return_to_station(const Problem& problem);

  AdaptiveSolver& solver_;
  Approach approach_{};
  Accuracy path_;
  Lookout lookout_;
  Station here_;
  Station other_;                   ///< the trial of the next station
  std::optional<double> turn_gap_;  ///< as that trial measured it
  bool solver_is_here_ = false;
};

}  // namespace screenmap
