#include "solver/adapt/corrector.hpp"

#include "solver/adapt/false_vacuum.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// The weights of the equations follow the iterate, so they are renewed after this many steps.
constexpr int kStepsPerRun = 5;
/// KINSOL stops at a weighted residual of 1. Renewing the weights may raise it this far with no harm done.
constexpr double kAcceptedResidual = 2;

/// A residual that a run of steps leaves above this share of what it was has stopped falling, as it does at
/// rounding.
constexpr double kStalledResidual = 0.7;
/// A stalled residual is borne up to this many tolerances, which keeps within the ten that the audit allows.
constexpr double kMostStalledError = 5;
/// A stall is rounding only if the run moved the field by under this many tolerances. Just beyond a turning
/// point a residual stops falling too, but there the field wanders.
constexpr double kMostStalledMotion = 20;

/// On a mesh that is too coarse for the place where a symmetry breaks, a node there may go to and fro
/// between the top of the potential and its well. After this many steps the iterate is handed on as it is,
/// with its error, to be remeshed, if the mesh is the more to blame.
constexpr int kStepsOnCoarseWell = 20;

/// Newton's method moves the edge of a core by about one node a step. Against a wall alone the problem is
/// convex, and it gets there in the end.
constexpr int kMostStepsOfCore = 300;
/// Where the Jacobian is nearly singular Newton's method converges only linearly, however short the step
/// along a branch. It may go on for as long as each run cuts the residual to this share.
constexpr double kSteadyFall = 0.25;
/// At that rate this many steps gain about five digits, which is all that a step along a branch needs.
constexpr int kMostSteadySteps = 40;

/// Under this Péclet number a smooth field needs no special weights, and the factors of its Jacobian are
/// exact but for rounding. The first run on a mesh takes that on trust. What it leaves is then checked as any
/// iterate is.
constexpr double kRoutinePeclet = 10;

/// The same holds for a wall in a built-in source, with no derivative operator.
bool has_plain_wall(const Problem& problem) {
  const auto& [model, source] = problem;
  return model.wall() && (model.wall()->table != nullptr || model.wall()->power > 0) &&
         !model.scales().any() && source->has_edge();
}

/// A margin this negative is not an artefact of a coarse mesh.
constexpr double kWrongRoot = -0.1;

/// A shock is in place once a step moves it by under this share of its middle element, which spans a few of
/// its widths.
constexpr double kShockInPlace = 0.05;
/// Newton's method converges quadratically, so it places a shock in this many steps or not at all.
constexpr int kMostShockSteps = 10;
/// The share of the way to an anchor that one step may take a shock, lest elements collapse.
constexpr double kShockShareOfRoom = 0.5;

SCREENMAP_KERNEL double greatest_product(std::span<const double> rows, std::span<const double> weights) {
  Lanes greatest{};
  Lanes sum{};
  std::size_t i = 0;
  for (; i + kLanes <= rows.size(); i += kLanes) {
    const Lanes size = lanes::abs(lanes::load(&rows[i]) * lanes::load(&weights[i]));
    greatest = lanes::max(greatest, size);
    sum += size;
  }
  double norm = 0;
  for (int lane = 0; lane < kLanes; ++lane)
    norm = max_or_nan(norm, std::isnan(sum[lane]) ? kNaN : greatest[lane]);
  for (; i < rows.size(); ++i) norm = max_or_nan(norm, std::abs(rows[i] * weights[i]));
  return norm;
}

/// The greatest difference between two fields on one mesh, over the peak of the first.
double distance(const Field& one, const Field& other) {
  double q = one.outer();
  double difference = q - other.outer();
  double peak = std::abs(q);
  double greatest = std::abs(difference);
  for (int e = one.elements() - 1; e >= 0; --e) {
    q += one.increment(e, 0);
    difference += one.increment(e, 0) - other.increment(e, 0);
    peak = std::max(peak, std::abs(q));
    greatest = std::max(greatest, std::abs(difference));
  }
  return greatest / peak;
}

/// Where Z_r at rest is negative, a q′ of either sign can carry the same small flux, and only one sign is the
/// field's. Returns whether any element had to be turned.
bool turn_slopes_downhill(const Discretisation& equations, Field& field) {
  const Nodes& nodes = equations.nodes();
  const auto is_degenerate = [&](int e) {
    return equations.known_sign(e) > 0 && equations.problem().model.at_rest(nodes.at(e, 0).q).z_at_rest() < 0;
  };
  bool has_turned = false;
  for (int e = 0; e < field.elements() && is_degenerate(e); ++e) {
    NodeArray descent{};
    bool rises = false;
    for (int j = 0; j < kNodes; ++j) {
      descent[j] = std::abs(nodes.get(&NodeBlock::q_xi, e, j));
      rises = rises || (nodes.at(e, j).x > 0 && nodes.at(e, j).p > 0);
    }
    if (rises) field.set_descent(e, descent);
    has_turned = has_turned || rises;
  }
  return has_turned;
}

}  // namespace

double weighted_maximum(std::span<const double> rows, std::span<const double> weights) {
  return greatest_product(rows, weights);
}

std::span<const double> Corrector::row_scales() const {
  return equations_.problem().model.wall() ? equations_.wall_terms().row_scales() : std::span<const double>();
}

void Corrector::residual(std::span<const double> u, std::span<double> rows) {
  equations_.residual(u, rows);
  std::ranges::transform(row_scales(), rows, rows.begin(), std::multiplies());
}

bool Corrector::is_smooth() const {
  const Model& model = equations_.problem().model;
  return !model.strong_field().saturates && !model.has_steep_flux() && !model.is_bounded() && shocks_.empty();
}

void Corrector::multiply(std::span<const double> change, std::span<double> rows) {
  jacobian_.multiply(change, rows);
  std::ranges::transform(row_scales(), rows, rows.begin(), std::multiplies());
}

void Corrector::precondition(std::span<double> vector) {
  std::ranges::transform(vector, row_scales(), vector.begin(), std::divides());
  jacobian_.solve(vector);
}

void Corrector::choose(Field& field) {
  equations_.choose(field.unknowns);
  if (turn_slopes_downhill(equations_, field)) equations_.choose(field.unknowns);
}

bool Corrector::find_shocks(const Field& field) {
  find_layers(equations_, field, shocks_);
  std::erase_if(shocks_, [](const Layer& layer) { return !layer.is_shock; });
  return !shocks_.empty();
}

bool Corrector::fit_shocks(const Accuracy& accuracy, Field& field) {
  for (int steps = 1; steps <= kMostShockSteps && find_shocks(field); ++steps) {
    const Problem problem = equations_.problem();
    const Parametrisation parametrisation = equations_.parametrisation();
    find_anchors(*problem.source, accuracy.tolerance, field, shocks_, anchors_);
    if (parametrisation.pinned_break) anchors_.push_back(*parametrisation.pinned_break);

    step_.unknowns.resize(field.unknowns.size());
    equations_.residual(field.unknowns, step_.unknowns);
    for (double& row : step_.unknowns) row = -row;
    jacobian_.update(equations_);
    jacobian_.solve(step_.unknowns);
    work_.add(1, field.elements());
    const MeshMotion motion = moving_mesh_.extract(equations_, jacobian_, field, shocks_, anchors_, step_);

    if (motion.widths < kShockInPlace) return steps == 1 || !motion.shifts.empty();

    trace_(Trace::Level::newton, "shock: moved by {:.2g} widths", motion.widths);

    const double share = std::min({1.0, kShockShareOfRoom * motion.room, damping(step_.unknowns)});
    motion.apply(share, field.breaks);
    for (std::size_t i = 0; i < field.unknowns.size(); ++i) field.unknowns[i] += share * step_.unknowns[i];
    equations_.place(problem, field, parametrisation);
    choose(field);
  }
  return false;
}

double Corrector::residual_norm(const Field& field, std::span<const double> weights) {
  rows_.resize(field.unknowns.size());
  residual(field.unknowns, rows_);
  return weighted_maximum(rows_, weights);
}

bool Corrector::has_strayed() const {
  return !std::isfinite(estimator_.worst_error()) || estimator_.least_margin() < kWrongRoot ||
         (equations_.problem().source->is_monotone() && equations_.nodes().at(0, 0).q < 0);
}

bool Corrector::correct(const Problem& problem, const Parametrisation& parametrisation,
                        const Accuracy& accuracy, const Goal& goal, Field& field) {
  equations_.place(problem, field, parametrisation);
  // The mesh may have been cut back past the break that is held.
  if (equations_.pinned_element() >= field.elements()) return false;
  equations_.thicken_shocks(!accuracy.is_final);
  equations_.pull_inside(field.unknowns);
  choose(field);
  const bool has_false_vacuum = accuracy.is_selective && problem.model.strong_field().quartic > 0;
  if (has_false_vacuum && is_near_false_vacuum(equations_)) {
    lift_into_wells(equations_, field);
    choose(field);
  }
  if (find_shocks(field)) {
    // A shock that a jump of the source holds in place cannot be fitted, and need not be.
    before_run_ = field;
    if (!fit_shocks(accuracy, field)) {
      field = before_run_;
      equations_.place(problem, field, parametrisation);
      choose(field);
    }
  }
  double last_norm = kInfinity;
  double least_norm = kInfinity;
  const int most_steps = accuracy.is_selective && problem.model.wall() ? kMostStepsOfCore : goal.most_steps;
  for (int steps = 0;; choose(field)) {
    is_routine_ = steps == 0 && (has_plain_wall(problem) ||
                                 (is_smooth() && !accuracy.is_selective && problem.source->is_monotone() &&
                                  equations_.greatest_peclet() < kRoutinePeclet));
    if (!is_routine_) estimator_.estimate(equations_, accuracy);
    const std::span<const double> weights =
        is_routine_ ? estimator_.weigh_roughly(equations_, accuracy, goal.tolerance)
                    : estimator_.weigh(equations_, goal.tolerance);
    if (steps > 0) {
      const double norm = residual_norm(field, weights);
      error_ = norm * goal.tolerance;
      trace_(Trace::Level::newton, "newton: {} steps, residual {:.1e}, margin {:.3g}", steps, error_,
             estimator_.least_margin());
      if (has_strayed()) return false;

      // The weights of a selective norm follow the edge of a core, so there a stall may be a cycle of two
      // runs.
      has_stalled_ = norm > kAcceptedResidual && norm <= kMostStalledError / kShareOfTolerance &&
                     norm > kStalledResidual * (accuracy.is_selective ? least_norm : last_norm) &&
                     distance(field, before_run_) < kMostStalledMotion * accuracy.tolerance;
      if (norm <= kAcceptedResidual || has_stalled_) break;
      if (steps >= kStepsOnCoarseWell && problem.model.strong_field().quartic > 0) {
        if (accuracy.is_selective && norm > kStalledResidual * least_norm)
          estimator_.blame(rows_, goal.tolerance);
        if (estimator_.worst_error() > std::min(1.0, error_)) break;
      }
      least_norm = std::min(least_norm, norm);
      const bool is_closing_in =
          norm < kSteadyFall * last_norm && std::isfinite(last_norm) && steps < kMostSteadySteps;
      if ((steps >= most_steps && !is_closing_in) || work_.is_spent()) return false;
      last_norm = norm;
      before_run_ = field;
    }
    const NewtonKrylov::Run run = newton_.improve(*this, field.unknowns, weights, kStepsPerRun);
    work_.add(std::max(1, run.steps), field.elements());
    steps += std::max(1, run.steps);
    if (run.broke_down || !(field.amplitude() > 0)) {
      trace_(Trace::Level::newton, "newton: {} steps, broke down", steps);
      return false;
    }
  }
  equations_.expand();
  return true;
}

bool Corrector::meets(const Accuracy& accuracy) const {
  return error_ <= kAcceptedResidual * kShareOfTolerance * accuracy.tolerance;
}

void Corrector::inspect(const Problem& problem, const Accuracy& accuracy, const Field& field) {
  equations_.place(problem, field, {std::nullopt, field.amplitude()});
  equations_.thicken_shocks(!accuracy.is_final);
  evaluate(field);
  estimator_.estimate(equations_, accuracy);
}

void Corrector::evaluate(const Field& field) {
  if (!equations_.is_placed_on(field)) equations_.place(Problem(equations_.problem()), field, {});
  equations_.choose(field.unknowns);
  equations_.expand();
}

bool Corrector::tangent(const Field& field, const Accuracy& accuracy, Tangent& tangent) {
  jacobian_.update(equations_);
  tangent.field.breaks = field.breaks;
  const bool is_stable = jacobian_.tangent(tangent.field.unknowns);
  tangent.is_inexact.resize(static_cast<std::size_t>(field.elements()));
  for (int e = 0; e < field.elements(); ++e)
    tangent.is_inexact[e] = equations_.peclet(e) > Jacobian::kMostPeclet;
  find_layers(equations_, field, tangent.layers);
  if (!tangent.layers.empty())
    find_anchors(*equations_.problem().source, accuracy.tolerance, field, tangent.layers, anchors_);

  tangent.motion =
      moving_mesh_.extract(equations_, jacobian_, field, tangent.layers, anchors_, tangent.field);
  return is_stable;
}

}  // namespace screenmap
