#include "screenmap/solver/branch.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// An end counts as located once it is this near in ln λ, and its indicator is this small.
constexpr double kEndGap = 3e-5;
/// Where no step can be taken from this near, the extrapolation alone is still good to 1e-4.
constexpr double kStubbornGap = 3e-4;
/// Where rounding blurs Z_r itself, the end is given from as far as this, with the error that it then has.
constexpr double kBlurredGap = 3e-3;
/// What the meshes on the way add to the error of an end.
constexpr double kPathError = 1e-5;
constexpr double kFoldMargin = 0.02;
constexpr double kTurnLength = 1e-3;
/// A target that lies within this of an end, in ln λ, cannot be told from it.
constexpr double kInseparable = 1e-7;

constexpr double kFirstStep = 1.5;
constexpr double kLongestStep = 4.6;
constexpr double kShortestStep = 1e-11;
/// The fraction of the way to an extrapolated end that one step covers.
constexpr double kApproach = 0.88;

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
  const auto pinned = holds_field ? std::optional(other_.field.breaks[here_.steepest_break]) : std::nullopt;
  solver_.redistribute(accuracy, mode, pinned, other_.field);
  if (!solver_.solve(problem, accuracy, AdaptiveSolver::Guess::close, other_.field, pinned)) return false;
  if (!other_.survey(solver_, accuracy)) return false;

  if (here_.is_steep() && other_.is_steep() && here_.is_rising != other_.is_rising) return false;
  // A field far from its prediction may lie on another sheet.
  const double grown = std::log(other_.peak / here_.peak);
  const double risen = std::log(other_.field.amplitude() / here_.field.amplitude());
  return grown < rise * here_.sensitivity + 0.7 && risen < 2 * rise + 0.1 && risen > -10 * kEndGap;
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
         std::log(other_.peak / here_.peak) < rise * here_.sensitivity + 0.7;
}

Branch::Outlook Branch::look_ahead(double last_length) const {
  Outlook outlook;
  // Z_r vanishes as the square root of the distance in λ, or linearly in q. Other powers show in the trend.
  const double gap = here_.fold_gap * here_.stretch();
  double closing = here_.is_steep() ? 0.5 : 1;
  if (last_length > 0 && std::isfinite(before_.fold_gap) && here_.margin < 0.5) {
    closing = std::clamp((before_.fold_gap - gap) / last_length, 0.5, 4.0);
  }
  outlook.fold = gap / closing;
  if (last_length == 0) return outlook;

  // In a run toward an unbounded end dλ/dq falls too, but exponentially, while the screening radius grows.
  const bool is_spreading =
      here_.log_radius > 3 &&
      here_.log_radius > before_.log_radius + 0.5 * std::log(here_.sensitivity / before_.sensitivity);
  if (here_.is_steep() && here_.sensitivity > before_.sensitivity && !is_spreading) {
    outlook.turn = last_length / (here_.sensitivity / before_.sensitivity - 1);
  }
  const double room = std::log(kHorizon) - here_.log_radius;
  if (here_.log_radius > std::max(before_.log_radius, 10.0) && std::isfinite(before_.log_radius)) {
    outlook.horizon = last_length * room / (here_.log_radius - before_.log_radius);
  }
  return outlook;
}

std::optional<Arrival> Branch::end_ahead(const Problem& problem, const Outlook& outlook, double target,
                                         double near) const {
  const double amplitude = here_.field.amplitude();
  const auto arrive = [&](BranchEnd end, double gap) -> std::optional<Arrival> {
    // A target that may yet lie before the end calls for a closer look.
    if (gap > kInseparable && std::log(target / amplitude) < (end == BranchEnd::unbounded ? 1.01 : 2) * gap)
      return std::nullopt;
    return Arrival{Status::no_solution, end, amplitude * std::exp(gap),
                   kPathError + gap * (gap > kStubbornGap ? 1 : 0.3)};
  };
  const double turn_gap = 0.5 * outlook.turn / here_.stretch();
  if (here_.margin < kFoldMargin && here_.fold_gap < near && outlook.fold < 3 * outlook.turn) {
    return arrive(BranchEnd::fold, here_.is_steep() ? here_.fold_gap : outlook.fold);
  }
  if (outlook.turn < kTurnLength * near / kEndGap && turn_gap < kEndGap && outlook.fold > 3 * outlook.turn) {
    return arrive(BranchEnd::turning_point, turn_gap);
  }

  if (here_.charge_gap < near) {
    return arrive(problem.groups.potential.m2 > 0 ? BranchEnd::turning_point : BranchEnd::unbounded,
                  here_.charge_gap);
  }

  // Only a mass, or a Phaedrus term that weakens, can halt a screening radius that is running away.
  const Groups& g = problem.groups;
  const double horizon_gap = outlook.horizon / here_.stretch();
  const bool is_unchecked = g.potential == Potential{} && g.d >= 0 && here_.log_radius > 10;
  const bool is_at_horizon = std::abs(std::log(kHorizon) - here_.log_radius) < 0.01;
  if ((is_unchecked && horizon_gap < kEndGap) || (is_at_horizon && std::isfinite(horizon_gap))) {
    return arrive(BranchEnd::unbounded, horizon_gap);
  }
  return std::nullopt;
}

double Branch::longest_step(const Outlook& outlook, double last_length) const {
  double length = here_.margin < 0.9 ? 0.5 * kLongestStep : kLongestStep;
  if (here_.runaway > 0) length = std::min(length, 0.7 + std::max(0.0, std::log(0.1 / here_.runaway)));
  if (here_.is_steep()) length = std::min(length, 0.7);
  length =
      std::min({length, kApproach * outlook.fold, kApproach * outlook.turn, outlook.horizon,
                kApproach * here_.charge_gap * here_.stretch(), 0.4 * here_.drift_gap * here_.stretch()});
  const double spread = here_.log_radius - std::max(before_.log_radius, 0.0);
  return last_length > 0 && spread > 0 ? std::min(length, 3 * last_length / spread) : length;
}

bool Branch::start_at(const Field& start, const Approach& approach) {
  approach_ = approach;
  path_ = approach.accuracy();
  here_.field = start;
  return here_.survey(solver_, path_);
}

Arrival Branch::follow(const Problem& problem, double target, const Accuracy& accuracy, Field& result) {
  solver_is_here_ = true;
  before_ = {here_.sensitivity, kInfinity, here_.log_radius};
  double last_length = 0;
  double pace = kFirstStep;
  int failures = 0;

  while (!solver_.work().is_spent()) {
    const Outlook outlook = look_ahead(last_length);
    const double longest = longest_step(outlook, last_length);
    if (const auto arrival =
            end_ahead(problem, outlook, target, pace > 0.05 * longest ? kEndGap : kStubbornGap))
      return *arrival;
    const double length = std::min(pace, longest);
    if (!(length > kShortestStep))
      return approach_.accepts_blur ? end_ahead(problem, outlook, target, kBlurredGap).value_or(Arrival{})
                                    : Arrival{};

    const bool is_in_reach = std::log(target / here_.field.amplitude()) * here_.stretch() <= length;
    if (is_in_reach && land(problem, target, accuracy, result)) return {.status = Status::solved};

    const bool advanced = advance(problem, length, failures);
    const bool passed_target = advanced && other_.field.amplitude() > target;
    if (passed_target && !is_in_reach && land(problem, target, accuracy, result))
      return {.status = Status::solved};
    if (!advanced || passed_target || other_.log_radius > std::log(kHorizon) + 0.01) {
      // A short step is first tried again as it is, on a mesh that has not been coarsened.
      if (advanced || failures > 0 || length > 0.1) pace = 0.35 * length;
      ++failures;
      continue;
    }
    failures = 0;
    pace = std::max(length * (solver_.first_steps() <= 10 ? 2 : 1.3), length < pace ? 0.5 * pace : 0);
    before_ = {here_.sensitivity, here_.fold_gap * here_.stretch(), here_.log_radius};
    last_length = length;
    std::swap(here_, other_);
    solver_is_here_ = true;
  }
  return {};
}

}  // namespace screenmap
