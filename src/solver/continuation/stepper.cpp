#include "screenmap/solver/continuation/stepper.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// Where no step can be taken from this near, the extrapolation alone is still good to 1e-4.
constexpr double kStubbornGap = 3e-4;
/// Where rounding blurs Z_r itself, the end is given from as far as this, with the error that it then has.
constexpr double kNoisyGap = 3e-3;
/// What the meshes on the way add to the error of an end.
constexpr double kPathError = 1e-5;
/// The bound on rounding errors is cautious: this share of it covers the scatter of the folds that it blurs.
constexpr double kNoiseShare = 0.08;

/// A target that lies within this of an end, in ln λ, cannot be told from it.
constexpr double kInseparable = 1e-7;

/// Up to these, a way is not doubtful.
constexpr int kRoutineRejections = 2;
constexpr double kRoutineError = 5e-5;

constexpr double kFirstStep = 1.5;
constexpr double kShortestStep = 1e-11;

}  // namespace

void ContinuationStepper::restore_solver(const Problem& problem) {
  if (!solver_holds_current_) solver_.inspect(problem, path_, current_.field);
  solver_holds_current_ = false;
}

bool ContinuationStepper::predict_and_correct(const Problem& problem, double length, int failures) {
  const Accuracy& accuracy = path_;
  const double log_step = length / current_.arclength_rate();
  // After a failure the mesh is left as fine as it was, in case coarsening was the cause.
  const auto mode = failures == 0 ? Remesher::Mode::redistribute : Remesher::Mode::refine;
  restore_solver(problem);
  current_.predict(log_step, trial_.field);
  const bool pins_field =
      current_.sensitivity > options_.pins_from && (failures % 3 != 2 || current_.sensitivity > 1e3);
  const double steepest = trial_.field.breaks[current_.steepest_break];
  const auto pinned = pins_field ? std::optional(steepest) : std::nullopt;
  solver_.redistribute(accuracy, mode, pinned, trial_.field);
  const bool is_bold = failures < 2 && current_.is_near_critical();
  const auto guess = is_bold ? AdaptiveSolver::Guess::bold : AdaptiveSolver::Guess::close;
  if (!solver_.solve(problem, accuracy, guess, trial_.field, pinned)) return false;
  if (!trial_.linearise(solver_, accuracy)) return false;

  if (current_.is_steep() && trial_.is_steep() && trial_.is_rising_at(steepest) != current_.is_rising)
    return false;
  turn_gap_ = pinned ? std::optional(trial_.log_step_to_turn(current_, *pinned)) : std::nullopt;

  const double risen = std::log(trial_.field.amplitude() / current_.field.amplitude());
  return risen < 2 * log_step + 0.1 && risen > -10 * EventDetector::kNear && is_on_same_sheet(log_step);
}

/// A field that has grown far more than was predicted, or than the tangents at both ends of the step allow
/// for, may have jumped across a pair of turning points.
bool ContinuationStepper::is_on_same_sheet(double log_step) const {
  const double grown = std::log(trial_.peak / current_.peak);
  const double risen = std::log(trial_.field.amplitude() / current_.field.amplitude());
  const double steeper = std::max(current_.sensitivity, trial_.sensitivity);
  return grown < log_step * current_.sensitivity + 0.7 && grown < 1.3 * steeper * std::abs(risen) + 0.1;
}

bool ContinuationStepper::final_step(const Problem& problem, double target, const Accuracy& accuracy,
                                     Field& result) {
  const double log_step = std::log(target / current_.field.amplitude());
  restore_solver(problem);
  current_.predict(log_step, result);
  result.amplitude() = target;
  solver_.redistribute(path_, Remesher::Mode::refine, std::nullopt, result);
  if (!solver_.solve(problem, accuracy, AdaptiveSolver::Guess::crude, result)) return false;
  trial_.field = result;
  return trial_.linearise(solver_, accuracy) && trial_.log_radius <= std::log(kHorizon) &&
         is_on_same_sheet(log_step);
}

bool ContinuationStepper::ends_before(const Problem& problem, double target, double near,
                                      ContinuationResult& outcome) const {
  const std::optional<EventEstimate> end = events_.event_within(problem.model, current_, near);
  if (!end) return false;

  // A target that may yet lie before the end calls for a closer look.
  const double amplitude = current_.field.amplitude();
  if (end->gap > kInseparable) {
    const double doubt =
        end->kind == BranchEnd::unbounded ? 0.01 * end->gap : 2 * end->error + 0.1 * end->gap;
    const double clear = amplitude * std::exp(end->gap + doubt);
    outcome.reach = std::max(outcome.reach, clear);
    if (target <= clear) return false;
  }
  outcome.status = Status::no_solution;
  outcome.end = end->kind;
  outcome.is_doubtful = !end->is_plain && !problem.source->is_monotone();
  outcome.end_amplitude = amplitude * std::exp(end->gap);
  outcome.end_error =
      kPathError + end->error + (end->kind == BranchEnd::fold ? kNoiseShare * current_.margin_noise : 0);
  return true;
}

bool ContinuationStepper::start_at(const Field& start, const ContinuationOptions& options) {
  options_ = options;
  path_ = options.accuracy();
  current_.field = start;
  return current_.linearise(solver_, path_);
}

ContinuationResult ContinuationStepper::follow(const Problem& problem, double target,
                                               const Accuracy& accuracy, Field& result) {
  solver_holds_current_ = true;
  events_.start(current_);
  ContinuationResult outcome;
  const auto reaches_target = [&](double amplitude) {
    outcome.reach = std::max(outcome.reach, amplitude);
    if (target <= amplitude && final_step(problem, target, accuracy, result)) outcome.status = Status::solved;
    return outcome.status == Status::solved;
  };

  double step_length = kFirstStep;
  int rejections = 0;
  int critical_rejections = 0;
  for (int failures = 0; !solver_.work().is_spent();) {
    const double longest = options_.step_factor * events_.longest_step(current_);
    if (ends_before(problem, target, step_length > 0.05 * longest ? EventDetector::kNear : kStubbornGap,
                    outcome))
      break;
    const double length = std::min(step_length, longest);
    if (!(length > kShortestStep)) {
      if (options_.accepts_noisy_fold) static_cast<void>(ends_before(problem, target, kNoisyGap, outcome));
      break;
    }

    const double within_step = current_.field.amplitude() * std::exp(length / current_.arclength_rate());
    if (reaches_target(within_step)) break;
    const bool advanced = predict_and_correct(problem, length, failures);
    const double reached = advanced ? trial_.field.amplitude() : 0;
    if (target > within_step && reaches_target(reached)) break;
    if (!advanced || reached >= target || trial_.log_radius > std::log(kHorizon) + 0.01) {
      // A short step is first tried again as it is, on a mesh that has not been coarsened.
      if (advanced || failures > 0 || length > 0.1) step_length = 0.35 * length;
      ++failures;
      ++rejections;
      if (current_.is_near_critical()) ++critical_rejections;
      continue;
    }

    failures = 0;
    step_length = std::max(length * (solver_.first_steps() <= 10 ? 2 : 1.3),
                           length < step_length ? 0.5 * step_length : 0);
    std::swap(current_, trial_);
    events_.record(current_, length, turn_gap_);
    solver_holds_current_ = true;
  }
  const bool has_ended = outcome.status == Status::no_solution;
  outcome.is_doubtful = outcome.is_doubtful || outcome.end_error > kRoutineError ||
                        events_.has_passed_near_turn() ||
                        (has_ended ? rejections : critical_rejections) > kRoutineRejections;
  return outcome;
}

}  // namespace screenmap
