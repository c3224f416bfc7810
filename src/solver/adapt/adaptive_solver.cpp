#include "screenmap/solver/adapt/adaptive_solver.hpp"

#include <algorithm>
#include <utility>

namespace screenmap {
namespace {

/// The weights of the equations follow the iterate, so they are renewed after this many steps.
constexpr int kStepsPerRun = 5;
/// Newton's share of the tolerance, and its tolerance on a first mesh that is sure to be replaced.
constexpr double kNewtonShare = 0.05;
constexpr double kRoughNewton = 1e-2;
/// A field that a run of steps moves by less than this many tolerances stands still.
constexpr double kStill = 20;

/// A margin this negative is not an artefact of a coarse mesh.
constexpr double kWrongRoot = -0.1;
/// On one mesh, for each kind of Guess.
constexpr std::array kMostSteps{30, 20, 10};

constexpr int kMostMeshes = 80;
constexpr int kMostElements = 1000;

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

/// Where 1 + d q < 0, a q′ of either sign can carry the same small flux, and only one sign is the field's.
/// Returns whether any element had to be turned.
bool turn_slopes_downhill(const Discretisation& equations, Field& field) {
  const Nodes& nodes = equations.nodes();
  bool has_turned = false;
  for (int e = 0; e < field.elements() && equations.known_sign(e) > 0 &&
                  equations.problem().model.at_rest(nodes.at(e, 0).q).z_at_rest() < 0;
       ++e) {
    NodeArray fall{};
    bool rises = false;
    for (int j = 0; j < kNodes; ++j) {
      fall[j] = std::abs(nodes.get(&NodeBlock::q_xi, e, j));
      rises = rises || (nodes.at(e, j).x > 0 && nodes.at(e, j).p > 0);
    }
    if (rises) field.set_descent(e, fall);
    has_turned = has_turned || rises;
  }
  return has_turned;
}

}  // namespace

bool AdaptiveSolver::converge(const Accuracy& accuracy, double tolerance, int most_steps, Field& field) {
  rows_.resize(field.unknowns.size());
  equations_.pull_inside(field.unknowns);
  double last_norm = kInfinity;
  for (int steps = 0;;) {
    equations_.choose(field.unknowns);
    if (turn_slopes_downhill(equations_, field)) equations_.choose(field.unknowns);
    estimator_.estimate(equations_, field, accuracy);
    const std::span<const double> weights = estimator_.weigh(equations_, tolerance);
    if (steps > 0) {
      equations_.residual(field.unknowns, rows_);
      double norm = 0;
      for (std::size_t i = 0; i < rows_.size(); ++i) norm = std::max(norm, std::abs(rows_[i] * weights[i]));
      if (!std::isfinite(estimator_.worst_error()) || estimator_.least_margin() < kWrongRoot) return false;
      if (equations_.problem().source->is_monotone() && equations_.nodes().at(0, 0).q < 0) return false;
      newton_error_ = norm * tolerance;
      // A residual that has stopped falling is rounding, and is borne up to five times the tolerance.
      // Just beyond a turning point it stops too, but then the field wanders.
      has_stalled_ = norm > 2 && norm <= 5 / kNewtonShare && norm > 0.7 * last_norm &&
                     distance(field, before_run_) < kStill * accuracy.tolerance;
      if (norm <= 2 || has_stalled_) {
        equations_.expand();
        return true;
      }
      last_norm = norm;
      if (steps >= most_steps || work_.is_spent()) return false;
    }
    if (steps > 0) before_run_ = field;
    const NewtonKrylov::Run run = newton_.improve(*this, field.unknowns, weights, kStepsPerRun);
    work_.newton_steps += std::max(1, run.steps);
    steps += std::max(1, run.steps);
    if (run.broke_down || !(field.amplitude() > 0)) return false;
  }
}

bool AdaptiveSolver::solve(const Problem& problem, const Accuracy& accuracy, Guess guess, Field& field,
                           std::optional<double> pinned_break) {
  const Parametrisation parametrisation{
      pinned_break, pinned_break ? field.at_break(field.break_at(*pinned_break)) : field.amplitude()};
  const int most_elements = 2 * field.elements() + (guess == Guess::crude ? kMostElements : 60);

  Remesher::Request request{Remesher::Mode::refine, pinned_break};
  std::size_t added = 0;
  double last_worst = kInfinity;
  const long steps_before = work_.newton_steps;
  for (int mesh = 0; mesh < kMostMeshes && field.elements() <= most_elements; ++mesh) {
    const bool is_rough = mesh == 0 && guess == Guess::crude;
    const int most_steps = kMostSteps.at(mesh == 0 ? static_cast<std::size_t>(guess) : 0);
    equations_.place(problem, field, parametrisation);
    if (!converge(accuracy, is_rough ? kRoughNewton : kNewtonShare * accuracy.tolerance, most_steps, field)) {
      // A long extension or a bold redistribution may have been too rough a guess: go back and take less.
      if (mesh == 0 || (added < 2 && request.mode == Remesher::Mode::refine) || work_.is_spent())
        return false;
      field = last_good_;
      inspect(problem, accuracy, field);
      request = {Remesher::Mode::refine, pinned_break, true, std::max<std::size_t>(1, added / 4)};
      added = remesher_.remesh(equations_, estimator_, accuracy, request, field);
      continue;
    }

    if (mesh == 0) first_steps_ = work_.newton_steps - steps_before;
    const OuterRadius outer = estimator_.outer_radius(equations_, accuracy);
    double far_field_error = outer.error(equations_.nodes().outermost());
    // On the way, an overrun may be left for the next mesh to cut if it is too faint to matter.
    if (const int e = estimator_.overrun(); e >= 0)
      far_field_error = accuracy.is_final || mesh < 2 ? 1 : outer.error(equations_.nodes().at(e, 0)) * 0.1;
    error_ = std::max({estimator_.worst_error(), far_field_error, newton_error_});
    const bool has_converged =
        newton_error_ <= 2 * kNewtonShare * accuracy.tolerance || (has_stalled_ && !is_rough);
    // An error that refinement does not lower is rounding, and is borne up to eight times the tolerance.
    const double worst = estimator_.worst_error();
    const bool is_rounding =
        mesh > 2 && worst <= 8 * accuracy.tolerance && worst > 0.8 * std::exchange(last_worst, worst);
    if (has_converged && (worst <= accuracy.tolerance || is_rounding) &&
        far_field_error <= accuracy.tolerance)
      return estimator_.least_margin() > 0;
    last_good_ = field;
    request.mode = is_rough ? Remesher::Mode::redistribute : Remesher::Mode::refine;
    added = remesher_.remesh(equations_, estimator_, accuracy, request, field);
    request.most_added *= added == request.most_added ? 2 : 1;
  }
  return false;
}

bool AdaptiveSolver::solve_on_mesh(const Problem& problem, const Accuracy& accuracy, Field& field) {
  equations_.place(problem, field, {std::nullopt, field.amplitude()});
  return converge(accuracy, accuracy.tolerance, 60, field);
}

void AdaptiveSolver::inspect(const Problem& problem, const Accuracy& accuracy, const Field& field) {
  equations_.place(problem, field, {std::nullopt, field.amplitude()});
  equations_.choose(field.unknowns);
  equations_.expand();
  estimator_.estimate(equations_, field, accuracy);
}

void AdaptiveSolver::redistribute(const Accuracy& accuracy, Remesher::Mode mode,
                                  std::optional<double> pinned_break, Field& field) {
  if (!equations_.is_placed_on(field)) equations_.place(Problem(equations_.problem()), field, {});
  equations_.choose(field.unknowns);
  equations_.expand();
  remesher_.remesh(equations_, estimator_, accuracy, {mode, pinned_break, false}, field);
}

bool AdaptiveSolver::tangent(std::vector<double>& slope) {
  jacobian_.update(equations_);
  return jacobian_.tangent(slope);
}

}  // namespace screenmap
