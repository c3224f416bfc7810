#pragma once

#include <optional>
#include <vector>

#include "screenmap/physics/outputs.hpp"
#include "screenmap/solver/continuation/state.hpp"

namespace screenmap {

/// An end of the branch, a short way beyond the last state.
struct EventEstimate {
  BranchEnd kind;
  double gap;    ///< in ln λ
  double error;  ///< of that gap
  bool is_plain =
      false;  ///< a fold at which Z_r² is linear in λ, which is hardly moved by errors of the mesh
};

/// Keeps the record of the states passed, and tells from it how far the branch can still go.
///
/// The tangent at one state suggests an end, but it is noisy wherever the mesh is marginal. An end is
/// believed only if the states before bear it out.
class EventDetector {
 public:
  /// How near to an end a state must be, in ln λ, unless the record shows that extrapolation is better.
  static constexpr double kNear = 3e-5;

  void start(const ContinuationState& first);

  /// Records a step of `length` along the branch. `turn_gap` is that of ContinuationState::rise_to_turn if q
  /// was held.
  void record(const ContinuationState& reached, double length, std::optional<double> turn_gap);

  /// The longest step from the last state that should stay short of any end.
  [[nodiscard]] double longest_step(const ContinuationState& state) const;

  /// Whether the branch has come near to turning and drawn back. A step may then have jumped two turning
  /// points.
  [[nodiscard]] bool has_passed_near_turn() const;

  /// The end that lies within `near` of the last state, if one does.
  [[nodiscard]] std::optional<EventEstimate> event_within(const Model& model, const ContinuationState& state,
                                                          double near) const;

 private:
  struct Mark {
    double log_amplitude;
    double stretch;
    double sensitivity;
    double margin;
    double fold_gap;
    double log_radius;
  };

  void estimate_fold(const ContinuationState& state);
  void estimate_turn(const ContinuationState& state, std::optional<double> turn_gap);
  void estimate_horizon(const ContinuationState& state);

  [[nodiscard]] const Mark& before() const { return marks_[marks_.size() - 2]; }

  std::vector<Mark> marks_;
  double last_length_ = 0;

  // The distances along the branch to each kind of end.
  double to_fold_ = kInfinity;
  double to_turn_ = kInfinity;
  double to_horizon_ = kInfinity;

  EventEstimate fold_{};
  bool turn_is_measured_ = false;
};

}  // namespace screenmap
