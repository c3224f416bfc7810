#include "solver/goal/goal_solver.hpp"

#include "solver/continuation/branch_solver.hpp"

namespace screenmap {
namespace {

/// KINSOL may leave this many tolerances, since the estimate takes one more step for the goal.
constexpr double kNewtonTolerances = 3;
/// However little an element bears on the goal, its field is solved to this, for the sake of FieldBounds.
constexpr double kLoosestGoalNewton = 0.01;
/// Newton's method converges from the first guess within this many steps and renewals of the weights, or the
/// guess was too poor to have laid a good mesh.
constexpr int kStepsPerGoalRun = 6;
constexpr int kMostGoalRuns = 3;
/// Renewing the weights may raise the residual this far with no harm done.
constexpr double kRenewedResidual = 3;
/// Above this Péclet number the factors of the Jacobian are too inexact to give the adjoint.
constexpr double kMostGoalPeclet = 100;

/// A mesh that falls short is laid again for this share of the tolerance.
constexpr double kFinerGoal = 0.003;
/// One that falls short by more than this factor has missed a feature, which a finer one would miss too.
constexpr double kHopelessError = 300;

bool suits_goal(const Problem& problem) {
  const Model& model = problem.model;
  const StrongField& strong = model.strong_field();
  return problem.source->has_edge() && !strong.saturates && !strong.ends_branch && strong.table == nullptr &&
         !model.has_steep_flux() && !model.is_bounded() && !model.has_kinetic_dip() &&
         !std::isfinite(model.known_gradients().greatest) && has_unique_solution(problem) &&
         !immediate_end(problem);
}

/// Weights under which a residual of 1 is a relative error of `tolerance` in q′, or more where q is fainter
/// than `goal_q`.
SCREENMAP_KERNEL void weigh_for_goal(const Discretisation& equations, double tolerance, double goal_q,
                                     std::span<double> weights) {
  const Element& reference = element();
  const Model& model = equations.problem().model;
  double carry = 0;
  for (std::size_t b = 0; b < equations.terms().size(); ++b) {
    const NodeBlock& block = equations.nodes().blocks()[b];
    const TermBlock& terms = equations.terms()[b];
    Lanes slope{};
    for (int j = 0; j < kNodes; j += 2) slope = lanes::max(slope, lanes::abs(block.q_xi[j]));
    slope *= lanes::min(lanes::all(kLoosestGoalNewton),
                        tolerance * lanes::max(lanes::all(1), goal_q / lanes::abs(block.q[0])));
    NodeLanes allowed;
    for (int j = 0; j < kNodes; ++j) {
      const Lanes width = reference.weight[j] * block.dx[j];
      allowed[j] = slope * block.x[j] * block.x[j] * block.inverse_dx[j] *
                   (model.operators(block, terms, j).z_radial() + width * width * terms.curvature[j]);
    }
    allowed[0] += Lanes{carry, allowed[kDegree][0], allowed[kDegree][1], allowed[kDegree][2]};
    carry = allowed[kDegree][kLanes - 1];
    for (int j = 0; j < kDegree; ++j)
      lanes::store(&weights[b * kBlockSize] + std::ptrdiff_t{kLanes} * j, 1.0 / (allowed[j] + kTiny));
  }
  weights[0] = weights[Field::index(0, 1)];
  weights[weights.size() - 2] = 1 / carry;
  weights.back() = 1 / equations.amplitude();
}

}  // namespace

std::optional<GoalEstimate> GoalSolver::correct(const Problem& problem, const InitialGuess::Goal& goal) {
  const int at = field_.break_at(goal.t);
  if (at >= field_.elements() || field_.breaks[at] != goal.t) return std::nullopt;
  equations_.place(problem, field_, {std::nullopt, field_.amplitude()});
  equations_.choose(field_.unknowns);
  if (!(equations_.greatest_peclet() < kMostGoalPeclet)) return std::nullopt;
  weights_.resize(field_.unknowns.size());
  rows_.resize(field_.unknowns.size());
  const auto weigh = [&](double tolerance) {
    weigh_for_goal(equations_, tolerance, std::abs(equations_.nodes().at(at, 0).q), weights_);
  };
  double tolerance = kNewtonTolerances * goal.tolerance;
  weigh(tolerance);
  for (int run = 0; run < kMostGoalRuns; ++run) {
    const NewtonKrylov::Run done = newton_.improve(*this, field_.unknowns, weights_, kStepsPerGoalRun);
    if (done.broke_down) return std::nullopt;
    equations_.residual(field_.unknowns, rows_);
    if (done.steps == 0) jacobian_.update(equations_);
    weigh(tolerance);
    if (!(weighted_maximum(rows_, weights_) < kRenewedResidual)) continue;
    const GoalEstimate estimate = estimate_goal(equations_, jacobian_, rows_, at, goal.mass, influence_);
    trace_(Trace::Level::mesh, "probe: {} elements to x {:.3g}, {} steps, error {:.1e}, beyond {:.1e}",
           field_.elements(), equations_.nodes().outermost().x, done.steps,
           estimate.of_mesh + estimate.of_newton, estimate.of_far_field);
    if (estimate.error() < goal.tolerance || estimate.of_newton < 0.5 * estimate.error()) return estimate;
    weigh(tolerance *= Corrector::kShareOfTolerance);
  }
  return std::nullopt;
}

std::optional<GoalEstimate> GoalSolver::solve(const Problem& problem, double amplitude,
                                              const InitialGuess::Goal& goal) {
  if (!suits_goal(problem)) return std::nullopt;
  trace_(Trace::Level::search, "solving for the probe alone at lambda {:.9g}", amplitude);
  for (const double share : {1.0, kFinerGoal}) {
    if (!guess_.guess(problem, amplitude,
                      InitialGuess::Goal{goal.x, goal.t, goal.mass, share * goal.tolerance}, field_) ||
        field_.breaks.back() > std::log(kHorizon))
      break;
    const std::optional<GoalEstimate> found = correct(problem, goal);
    if (!found || !(found->at.p < 0 && found->at.q > 0 && field_.outer() > 0)) break;
    if (found->error() <= goal.tolerance) return found;
    if (!(found->error() < kHopelessError * goal.tolerance)) break;
  }
  return std::nullopt;
}

}  // namespace screenmap
