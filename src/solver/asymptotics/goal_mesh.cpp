/// The first mesh for q′ at one radius. The flux through a break is superconvergent: its error is the product
/// of those of the field and of its adjoint. So each element may span many more e-folds than one whose own q′
/// must meet the tolerance, and the mesh may end where the field is faint against that at the goal.

#include <algorithm>

#include "solver/asymptotics/initial_guess.hpp"

namespace screenmap {
namespace {

/// The tolerance that the constants of this file were fitted at.
constexpr double kFittedTolerance = 1e-4;
/// At that tolerance an element follows this many e-folds.
constexpr double kGoalFolds = 3.6;
/// The error falls as about this power of them, a little under twice the degree.
constexpr double kOrderOfGoal = 14;
/// Under this tolerance one element no longer follows half of the edge.
constexpr double kTwoElementEdge = 3e-5;
/// A knot that lies within this share of the edge's width from the goal would leave a sliver beside it.
constexpr double kSliverOfEdge = 0.05;
/// One polynomial follows a halo out to about this many of its scale radii.
constexpr double kScaleRadiiInCentre = 3;
/// A fractional power at the centre needs a central element that is this much smaller still.
constexpr double kFractionalCentre = 0.05;

/// Ending the mesh may cost this share of the tolerance, which leaves the rest to its elements.
constexpr double kShareOfTail = 0.3;
/// A weak far field is never wrong by more than this, where the shots start.
constexpr double kWorstTail = 0.3;
/// The mesh goes on for at least this much of ln x beyond the goal and the edge, so that an element lies
/// there.
constexpr double kLeastTail = 0.3;
/// A segment of the tail spans at most this many e-folds of q, since its exponent changes along it.
constexpr double kFoldsPerSegment = 3;
/// A goal that needs more segments is so far down the tail that the whole field is no dearer.
constexpr std::size_t kMostTailSegments = 24;
/// The least e-folds for each one of x that the tail is meshed for, since its nonlinear part falls faster.
constexpr double kLeastTailRate = 1.5;

/// The elements that `folds` e-folds need, where ln q is `depth` below that at the goal. An error there
/// counts that much less.
double elements_for(double folds, double depth, double folds_per_element) {
  return folds / (folds_per_element * (1 + std::max(0.0, depth) / kOrderOfGoal));
}

double folds_per_element(double tolerance) {
  return tolerance == kFittedTolerance
             ? kGoalFolds
             : kGoalFolds * std::pow(tolerance / kFittedTolerance, 1 / kOrderOfGoal);
}

/// The x down to which the interior must be followed.
double innermost_for(const Source& source, double x) {
  if (source.is_top_hat()) return std::min(1.0, x);
  const bool is_fractional = source.central_power() != std::floor(source.central_power());
  return std::min({1.0, x, kScaleRadiiInCentre / source.shape().concentration}) *
         (is_fractional ? kFractionalCentre : 1);
}

/// The knots of the source, with one at the goal.
void goal_knots(const Source& source, const InitialGuess::Goal& goal, std::vector<double>& knots) {
  source.knots(goal.tolerance, knots);
  if (goal.tolerance > kTwoElementEdge) {
    knots.erase(knots.end() - 2);
    knots[knots.size() - 2] = 0;
  }
  const double sliver = kSliverOfEdge * source.shape().epsilon;
  std::erase_if(knots, [&](double t) { return std::abs(t - goal.t) < sliver; });
  knots.insert(std::ranges::upper_bound(knots, goal.t), goal.t);
}

}  // namespace

void InitialGuess::plan_marks(const Goal& goal, double log_q_at_goal) {
  const double folds = folds_per_element(goal.tolerance);
  plan_.start(is_interior_plain() ? knots_.front() : marks_.back().t, knots_);
  for (std::size_t i = marks_.size(); i-- > 0;) {
    const Mark& mark = marks_[i];
    plan_.add(mark.t,
              elements_for((mark.t - plan_.end()) * rate_inside(i), log_q_at_goal - mark.log_q, folds));
  }
}

bool InitialGuess::plan_tail(const Model& model, const Goal& goal, double log_q_at_goal) {
  const double per_element = folds_per_element(goal.tolerance);
  const double least_end = knots_.back() + kLeastTail;
  double t = marks_.front().t;
  double x = std::exp(t);
  double log_q = marks_.front().log_q;
  for (far_field_.clear(); far_field_.size() < kMostTailSegments;) {
    const FarField tail = FarField::weak(model, t, x, std::exp(log_q));
    far_field_.push_back({tail, {}});
    if (t <= goal.t) log_q_at_goal = log_q + tail.log_fall(goal.t, goal.x);
    const Sample start = tail.start();
    const double error = std::min(kWorstTail, kinetic_error(model, start)) +
                         std::min(kWorstTail, self_interaction_error(model, start, x));
    const double excess = std::log(error / (kShareOfTail * goal.tolerance) + kTiny) + log_q - log_q_at_goal;
    if (excess < kLeastTail && t >= least_end) return true;

    // The error falls with q, and so does its weight.
    const double folds =
        std::clamp(t < goal.t ? kFoldsPerSegment : 0.5 * excess, kLeastTail, kFoldsPerSegment);
    const double mx = tail.mass * x;
    double step = std::min(folds / (tail.power + mx), std::log1p(folds / mx));
    const double grown = std::exp(step);
    step -= (tail.power * step + mx * (grown - 1) - folds) / (tail.power + mx * grown);
    if (excess < 1 && t < least_end) step = std::min(step, least_end - t);
    t = std::max(t + step, t + step > least_end - 1e-9 ? least_end : 0);
    x = std::exp(t);
    const double fall = tail.log_fall(t, x);
    log_q += fall;
    plan_.add(t, elements_for(std::max(kLeastTailRate * step, -fall), log_q_at_goal - log_q + 0.5 * fall,
                              per_element));
  }
  return false;
}

bool InitialGuess::guess(const Problem& problem, double amplitude, const Goal& goal, Field& field) {
  if (!find_marks(problem, amplitude, innermost_for(*problem.source, goal.x))) return false;
  goal_knots(*problem.source, goal, knots_);
  // Beyond the marks, plan_tail finds this.
  double log_q_at_goal = goal.t < marks_.front().t ? marks_.back().log_q : -kInfinity;
  for (std::size_t i = 1; i < marks_.size(); ++i) {
    const Mark& inner = marks_[i];
    const Mark& outer = marks_[i - 1];
    if (inner.t <= goal.t && goal.t < outer.t)
      log_q_at_goal = std::lerp(inner.log_q, outer.log_q, (goal.t - inner.t) / (outer.t - inner.t));
  }
  plan_marks(goal, log_q_at_goal);
  if (!plan_tail(problem.model, goal, log_q_at_goal)) return false;
  plan_.build(field.breaks);
  fill(field);
  field.amplitude() = amplitude;
  return true;
}

}  // namespace screenmap
