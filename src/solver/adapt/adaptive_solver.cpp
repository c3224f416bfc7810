#include "solver/adapt/adaptive_solver.hpp"

#include <algorithm>
#include <utility>

namespace screenmap {
namespace {

/// Newton's tolerance on a first mesh, which is sure to be replaced.
constexpr double kRoughNewton = 1e-2;
/// The Newton steps allowed on the first mesh for each kind of Guess. A later mesh is allowed as many as a
/// crude guess.
constexpr std::array kMostSteps{30, 20, 10};

/// Only a refinement that is not converging needs more meshes than this.
constexpr int kMostMeshes = 80;
/// Only such a refinement needs this many elements beyond twice those of its guess.
constexpr int kMostElements = 1000;
/// A step along a branch that needs this many elements beyond twice those of its guess is better shortened.
constexpr int kMostElementsInStep = 60;
/// Under a heavy mass each row of a table has a layer on either side, whose elements span this many e-folds.
constexpr double kFoldsPerRow = 50;
/// The layers of all rows together get no more elements than this, which bounds their memory.
constexpr double kMostElementsForRows = 40'000;

/// After an extension that Newton's method could not follow, the next is this many times shorter.
constexpr std::size_t kExtensionCutback = 4;

/// An error that a refinement leaves above this share of what it was is rounding.
constexpr double kUnimproved = 0.8;
/// Before this mesh, an error may fail to fall because the field is still unresolved.
constexpr int kFirstMeshToStall = 3;
/// Rounding is borne up to this many tolerances, which keeps within the ten that the audit allows.
constexpr double kMostRounding = 8;

/// On the way along a branch, an overrun that survives this many meshes is weighed by its size, since more
/// meshes seldom cut it.
constexpr int kMeshesToCutOverrun = 2;
/// Such an overrun counts for this share of the error at its start, since the next step's mesh may cut a
/// faint one.
constexpr double kOverrunShare = 0.1;

}  // namespace

double AdaptiveSolver::far_field_error(const Accuracy& accuracy, int mesh) const {
  const OuterRadius outer = estimator().outer_radius(equations(), accuracy);
  const int overrun = estimator().overrun();
  if (overrun < 0) return outer.error(equations().nodes().outermost());
  if (accuracy.is_final || mesh < kMeshesToCutOverrun) return 1;
  return outer.error(equations().nodes().at(overrun, 0)) * kOverrunShare;
}

void AdaptiveSolver::trace_mesh(int mesh, double far_field_error) {
  if (!trace().is_on()) return;
  const Nodes& nodes = equations().nodes();
  const std::span<const ErrorIndicator> all = estimator().indicators();
  const auto worst =
      static_cast<int>(std::ranges::max_element(all, {}, &ErrorIndicator::error) - all.begin());
  trace()(Trace::Level::mesh, "mesh {}: {} elements to x {:.3g}, error {:.1e} at {:.6g}, beyond {:.1e}",
          mesh + 1, nodes.elements(), nodes.outermost().x, all[worst].error, nodes.at(worst, kDegree / 2).x,
          far_field_error);
}

bool AdaptiveSolver::solve(const Problem& problem, const Accuracy& accuracy, Guess guess, Field& field,
                           const Parametrisation& parametrisation) {
  const std::optional<double> pinned_break = parametrisation.pinned_break;
  const std::size_t rows = problem.source->is_smoothed() ? 0 : problem.source->rows().size();
  const int for_crude_guess =
      kMostElements +
      static_cast<int>(std::min(kFoldsPerRow * static_cast<double>(rows) / accuracy.folds_per_element(),
                                kMostElementsForRows));
  // Without the second bound, a mesh that chases rounding errors could double from step to step.
  const int most_elements = guess == Guess::crude
                                ? 2 * field.elements() + for_crude_guess
                                : std::min(2 * field.elements() + kMostElementsInStep, 2 * for_crude_guess);

  Remesher::Request request{Remesher::Mode::refine, pinned_break};
  std::size_t added = 0;
  double last_worst = kInfinity;
  const long steps_before = work().newton_steps;
  for (int mesh = 0; mesh < kMostMeshes && field.elements() <= most_elements && !work().is_spent(); ++mesh) {
    const bool is_rough = mesh == 0 && guess == Guess::crude;
    const Corrector::Goal goal{is_rough ? kRoughNewton : Corrector::kShareOfTolerance * accuracy.tolerance,
                               kMostSteps.at(mesh == 0 ? static_cast<std::size_t>(guess) : 0)};
    if (!corrector_.correct(problem, parametrisation, accuracy, goal, field)) {
      // A long extension or a bold redistribution may have been too rough a guess: go back and take less.
      if (mesh == 0 || (added < 2 && request.mode == Remesher::Mode::refine) || work().is_spent())
        return false;
      field = last_good_;
      inspect(problem, accuracy, field);
      request = {Remesher::Mode::refine, pinned_break, true,
                 std::max<std::size_t>(1, added / kExtensionCutback)};
      added = remesher_.remesh(equations(), estimator(), accuracy, request, field);
      continue;
    }

    if (mesh == 0) first_steps_ = work().newton_steps - steps_before;
    const double beyond = far_field_error(accuracy, mesh);
    const double worst = estimator().worst_error();
    trace_mesh(mesh, beyond);
    error_ = std::max({worst, beyond, corrector_.error()});
    const bool has_converged = corrector_.meets(accuracy) || (corrector_.has_stalled() && !is_rough);
    const bool is_rounding = mesh >= kFirstMeshToStall && worst <= kMostRounding * accuracy.tolerance &&
                             worst > kUnimproved * std::exchange(last_worst, worst);
    if (has_converged && (worst <= accuracy.tolerance || is_rounding) && beyond <= accuracy.tolerance)
      return estimator().least_margin() > 0;
    last_good_ = field;
    request.mode = is_rough ? Remesher::Mode::redistribute : Remesher::Mode::refine;
    added = remesher_.remesh(equations(), estimator(), accuracy, request, field);
    request.most_added *= added == request.most_added ? 2 : 1;
  }
  return false;
}

bool AdaptiveSolver::adopt(const Problem& problem, const Accuracy& accuracy, const Field& field) {
  inspect(problem, accuracy, field);
  const double beyond = far_field_error(accuracy, 0);
  trace_mesh(0, beyond);
  error_ = std::max(estimator().worst_error(), beyond);
  return error_ <= kMostRounding * accuracy.tolerance;
}

void AdaptiveSolver::redistribute(const Accuracy& accuracy, Remesher::Request request, Field& field) {
  request.is_solved = false;
  corrector_.evaluate(field);
  remesher_.remesh(equations(), estimator(), accuracy, request, field);
}

}  // namespace screenmap
