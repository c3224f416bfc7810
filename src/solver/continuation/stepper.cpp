#include "screenmap/solver/continuation/stepper.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// Where no step can be taken from this near, the extrapolation alone is still good to 1e-4.
constexpr double kStubbornGap = 3e-4;
/// Where rounding blurs Z_r itself, the end is given from as far as this, with the error that it then has.
constexpr double kBlurredGap = 3e-3;
/// What the meshes on the way add to the error of an end.
constexpr double kPathError = 1e-5;
/// The bound on rounding errors is cautious: this share of it covers the scatter of the folds that it blurs.
constexpr double kBlurShare = 0.08;

/// A target that lies within this of an end, in ln λ, cannot be told from it.
constexpr double kInseparable = 1e-7;

/// Up to these, a way is not doubtful.
constexpr int kRoutineSetbacks = 2;
constexpr double kRoutineError = 5e-5;

constexpr double kFirstStep = 1.5;
constexpr double kShortestStep = 1e-11;

}  // namespace

void Branch::return_to_station(const Problem& problem) {
  if (!solver_is_here_) solver_.inspect(problem, path_, here_.field);
  solver_is_here_ = false;
}

bool Branch::advance(const Problem& problem, double length, int failures) {
  const Accuracy& accuracy = path_;
  const double rise = length / here_.stretch();
  // After a failure the mesh is left as fine as it was, in case coarsening was the cause.
  const auto mode = failures == 0 ? Remesher::Mode::redistribute : Remesher::Mode::refine;
  return_to_station(problem);
  here_.predict(rise, other_.field);
  const bool holds_field =
      here_.sensitivity > approach_.holds_from && (failures % 3 != 2 || here_.sensitivity > 1e3);
  const double steepest = other_.field.breaks[here_.steepest_break];
  const auto pinned = holds_field ? std::optional(steepest) : std::nullopt;
  solver_.redistribute(accuracy, mode, pinned, other_.field);
  const bool is_bold = failures < 2 && here_.is_precarious();
  const auto guess = is_bold ? AdaptiveSolver::Guess::bold : AdaptiveSolver::Guess::close;
  if (!solver_.solve(problem, accuracy, guess, other_.field, pinned)) return false;
  if (!other_.survey(solver_, accuracy)) return false;

  if (here_.is_steep() && other_.is_steep() && other_.is_rising_at(steepest) != here_.is_rising) return false;
  turn_gap_ = pinned ? std::optional(other_.rise_to_turn(here_, *pinned)) : std::nullopt;

  const double risen = std::log(other_.field.amplitude() / here_.field.amplitude());
  return risen < 2 * rise + 0.1 && risen > -10 * Lookout::kNear && is_on_same_sheet(rise);
}

/// A field that has grown far more than was predicted, or than the tangents at both ends of the step allow
/// for, may have jumped across a pair of turning points.
bool Branch::is_on_same_sheet(double rise) const {
  const double grown = std::log(other_.peak / here_.peak);
  const double risen = std::log(other_.field.amplitude() / here_.field.amplitude());
  const double steeper = std::max(here_.sensitivity, other_.sensitivity);
  return grown < rise * here_.sensitivity + 0.7 && grown < 1.3 * steeper * std::abs(risen) + 0.1;
}

bool Branch::land(const Problem& problem, double target, const Accuracy& accuracy, Field& result) {
  const double rise = std::log(target / here_.field.amplitude());
  return_to_station(problem);
  here_.predict(rise, result);
  result.amplitude() = target;
  solver_.redistribute(path_, Remesher::Mode::refine, std::nullopt, result);
  if (!solver_.solve(problem, accuracy, AdaptiveSolver::Guess::crude, result)) return false;
  other_.field = result;
  return other_.survey(solver_, accuracy) && other_.log_radius <= std::log(kHorizon) &&
         is_on_same_sheet(rise);
}

bool Branch::ends_before(const Problem& problem, double target, double near, Arrival& arrival) const {
  const std::optional<Sighting> end = lookout_.end_ahead(problem.groups, here_, near);
  if (!end) return false;

  // A target that may yet lie before the end calls for a closer look.
  const double amplitude = here_.field.amplitude();
  if (end->gap > kInseparable) {
    const double doubt =
        end->kind == BranchEnd::unbounded ? 0.01 * end->gap : 2 * end->error + 0.1 * end->gap;
    const double clear = amplitude * std::exp(end->gap + doubt);
    arrival.reach = std::max(arrival.reach, clear);
    if (target <= clear) return false;
  }
  arrival.status = Status::no_solution;
  arrival.end = end->kind;
  arrival.is_doubtful = !end->is_plain && !problem.source->is_monotone();
  arrival.end_amplitude = amplitude * std::exp(end->gap);
  arrival.end_error = kPathError + end->error + (end->kind == BranchEnd::fold ? kBlurShare * here_.blur : 0);
  return true;
}

bool Branch::start_at(const Field& start, const Approach& approach) {
  approach_ = approach;
  path_ = approach.accuracy();
  here_.field = start;
  return here_.survey(solver_, path_);
}

Arrival Branch::follow(const Problem& problem, double target, const Accuracy& accuracy, Field& result) {
  solver_is_here_ = true;
  lookout_.start(here_);
  Arrival arrival;
  const auto has_landed = [&](double amplitude) {
    arrival.reach = std::max(arrival.reach, amplitude);
    if (target <= amplitude && land(problem, target, accuracy, result)) arrival.status = Status::solved;
    return arrival.status == Status::solved;
  };

  double pace = kFirstStep;
  int setbacks = 0;
  int precarious_setbacks = 0;
  for (int failures = 0; !solver_.work().is_spent();) {
    const double longest = approach_.stride * lookout_.longest_step(here_);
    if (ends_before(problem, target, pace > 0.05 * longest ? Lookout::kNear : kStubbornGap, arrival)) break;
    const double length = std::min(pace, longest);
    if (!(length > kShortestStep)) {
      if (approach_.accepts_blur) static_cast<void>(ends_before(problem, target, kBlurredGap, arrival));
      break;
    }

    const double within_step = here_.field.amplitude() * std::exp(length / here_.stretch());
    if (has_landed(within_step)) break;
    const bool advanced = advance(problem, length, failures);
    const double reached = advanced ? other_.field.amplitude() : 0;
    if (target > within_step && has_landed(reached)) break;
    if (!advanced || reached >= target || other_.log_radius > std::log(kHorizon) + 0.01) {
      // A short step is first tried again as it is, on a mesh that has not been coarsened.
      if (advanced || failures > 0 || length > 0.1) pace = 0.35 * length;
      ++failures;
      ++setbacks;
      if (here_.is_precarious()) ++precarious_setbacks;
      continue;
    }

    failures = 0;
    pace = std::max(length * (solver_.first_steps() <= 10 ? 2 : 1.3), length < pace ? 0.5 * pace : 0);
    std::swap(here_, other_);
    lookout_.record(here_, length, turn_gap_);
    solver_is_here_ = true;
  }
  const bool has_ended = arrival.status == Status::no_solution;
  arrival.is_doubtful = arrival.is_doubtful || arrival.end_error > kRoutineError ||
                        lookout_.has_passed_near_turn() ||
                        (has_ended ? setbacks : precarious_setbacks) > kRoutineSetbacks;
  return arrival;
}

}  // namespace screenmap
