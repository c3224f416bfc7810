#pragma once

#include <optional>
#include <vector>

#include "screenmap/physics/outputs.hpp"
#include "solver/continuation/state.hpp"

namespace screenmap {

/// An end of the branch, beyond the last state.
struct EventEstimate {
  BranchEnd kind;
  double gap;    ///< in ln λ
  double error;  ///< of that gap
  /// A turning point that was bracketed, or a fold at which Z_r² is linear in λ. Errors of the mesh hardly
  /// move either.
  bool is_regular = false;
  /// The branch has no end there, and only its screening radius passes kHorizon.
  bool is_cut_off = false;
};

/// Keeps the test functions of the states passed, and tells from them how far the branch can still go.
///
/// A turning point has solutions beyond it, so it is only foreseen here, and the stepper brackets it. The
/// other ends have none, and are extrapolated to. The tangent at one state is noisy wherever the mesh is
/// marginal, so such an end is believed only if the states before bear it out.
class EventDetector {
 public:
  /// How near to an extrapolated end a state must be, in ln λ: a third of the 1e-4 promised for `delta_crit`.
  static constexpr double kNear = 3e-5;

  void start(const ContinuationState& first);

  /// Records a step of `length` along the branch. If it held q, `turn_gap` is BranchPoint::log_step_to_turn.
  void record(const ContinuationState& reached, double length, std::optional<double> turn_gap);

  /// Records a turning point that has been bracketed.
  void record_turn(const ContinuationState& state, const EventEstimate& turn);

  /// The longest step from the last state that should stay short of any end.
  [[nodiscard]] double longest_step(const ContinuationState& state) const;

  /// A step that should pass the turning point ahead, if that is within `reach` and no other end comes first.
  [[nodiscard]] std::optional<double> step_past_turn(const ContinuationState& state, double reach) const;

  /// Whether the branch has come near to turning and drawn back. A step may then have jumped two turning
  /// points.
  [[nodiscard]] bool has_passed_near_turn() const;

  /// Whether a small margin has leapt up from one state to the next, so that its falls may be noise as well.
  [[nodiscard]] bool has_erratic_margin() const;

  /// The turning point if it has been bracketed, or else an end that lies within `near` of the last state.
  [[nodiscard]] std::optional<EventEstimate> event_within(const Model& model, const ContinuationState& state,
                                                          double near) const;

 private:
  struct Record {
    double log_amplitude;
    double arclength_rate;
    TestFunctions tests;
  };

  void estimate_distance_to_fold(const ContinuationState& state);
  void extrapolate_fold(const ContinuationState& state);
  void estimate_distance_to_turn(const ContinuationState& state, std::optional<double> turn_gap);
  void estimate_distance_to_horizon(const ContinuationState& state);
  [[nodiscard]] double longest_step_but_for_turn(const ContinuationState& state) const;
  [[nodiscard]] bool is_at_fold(const ContinuationState& state, double near) const;

  [[nodiscard]] const Record& before() const { return records_[records_.size() - 2]; }

  [[nodiscard]] const Record* last_with_margin_over(double margin) const;

  std::vector<Record> records_;
  int false_alarms_ = 0;  ///< of a fold
  double last_length_ = 0;

  // The distances along the branch to each kind of end.
  double to_fold_ = kInfinity;
  double to_turn_ = kInfinity;
  double to_horizon_ = kInfinity;

  EventEstimate fold_{};
  std::optional<EventEstimate> turn_;  ///< its gap is from the last state
};

}  // namespace screenmap
