#include "solver/continuation/stepper.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <utility>

namespace screenmap {
namespace {

/// On the way, the field need only be right from here outward: no output is read, and no end is decided
/// further in without the ErrorEstimator's tests of the centre seeing it.
constexpr double kInnermostOnPath = 0.05;

// Step control, in lengths along the branch.

/// Takes the operators from the weak start to about unit strength.
constexpr double kFirstStep = 1.5;
/// A shorter step changes λ by little more than rounding.
constexpr double kShortestStep = 1e-11;
/// A step grows by the first factor if Newton's method took at most so many steps, and else by the second.
constexpr double kQuickGrowth = 2;
constexpr double kSlowGrowth = 1.3;
constexpr long kQuickNewtonSteps = 10;
/// After a rejection it shrinks by this. It is no power of the growth, so the same step is not met twice.
constexpr double kCutback = 0.35;
/// A step shorter than this is first tried again as it is, on a mesh that has not been coarsened.
constexpr double kShortStep = 0.1;
/// Every so many rejections λ is held for once, in case the held break has stopped responding. That is no use
/// above this sensitivity.
constexpr int kRejectionsPerChange = 3;
constexpr double kAlwaysPinned = 1e3;

/// After this many rejections the branch is creeping, as behind a front that can move only its own width in a
/// step. Half of all steps would then fail. So each failure sets a ceiling at the next share of its length,
/// which rises ever faster: by the share after that, times the steps taken under it. A failure within the
/// last many steps was not for its length, and lifts the ceiling.
constexpr int kRejectionsOfCreep = 20;
constexpr double kCeilingShare = 0.6;
constexpr double kCeilingRise = 0.01;
constexpr int kStepsOfUsefulCeiling = 5;

/// A step over this share of the way to a fold sharpens the field, so its mesh allows for errors that are so
/// many times those of the last state. That spares most such steps a second mesh. But where the margin has
/// more than the last rounding error, a finer mesh would only add to it, and toward a fold that may be
/// averted it would shrink the centre without end.
constexpr double kShareOfWayToFold = 0.3;
constexpr double kErrorGrowthTowardFold = 16;
constexpr double kQuietMargin = 1e-9;

/// An exponential gains no more than this over its tangent in the longest step that holds q.
constexpr double kMostBeyondLinear = 2.5;

// A step has stayed on its sheet if it keeps within these of what the tangents foretold, in e-folds.

constexpr double kAmplitudeSlack = 0.1;
constexpr double kPredictionSlack = 0.7;
constexpr double kSecantSlack = 0.1;
constexpr double kSecantFactor = 1.3;
/// A margin that is over this has collapsed if it falls to this share of itself.
constexpr double kCollapsedShare = 0.1;
/// The mesh moves λ by far less than this, so a greater fall is a step backward, and a greater rise is real.
constexpr double kAmplitudeNoise = 10 * EventDetector::kNear;

// Turning points.

/// One is bracketed from within this length, times the step factor. From further off, a step could pass two.
constexpr double kBracketReach = 0.25;
/// Where an earlier attempt found one, steps cover this share of the way to it, down to the next in ln λ.
constexpr double kShareOfWayToSuspect = 0.7;
constexpr double kStepNearSuspect = 2e-3;
/// The bracket is narrowed until the turn is known to this, in ln λ, which is under the error of the mesh.
constexpr double kTurnPrecision = 5e-6;
/// A noisy tangent can change sign by a jump. At a true turn the test function falls to zero, so it must be
/// seen to fall to this share of what it was, on the stable side.
constexpr double kVanishingSlope = 0.3;
/// The test function is nearly linear, so a search that needs more steps than this has met a pole or noise.
constexpr std::uintmax_t kMostBracketSteps = 10;

// Extrapolated ends, in ln λ.

/// Once steps have shrunk under this share of the way to an end, it may be extrapolated to from kStubbornGap.
/// Its error, which is half that gap and kPathError, is then still under the 1e-4 promised.
constexpr double kStubbornShare = 0.05;
constexpr double kStubbornGap = 1.4e-4;
/// Where rounding blurs Z_r itself, or the margin creeps toward zero until the work is spent, the end is
/// given from as far as this, with the error that it then has.
constexpr double kNoisyGap = 3e-3;
/// What the meshes on the way add to the error of an end, as measured against finer ones.
constexpr double kPathError = 1e-5;
/// A turning point may move by this many times the tolerance of the states about it, as measured against
/// finer ones. Most of that is the error of their far field.
constexpr double kTurnPerTolerance = 1.4;
/// They err in the square of the margin. So a fold is in doubt if its gap is this many times that square,
/// which it equals where the Vainshtein term acts alone.
constexpr double kShallowFold = 6;
/// The bound on rounding errors is cautious: this share of it covers the scatter of the folds that it blurs.
constexpr double kNoiseShare = 0.08;
/// A target may lie before an end until it is beyond it by twice its error and this share of the gap. The gap
/// to the horizon is an upper bound already, and needs only the second.
constexpr double kDoubtfulShare = 0.1;
constexpr double kDoubtfulShareOfHorizon = 0.01;
/// A target that lies within this of an end cannot be told from it.
constexpr double kInseparable = 1e-7;

/// A potential turns a branch where its TestFunctions::instability is near 1, and a running coupling once it
/// has grown several times. Either is to blame from these on, and so it is while the Phaedrus terms are under
/// the last strength.
constexpr double kTurningInstability = 0.1;
constexpr double kTurningCoupling = 2;
constexpr double kIdlePhaedrus = 0.1;

/// Up to these, a run is not doubtful. Looser bounds save repeats, and let a crossing to another sheet pass.
constexpr int kRoutineRejections = 2;
constexpr double kRoutineError = 5e-5;

}  // namespace

Accuracy ContinuationOptions::accuracy() const {
  return {.tolerance = tolerance,
          .floor = floor,
          .inner = kInnermostOnPath,
          .reach = reach,
          .is_final = false,
          .rounding = rounding};
}

void ContinuationStepper::restore_solver() {
  if (!solver_holds_current_) solver_.inspect(*run_.problem, path_, current_.field);
  solver_holds_current_ = false;
}

/// The predicted q at a break is a sum over elements that each grow at their own rate. Where they nearly
/// cancel it may be far off, and even lie behind, so it gives way to the tangent's.
double ContinuationStepper::held_value(double log_step) const {
  const BranchPoint from = current_point();
  const double predicted = trial_.field.at_break(current_.tests.steepest_break);
  const double linear_change = log_step / from.slope;
  const double ratio = (predicted - from.q) / linear_change;
  return ratio > 1 / kMostBeyondLinear && ratio < kMostBeyondLinear ? predicted : from.q + linear_change;
}

ContinuationStepper::Step ContinuationStepper::predict_and_correct(double length, bool pins,
                                                                   bool aims_past_turn) {
  const double log_step = length / current_.arclength_rate();
  restore_solver();
  current_.predict(log_step, trial_.field);
  held_break_ = trial_.field.breaks[current_.tests.steepest_break];
  is_pinned_ = pins;
  const auto pinned = pins ? std::optional(held_break_) : std::nullopt;
  const Parametrisation held{pinned, pins ? held_value(log_step) : trial_.field.amplitude()};
  solver_.trace()(
      Trace::Level::step, "step {:.3g}, holding {}", length,
      pins && solver_.trace().is_on() ? fmt::format("q at x {:.6g}", std::exp(held_break_)) : "lambda");

  // After a failure the mesh is left as fine as it was, in case coarsening was the cause.
  Remesher::Request request{run_.failures == 0 ? Remesher::Mode::redistribute : Remesher::Mode::refine,
                            pinned};
  if (const TestFunctions& now = current_.tests;
      log_step > kShareOfWayToFold * now.fold_gap && now.margin_noise < kQuietMargin && !now.may_avert_fold)
    request.error_growth = kErrorGrowthTowardFold;
  solver_.redistribute(path_, request, trial_.field);
  const bool is_bold = run_.failures < 2 && current_.is_near_critical();
  if (!solver_.solve(*run_.problem, path_,
                     is_bold ? AdaptiveSolver::Guess::bold : AdaptiveSolver::Guess::close, trial_.field,
                     held)) {
    solver_.trace()(Trace::Level::step, "rejected: no solution found");
    return Step::rejected;
  }
  const Stability stability = trial_.linearise(solver_, path_);
  const Step step = judge(stability, log_step, aims_past_turn);
  if (step == Step::accepted) watch_z_angular(trial_);

  constexpr std::array kVerdicts{"accepted", "rejected", "past a turn"};
  constexpr std::array kStabilities{"stable", "unstable", "spurious"};
  solver_.trace()(Trace::Level::step, "{}: lambda {:.9g}, {}, sensitivity {:.3g}, margin {:.3g}",
                  kVerdicts.at(static_cast<std::size_t>(step)), trial_.field.amplitude(),
                  kStabilities.at(static_cast<std::size_t>(stability)), trial_.tests.sensitivity,
                  trial_.tests.margin);
  return step;
}

ContinuationStepper::Step ContinuationStepper::judge(Stability stability, double log_step,
                                                     bool aims_past_turn) const {
  const double gained = trial_.log_amplitude() - current_.log_amplitude();
  if (stability == Stability::spurious || gained > 2 * log_step + kAmplitudeSlack) return Step::rejected;
  // At a turning point the tangent changes sign, and so does a pivot. The pivot decides unless upwinding may
  // hide it, since near a fold the tangent at one break can change sign by noise.
  const bool is_reversed =
      solver_.equations().greatest_peclet() > 1 && current_point().slope * trial_point().slope < 0;
  const bool has_turned =
      current_.is_steep() && trial_.is_steep() && (stability == Stability::unstable || is_reversed);
  if (has_turned)
    return is_pinned_ && gained > -log_step - kAmplitudeNoise ? Step::passed_turn : Step::rejected;
  const bool is_ahead = stability == Stability::stable && gained > -kAmplitudeNoise &&
                        is_on_same_sheet(log_step) && !has_margin_collapsed();
  return is_ahead && !(aims_past_turn && may_hide_turns()) ? Step::accepted : Step::rejected;
}

/// A field that has grown far more than was predicted, or than the tangents at both ends of the step allow
/// for, may have jumped across a pair of turning points.
bool ContinuationStepper::is_on_same_sheet(double log_step) const {
  const double grown = std::log(trial_.tests.peak / current_.tests.peak);
  const double gained = trial_.log_amplitude() - current_.log_amplitude();
  const double steeper = std::max(current_.tests.growth, trial_.tests.growth);
  return grown < log_step * current_.tests.growth + kPredictionSlack &&
         grown < kSecantFactor * steeper * std::abs(gained) + kSecantSlack;
}

/// So may a step that held q, and lost nearly all of a wide margin where no fold was foreseen.
bool ContinuationStepper::has_margin_collapsed() const {
  const double gained = trial_.log_amplitude() - current_.log_amplitude();
  return is_pinned_ && current_.tests.margin > kCollapsedShare && gained < 0.5 * current_.tests.fold_gap &&
         trial_.tests.margin < kCollapsedShare * current_.tests.margin;
}

/// A step that was meant to pass a turn and has not may have passed two. Then λ has gained less than the
/// lesser of the slopes at its ends would give, which a curve that only flattens cannot do. A shortfall of
/// kInseparable is only the change of mesh.
bool ContinuationStepper::may_hide_turns() const {
  const BranchPoint from = current_point();
  const BranchPoint to = trial_point();
  const double least = std::min(std::abs(from.slope), std::abs(to.slope)) * std::abs(to.q - from.q);
  return to.log_amplitude - from.log_amplitude < least - kInseparable;
}

std::optional<EventEstimate> ContinuationStepper::locate_turn(double length) {
  BranchPoint before = current_point();
  BranchPoint beyond = trial_point();
  const double first_slope = std::abs(before.slope);

  const auto test_function = [&](double at) {
    const Step step = predict_and_correct(at, true, false);

    // A value of zero ends the search.
    if (step == Step::rejected) return 0.0;
    return step == Step::accepted ? std::abs((before = trial_point()).slope)
                                  : -std::abs((beyond = trial_point()).slope);
  };
  // ln λ is concave, so the tangent on the stable side bounds it over the whole bracket.
  const auto bound = [&] { return std::abs(before.slope * (beyond.q - before.q)); };
  const auto is_located = [&](double /*low*/, double /*high*/) {
    return bound() < kTurnPrecision && std::abs(before.slope) < kVanishingSlope * first_slope;
  };
  std::uintmax_t steps = kMostBracketSteps;
  boost::math::tools::toms748_solve(test_function, 0.0, length, first_slope, -std::abs(beyond.slope),
                                    is_located, steps);
  if (!is_located(0, 0)) return std::nullopt;
  const double gap =
      0.5 * bound() * std::abs(before.slope) / (std::abs(before.slope) + std::abs(beyond.slope));
  return EventEstimate{BranchEnd::turning_point, before.log_amplitude + gap - current_.log_amplitude(),
                       bound(), true};
}

bool ContinuationStepper::final_step(double amplitude) {
  outcome_.reach = std::max(outcome_.reach, amplitude);
  if (run_.target > amplitude) return false;
  solver_.trace()(Trace::Level::step, "final step, to lambda {:.9g}", run_.target);
  const double log_step = std::log(run_.target / current_.field.amplitude());
  Field& result = *run_.result;
  restore_solver();
  current_.predict(log_step, result);
  result.amplitude() = run_.target;
  solver_.redistribute(path_, {Remesher::Mode::refine}, result);
  if (!solver_.solve(*run_.problem, *run_.accuracy, AdaptiveSolver::Guess::crude, result)) return false;
  trial_.field = result;
  if (trial_.linearise(solver_, *run_.accuracy) != Stability::stable ||
      trial_.tests.log_radius > std::log(kHorizon) || !is_on_same_sheet(log_step))
    return false;
  outcome_.status = Status::solved;
  outcome_.peak = trial_.tests.peak;
  return true;
}

void ContinuationStepper::watch_z_angular(const ContinuationState& state) {
  const double margin = state.tests.angular_margin;
  if (run_.has_passed_doubt || (margin == 1 && !run_.angular_doubt)) return;
  if (!run_.angular_doubt) run_.angular_doubt = {&state == &current_ ? Field{} : current_.field, {}};
  auto& [stable, margins] = *run_.angular_doubt;
  const bool is_falling = margin < (margins.empty() ? 1 : margins.back().value) &&
                          (margins.empty() || state.log_amplitude() > margins.back().log_amplitude);
  if (is_falling) margins.push_back({state.log_amplitude(), margin});
  run_.has_passed_doubt = !is_falling || margin <= 0;
  // A margin that has risen again may have been least on either side of the state before.
  if (!is_falling && !margins.empty()) {
    stable = std::move(run_.earlier_stable);
    margins.pop_back();
  } else if (!run_.has_passed_doubt) {
    run_.earlier_stable = std::exchange(stable, state.field);
  }
}

/// Only a term in q itself can turn a branch, or let it run away: the potential, the coupling, or a Phaedrus
/// term.
Mechanism ContinuationStepper::culprit(BranchEnd end, const Interpolant& last) const {
  if (end == BranchEnd::fold) return last.radial_culprit();
  const Model& model = run_.problem->model;
  const TestFunctions& now = current_.tests;
  const bool is_of_potential = end == BranchEnd::domain_edge || now.instability > kTurningInstability ||
                               now.charge_gap < kNoisyGap ||
                               model.scales().of_field() * now.peak < kIdlePhaedrus ||
                               std::abs(model.coupling(last.centre()).value) > kTurningCoupling;
  return is_of_potential ? Mechanism::chameleon : Mechanism::phaedrus;
}

bool ContinuationStepper::ends_before_target(double near) {
  const std::optional<EventEstimate> end = events_.event_within(run_.problem->model, current_, near);
  if (!end) return false;

  // A target that may yet lie before the end calls for a closer look.
  const double amplitude = current_.field.amplitude();
  if (end->gap > kInseparable) {
    double doubt = 2 * end->error + kDoubtfulShare * end->gap;
    if (end->kind == BranchEnd::unbounded)
      doubt = kDoubtfulShareOfHorizon * end->gap + (end->is_cut_off ? 0 : end->error);
    if (end->kind == BranchEnd::turning_point && end->is_regular) doubt = 0;
    const double clear = amplitude * std::exp(end->gap + doubt);
    outcome_.reach = std::max(outcome_.reach, clear);
    if (run_.target <= clear) return false;
  }
  outcome_.status = Status::no_solution;
  outcome_.end = end->kind;
  restore_solver();
  const Interpolant last(solver_, current_.field, path_);
  outcome_.culprit = culprit(end->kind, last);
  outcome_.is_cut_off = end->is_cut_off;
  outcome_.end_extent = last.extent(true);
  outcome_.smoothing_error = last.smoothing_error();
  outcome_.is_doubtful = !end->is_regular && !run_.problem->source->is_monotone();
  outcome_.end_amplitude = amplitude * std::exp(end->gap);
  outcome_.end_error = kPathError + end->error;
  if (end->kind == BranchEnd::fold) {
    outcome_.end_error += kNoiseShare * current_.tests.margin_noise;
    const double margin = current_.tests.margin;
    outcome_.is_doubtful =
        outcome_.is_doubtful || (end->is_regular && end->gap > kShallowFold * margin * margin);
  }
  return true;
}

void ContinuationStepper::accept(double length) {
  const auto turn_gap =
      is_pinned_ ? std::optional(trial_point().log_step_to_turn(current_point())) : std::nullopt;
  const double growth =
      solver_.first_steps() <= kQuickNewtonSteps && run_.failures == 0 ? kQuickGrowth : kSlowGrowth;
  run_.step_length =
      std::max(growth * length, length < run_.step_length ? run_.step_length / kQuickGrowth : 0);
  run_.step_length = std::min(run_.step_length, run_.ceiling);
  run_.ceiling *= 1 + kCeilingRise * ++run_.steps_under_ceiling;
  run_.failures = 0;
  std::swap(current_, trial_);
  events_.record(current_, length, turn_gap);
  solver_holds_current_ = true;
}

void ContinuationStepper::reject(double length, bool was_solved) {
  const bool is_too_long = was_solved || run_.failures > 0 || length > kShortStep;
  if (is_too_long) run_.step_length = kCutback * length;
  if (is_too_long && run_.rejections >= kRejectionsOfCreep) {
    const bool has_helped = std::isinf(run_.ceiling) || run_.steps_under_ceiling >= kStepsOfUsefulCeiling;
    run_.ceiling = has_helped ? kCeilingShare * length : kInfinity;
    run_.steps_under_ceiling = 0;
  }
  ++run_.failures;
  ++run_.rejections;
  if (current_.is_near_critical()) ++run_.critical_rejections;
}

double ContinuationStepper::longest_step() const {
  const double longest = options_.step_factor * events_.longest_step(current_);
  const double to_suspect = std::log(options_.suspect / current_.field.amplitude());
  if (!(to_suspect > -kStepNearSuspect)) return longest;
  return std::min(longest,
                  std::max(kStepNearSuspect, kShareOfWayToSuspect * to_suspect) * current_.arclength_rate());
}

bool ContinuationStepper::advance() {
  const double longest = longest_step();
  if (ends_before_target(run_.step_length > kStubbornShare * longest ? EventDetector::kNear : kStubbornGap))
    return false;
  double length = std::min(run_.step_length, longest);
  if (!(length > kShortestStep) || solver_.work().is_spent()) {
    if (options_.accepts_noisy_fold || solver_.work().is_spent())
      static_cast<void>(ends_before_target(kNoisyGap));
    return false;
  }
  const double within_step = current_.field.amplitude() * std::exp(length / current_.arclength_rate());
  if (final_step(within_step)) return false;

  const bool pins = current_.is_steep() && ((run_.failures + 1) % kRejectionsPerChange != 0 ||
                                            current_.tests.sensitivity > kAlwaysPinned);
  const std::optional<double> past_turn =
      events_.step_past_turn(current_, options_.step_factor * kBracketReach);
  const bool aims_past_turn = pins && past_turn && options_.step_factor * *past_turn <= run_.step_length;
  if (aims_past_turn) length = *past_turn;
  const Step step = predict_and_correct(length, pins, aims_past_turn);
  if (const auto turn = step == Step::passed_turn ? locate_turn(length) : std::nullopt) {
    events_.record_turn(current_, *turn);
    run_.step_length = std::min(run_.step_length, length / kQuickGrowth);
    return true;
  }

  const bool is_accepted = step == Step::accepted;
  const double reached = is_accepted ? trial_.field.amplitude() : 0;
  if (run_.target > within_step && final_step(reached)) return false;
  if (is_accepted && reached < run_.target && trial_.tests.log_radius <= std::log(kHorizon) + kAtHorizon) {
    accept(length);
  } else {
    reject(length, step != Step::rejected);
  }
  return true;
}

bool ContinuationStepper::start_at(const Field& start, const ContinuationOptions& options) {
  options_ = options;
  path_ = options.accuracy();
  current_.field = start;
  return current_.linearise(solver_, path_) == Stability::stable;
}

ContinuationResult ContinuationStepper::follow(const Problem& problem, double target,
                                               const Accuracy& accuracy, Field& result) {
  run_ = {&problem, target, &accuracy, &result, kFirstStep};
  outcome_ = {};
  solver_holds_current_ = true;
  events_.start(current_);
  watch_z_angular(current_);
  while (advance()) {
  }
  if (run_.angular_doubt)
    outcome_.angular_doubt = std::make_shared<const AngularDoubt>(std::move(*run_.angular_doubt));
  const int rejections = outcome_.status == Status::no_solution ? run_.rejections : run_.critical_rejections;
  outcome_.is_doubtful =
      outcome_.is_doubtful || outcome_.end_error > kRoutineError || events_.has_passed_near_turn() ||
      (outcome_.end == BranchEnd::fold && events_.has_erratic_margin()) || rejections > kRoutineRejections;
  if (outcome_.end == BranchEnd::turning_point) outcome_.end_error += kTurnPerTolerance * options_.tolerance;
  return outcome_;
}

}  // namespace screenmap
