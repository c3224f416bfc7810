#include "screenmap/solver/continuation/branch_solver.hpp"

#include <algorithm>

#include "screenmap/solver/adapt/interpolant.hpp"

namespace screenmap {
namespace {

/// A branch is followed from where the operators that can end it have at most this strength.
constexpr double kWeak = 0.2;
constexpr int kMostRetreats = 40;
constexpr std::array kAttempts{
    ContinuationOptions{.tolerance = 5e-5},
    ContinuationOptions{.tolerance = 6e-6, .step_factor = 0.7},
    ContinuationOptions{.tolerance = 1e-6, .accepts_noisy_fold = true, .rounding = 0.03, .step_factor = 0.8},
    ContinuationOptions{.tolerance = 1e-5, .retreat = 1.07, .floor = 1e-6, .reach = 3},
    ContinuationOptions{.tolerance = 8e-6, .pins_from = 100, .rounding = 0.03},
    ContinuationOptions{.tolerance = 3e-6, .retreat = 3, .floor = 1e-12, .reach = 3},
    ContinuationOptions{.tolerance = 1.5e-4, .pins_from = 30},
    ContinuationOptions{.tolerance = 1e-7, .pins_from = 0.3, .accepts_noisy_fold = true, .step_factor = 0.5},
};

/// Two ways bear each other out if they end within this of each other, in ln λ.
constexpr double kAgreement = 5e-5;

constexpr double kFinestPath = 1e-9;
constexpr std::size_t kMostKnownEnds = 1 << 14;

/// How far apart two ways toward `target` have ended, in ln λ. One that is solved has come at least that far.
double disagreement(const ContinuationResult& one, const ContinuationResult& other, double target) {
  const auto end = [&](const ContinuationResult& way) {
    return way.status == Status::solved ? target : way.end_amplitude;
  };
  return std::abs(std::log(end(one) / end(other)));
}

/// A light field with a term c q² ends when it loses its charge. If the source is nearly compensated, that
/// charge is a small difference, and the way must be the more accurate by this factor.
double net_share(const Problem& problem) {
  const Potential& potential = problem.groups.potential;
  if (potential.c == 0 || potential.m2 > 1) return 1;
  return std::clamp(std::abs(problem.source->total_mass()) / problem.source->peak_mass(), 1e-3, 1.0);
}

/// The groups that can end a branch. The others are zero.
Groups adverse(const Problem& problem) {
  const Groups& g = problem.groups;
  if (!problem.source->is_monotone()) return g;
  const Groups part{
      std::min(0.0, g.d), 0, std::min(0.0, g.f), std::min(0.0, g.k), {0, std::min(0.0, g.potential.c)}};
  // The term e q′² feeds the field, and so strengthens the others beyond what the linear solution shows.
  const bool feeds = g.e > (part.potential.c < 0 ? 0 : std::max(0.0, g.d));
  return {part.d, is_nonlinear(part) && feeds ? g.e : 0, part.f, part.k, part.potential};
}

}  // namespace

std::optional<BranchEnd> immediate_end(const Problem& problem) {
  const Groups& g = problem.groups;
  if (problem.source->has_cusp() && g.f < 0) return BranchEnd::fold;
  if (g.potential.m2 > 0) return std::nullopt;
  // Far away q has the sign of c and is no larger than 2/(c x²), which a source tail of the other sign and
  // shallower than x⁻⁴ would overturn. Only hsw has such a tail, and it is negative.
  const bool is_overturned = g.potential.c > 0 && kHorizon * problem.source->decay_rate(kHorizon) < 4;
  if (is_overturned || g.potential.c * problem.source->total_mass() < 0) return BranchEnd::unbounded;
  return std::nullopt;
}

BranchSolver::Key BranchSolver::key_of(const Problem& problem) {
  const Groups& g = problem.groups;
  const Shape& shape = problem.source->shape();
  return {{g.d, g.e, g.f, g.k, g.potential.m2, g.potential.c, shape.epsilon, shape.concentration,
           shape.hsw_scale},
          shape.choice.table};
}

bool BranchSolver::solve_directly(const Problem& problem, double amplitude, const Accuracy& accuracy) {
  // A source that is not monotone is solved directly only where it is nearly linear.
  if (!problem.source->is_monotone() && is_nonlinear(problem.groups)) {
    field_ = linear_->field;
    for (double& unknown : field_.unknowns) unknown *= amplitude;
  } else if (!initial_guess_.guess(problem, amplitude, accuracy, field_)) {
    return false;
  }
  return solver_.solve(problem, accuracy, AdaptiveSolver::Guess::crude, field_) &&
         (field_.breaks.back() < std::log(kHorizon) ||
          !(Interpolant(solver_, field_, accuracy).screening_radius(&Strengths::phaedrus) > kHorizon));
}

std::optional<double> BranchSolver::weak_amplitude(const Problem& problem, const Groups& watched) {
  if (!is_nonlinear(watched)) return kInfinity;
  const double m2 = problem.groups.potential.m2;
  if (!linear_ || linear_->m2 != m2 || linear_->shape != problem.source->shape()) {
    if (!solve_directly({{.potential = {m2, 0}}, problem.source}, 1, kAttempts[0].accuracy()))
      return std::nullopt;
    linear_ = {m2, problem.source->shape(), 0, 0, 0, field_};
    for (int e = 0; e < field_.elements(); ++e) {
      for (int j = 1; j < kNodes; ++j) {
        const Sample at = solver_.equations().nodes().at(e, j);
        linear_->q = std::max(linear_->q, std::abs(at.q));
        linear_->p = std::max(linear_->p, std::abs(at.p));
        linear_->p_over_x = std::max(linear_->p_over_x, std::abs(at.p) / at.x);
      }
    }
  }
  // c q² is strongest, against the linear terms, at the Compton radius.
  const double size = std::isfinite(problem.source->support()) ? problem.source->support() : 1;
  const double range2 = m2 > 0 ? size / (std::sqrt(m2) + size * m2) : size * size;
  return kWeak /
         std::max({std::abs(watched.d) * linear_->q, std::abs(watched.e) * linear_->q,
                   3 * std::abs(watched.f) * linear_->p_over_x, std::sqrt(std::abs(watched.k)) * linear_->p,
                   2 * std::abs(watched.potential.c) * linear_->q * range2});
}

ContinuationResult BranchSolver::find(const Problem& problem, double amplitude, const Accuracy& accuracy) {
  solver_.work() = {};
  if (const auto end = immediate_end(problem)) return {Status::no_solution, *end, 0, 0};
  const Key key = key_of(problem);
  if (const auto known = ends_.find(key); known != ends_.end() && amplitude > known->second.reach)
    return known->second;

  // The source is compared too, because the solver still points to it.
  const std::tuple asked(key, amplitude, accuracy);
  if (last_solved_ == asked && solver_.equations().problem().source == problem.source)
    return {.status = Status::solved};

  last_solved_.reset();
  const ContinuationResult outcome = search(problem, amplitude, accuracy);
  if (outcome.status == Status::solved) last_solved_ = asked;
  if (outcome.status == Status::no_solution && amplitude > outcome.reach) {
    if (ends_.size() == kMostKnownEnds) ends_.clear();
    ends_.emplace(key, outcome);
  }
  return outcome;
}

ContinuationResult BranchSolver::search(const Problem& problem, double amplitude, const Accuracy& accuracy) {
  const std::optional<double> weak =
      weak_amplitude(problem, strategy_ == Strategy::from_linear ? problem.groups : adverse(problem));
  if (!weak) return {};
  solver_.work() = {};
  if (amplitude <= *weak && solve_directly(problem, amplitude, accuracy)) return {.status = Status::solved};
  return follow_until_sure(problem, *weak, amplitude, accuracy);
}

ContinuationResult BranchSolver::follow_until_sure(const Problem& problem, double weak, double target,
                                                   const Accuracy& accuracy) {
  double reach = weak;
  const auto follow = [&](ContinuationOptions options) {
    options.tolerance = std::max(kFinestPath, options.tolerance * net_share(problem));
    if (strategy_ == Strategy::careful) {
      options.tolerance *= 0.1;
      options.step_factor *= 0.4;
    }
    ContinuationResult way =
        follow_from(problem, target <= weak ? target / options.retreat : weak, target, options, accuracy);
    way.reach = reach = std::max(reach, way.reach);
    return way;
  };

  std::vector<std::pair<const ContinuationOptions*, ContinuationResult>> ways;
  for (const ContinuationOptions& options : kAttempts) {
    ContinuationResult way = follow(options);
    if (way.status == Status::failed) continue;
    if (ways.empty() && !way.is_doubtful) return way;
    for (const auto& [earlier_approach, earlier] : ways) {
      const double apart = disagreement(way, earlier, target);
      if (apart > kAgreement || way.end_error > kAgreement) continue;
      way.end_error = std::max(way.end_error, apart);
      return way;
    }
    ways.emplace_back(&options, way);
  }
  if (ways.empty()) return {};

  // No two agree. If all share a verdict, the way that comes nearest to another stands, with that as its
  // error.
  for (auto& [options, way] : ways) {
    double nearest = ways.size() > 1 ? kInfinity : 0;
    for (const auto& [other_approach, other] : ways) {
      if (other.status != way.status) return {};
      if (other_approach != options) nearest = std::min(nearest, disagreement(way, other, target));
    }
    way.end_error = std::max(way.end_error, nearest);
    way.reach = reach;
  }
  const auto& [options, best] =
      *std::ranges::min_element(ways, {}, [](const auto& way) { return way.second.end_error; });
  // The field of a solved way has been overwritten since.
  return best.status == Status::solved ? follow(*options) : best;
}

ContinuationResult BranchSolver::follow_from(const Problem& problem, double from, double target,
                                             const ContinuationOptions& options, const Accuracy& accuracy) {
  solver_.work().renew();
  for (int retreat = 0; retreat < kMostRetreats && !solver_.work().is_spent();
       ++retreat, from /= options.retreat) {
    if (solve_directly(problem, from, options.accuracy()) && stepper_.start_at(field_, options))
      return stepper_.follow(problem, target, accuracy, field_);
  }
  return {};
}

}  // namespace screenmap
