/// A branch that ends where the field reaches the edge of its domain.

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
  Extent last_inside;
  const auto is_inside = [&](const ContinuationResult& result) {
    if (result.status != Status::solved) return false;
    const Interpolant interpolant(solver_, field_, accuracy);
    const Extent extent = interpolant.extent(true);
    const double gap = std::min(model.gap(extent.least), model.gap(extent.greatest));
    bool touches = gap < -kRoundedCoupling;
    if (model.wall())
      touches = touches || solver_.equations().wall_terms().has_contact() ||
                interpolant.log_gap(0) <= Wall::kContact;
    if (!touches) last_inside = extent;
    return !touches;
  };

  // Far beyond the edge the formulas may be hard to solve, so the search comes from where a linear field
  // would be half way.
  const LinearSolution* linear = linear_solution(problem);
  if (linear == nullptr) return {};
  const double limit = model.strong_field().limit;
  double low = 0;
  double high = limit < 0 && problem.source->is_monotone()
                    ? amplitude
                    : std::min(amplitude, 0.5 * std::abs(limit) / linear->q);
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
    if (is_inside(beyond = search(problem, high, accuracy))) return other_end;
  }

  for (int retreats = 0; !(std::log(high / low) < kEdgePrecision); retreats += low == 0 ? 1 : 0) {
    if (retreats > kMostEdgeRetreats) return {};
    const double middle = low == 0 ? high / kEdgeRetreat : std::sqrt(low * high);
    const ContinuationResult result = search(problem, middle, accuracy);
    if (is_inside(result)) {
      low = middle;
    } else {
      high = middle;
      beyond = result;
    }
  }
  // A failure to solve is no evidence of an edge.
  if (beyond.status != Status::solved) return {};
  return {.status = Status::no_solution,
          .end = BranchEnd::domain_edge,
          .end_amplitude = std::sqrt(low * high),
          .end_error = kEdgePrecision,
          .culprit = Mechanism::chameleon,
          .angular_doubt = model.scales().vainshtein > 0 ? std::make_shared<const AngularDoubt>() : nullptr,
          .end_extent = last_inside,
          .reach = kInfinity};
}

/// The search above watches one edge of the field. Any other shows only afterwards, and so has no amplitude.
std::optional<ContinuationResult> BranchSolver::beyond_tables(const Model& model, const Accuracy& accuracy) {
  const StrongField& strong = model.strong_field();
  const auto [steepest, ends_at_edge] = model.known_gradients();
  if (std::isinf(strong.known.low) && std::isinf(strong.known.high) && std::isinf(steepest))
    return std::nullopt;
  const Extent extent = Interpolant(solver_, field_, accuracy).extent(std::isfinite(steepest));
  // Rounding may leave a field this far beyond an edge that it starts on.
  const double slack = kRoundedCoupling * (extent.greatest - extent.least);
  const bool is_below = extent.least < strong.known.low - slack;
  const bool is_above = extent.greatest > strong.known.high + slack;
  const bool is_steeper = extent.gradient > steepest;
  if (!is_below && !is_above && !is_steeper) return std::nullopt;
  if (!(is_below && strong.known_ends_at_edge[0]) && !(is_above && strong.known_ends_at_edge[1]) &&
      !(is_steeper && ends_at_edge))
    return ContinuationResult{.status = Status::out_of_range};
  return ContinuationResult{.status = Status::no_solution,
                            .end = BranchEnd::domain_edge,
                            .culprit = is_steeper ? Mechanism::kmouflage : Mechanism::chameleon,
                            .reach = kInfinity};
}

}  // namespace screenmap
