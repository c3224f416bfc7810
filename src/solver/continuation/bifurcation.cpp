/// A field whose coupling vanishes at q = 0, as a symmetron's does where the surroundings restore its
/// symmetry.

#include "solver/continuation/branch_solver.hpp"

namespace screenmap {
namespace {

/// The mesh is finer than its tolerance by at least this, so a field no more sensitive to λ needs no second
/// solve.
constexpr double kHarmlessSensitivity = 5;
/// Rounding allows no finer solve.
constexpr double kFinestNearBifurcation = 1e-11;

}  // namespace

/// q = 0 is the solution while it is stable. Otherwise the solution is the one field of one sign, which
/// Newton's method finds from above.
ContinuationResult BranchSolver::search_from_trivial(const Problem& problem, double amplitude,
                                                     const Accuracy& accuracy) {
  Tangent tangent;
  finite_volume_guess_.trivial_field(problem, amplitude, accuracy, field_);
  solver_.inspect(problem, accuracy, field_);
  const bool is_stable = solver_.tangent(field_, accuracy, tangent);
  solver_.trace()(Trace::Level::search, "the field that is zero everywhere is {}",
                  is_stable ? "stable" : "unstable");
  if (is_stable) return {.status = Status::solved, .is_trivial = true};
  // Without a potential to hold it, the unstable mode grows for ever.
  if (!problem.model.strong_field().is_confined) return {.status = Status::tachyonic};

  if (!solve_directly(problem, amplitude, accuracy) || !solver_.tangent(field_, accuracy, tangent)) return {};
  // Near the bifurcation q grows as the square root of the distance from it, and so do its errors.
  int peak = 0;
  for (int e = 1; e < field_.elements(); ++e) peak = field_.at_break(e) > field_.at_break(peak) ? e : peak;
  const double magnification =
      std::max(1.0, tangent.field.at_break(peak) / field_.at_break(peak) / kHarmlessSensitivity);
  Accuracy finer = accuracy;
  finer.tolerance = std::max(kFinestNearBifurcation, accuracy.tolerance / magnification);
  if (magnification > 1 && !solver_.solve(problem, finer, AdaptiveSolver::Guess::crude, field_)) return {};
  return {.status = field_.at_break(peak) > 0 ? Status::solved : Status::failed,
          .magnification = magnification};
}

}  // namespace screenmap
