/// A branch that ends where the field or its gradient reaches the edge of its domain.

#include <utility>

#include "solver/continuation/branch_solver.hpp"

namespace screenmap {
namespace {

/// The edge is bracketed to this in ln λ, a third of the error promised for `delta_crit`.
constexpr double kEdgePrecision = 3e-5;
/// A branch with another end is looked at this far before that, in ln λ, which is well outside that end's
/// error.
constexpr double kBeforeOtherEnd = 2e-4;
/// The search for a field beyond the edge goes up by this factor.
constexpr double kEdgeAdvance = 3;
/// The search for a field inside the domain goes down by this factor, at most so many times.
constexpr double kEdgeRetreat = 30;
constexpr int kMostEdgeRetreats = 40;
/// A coupling that dies away inside a body reaches zero but for this much rounding.
constexpr double kRoundedCoupling = 1e-11;

}  // namespace

/// The model's formulas go on beyond the edge, so there are solutions on both sides of it, and bisection
/// finds it.
ContinuationResult BranchSolver::search_within_domain(const Problem& problem, double amplitude,
                                                      const Accuracy& accuracy) {
  const Model& model = problem.model;
  const bool watches_field = model.strong_field().ends_branch;
  const double steepest = model.known_gradients().ends_at_edge ? model.known_gradients().greatest : kInfinity;
  Extent last_inside;
  double least_outside = kInfinity;  // the least amplitude whose solution has left the domain
  bool is_too_steep = false;         // of that solution
  const auto is_inside = [&](const ContinuationResult& result) {
    if (result.status != Status::solved) return false;
    const Interpolant interpolant(solver_, field_, accuracy);
    const Extent extent = interpolant.extent(true);
    const double gap = std::min(model.gap(extent.least), model.gap(extent.greatest));
    const bool touches = watches_field && (gap < -kRoundedCoupling ||
                                           (model.wall() && (solver_.equations().wall_terms().has_contact() ||
                                                             interpolant.log_gap(0) <= Wall::kContact)));
    if (!touches && !(extent.gradient > steepest)) {
      last_inside = extent;
      return true;
    }
    least_outside = field_.amplitude();
    is_too_steep = !touches;
    return false;
  };

  // Far beyond the edge the formulas may be hard to solve, so the search comes from where a linear field
  // would be half way.
  const LinearSolution* linear = linear_solution(problem);
  if (linear == nullptr) return {};
  const double limit = model.strong_field().limit;
  double low = 0;
  double high = std::min(amplitude, 0.5 * steepest / linear->p);
  if (watches_field && !(limit < 0 && problem.source->is_monotone()))
    high = std::min(high, 0.5 * std::abs(limit) / linear->q);
  ContinuationResult beyond = search(problem, high, accuracy);
  while (is_inside(beyond)) {
    if (high == amplitude) return beyond;
    low = std::exchange(high, std::min(amplitude, kEdgeAdvance * high));
    beyond = search(problem, high, accuracy);
  }
  if (beyond.status == Status::no_solution) {
    ContinuationResult other_end = beyond;
    other_end.reach = kInfinity;
    high = other_end.end_amplitude * std::exp(-kBeforeOtherEnd);
    if (is_inside(search(problem, high, accuracy))) return other_end;
  }

  for (int retreats = 0; !(std::log(high / low) < kEdgePrecision); retreats += low == 0 ? 1 : 0) {
    if (retreats > kMostEdgeRetreats) return {};
    const double middle = low == 0 ? high / kEdgeRetreat : std::sqrt(low * high);
    (is_inside(search(problem, middle, accuracy)) ? low : high) = middle;
  }
  // A failure to solve is no evidence of an edge, so it leaves the bracket wider.
  if (std::isinf(least_outside)) return {};
  return {.status = Status::no_solution,
          .end = BranchEnd::domain_edge,
          .end_amplitude = std::sqrt(low * least_outside),
          .end_error = std::max(kEdgePrecision, std::sqrt(least_outside / low) - 1),
          .culprit = is_too_steep ? Mechanism::kmouflage : Mechanism::chameleon,
          .angular_doubt = model.scales().vainshtein > 0 ? std::make_shared<const AngularDoubt>() : nullptr,
          .end_extent = last_inside,
          .reach = kInfinity};
}

/// The search above watches one edge of the field, and that of the gradient. Any other shows only afterwards,
/// and so has no amplitude.
std::optional<ContinuationResult> BranchSolver::beyond_tables(const Model& model, const Accuracy& accuracy) {
  const StrongField& strong = model.strong_field();
  const double steepest = model.known_gradients().greatest;
  if (std::isinf(strong.known.low) && std::isinf(strong.known.high) && std::isinf(steepest))
    return std::nullopt;
  const Extent extent = Interpolant(solver_, field_, accuracy).extent(std::isfinite(steepest));
  // Rounding may leave a field this far beyond an edge that it starts on.
  const double slack = kRoundedCoupling * (extent.greatest - extent.least);
  const bool is_below = extent.least < strong.known.low - slack;
  const bool is_above = extent.greatest > strong.known.high + slack;
  const bool is_steeper = extent.gradient > steepest;
  if (!is_below && !is_above && !is_steeper) return std::nullopt;
  if (!(is_below && strong.known_ends_at_edge[0]) && !(is_above && strong.known_ends_at_edge[1]))
    return ContinuationResult{.status = Status::out_of_range};
  return ContinuationResult{.status = Status::no_solution,
                            .end = BranchEnd::domain_edge,
                            .culprit = Mechanism::chameleon,
                            .reach = kInfinity};
}

}  // namespace screenmap
