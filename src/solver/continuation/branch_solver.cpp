#include "screenmap/solver/continuation/branch_solver.hpp"

#include <algorithm>

#include "screenmap/solver/adapt/interpolant.hpp"
#include "screenmap/solver/model/second_order.hpp"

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
  if (!problem.model.has_self_interaction() || problem.model.mass2() > 1) return 1;
  return std::clamp(std::abs(problem.source->total_mass()) / problem.source->peak_mass(), 1e-3, 1.0);
}

/// The terms that must be weak where a branch is joined.
struct Watched {
  Scales scales;
  bool self_interaction;
  bool coupling;

  [[nodiscard]] bool any() const { return scales.any() || self_interaction || coupling; }
};

Watched all_terms(const Model& model) {
  return {model.scales(), model.has_self_interaction(), model.has_coupling()};
}

/// The terms that can end a branch.
Watched adverse_terms(const Problem& problem) {
  const Model& model = problem.model;
  if (!problem.source->is_monotone()) return all_terms(model);
  Watched watched{model.adverse_scales(), model.softens(), model.has_coupling()};
  // The term e q′² feeds the field, and so strengthens the others beyond what the linear solution shows.
  const Operators unit = model.at_rest(1);
  const bool feeds = unit.feedback() > (model.softens() ? 0 : std::max(0.0, unit.z_phaedrus()));
  if (feeds && watched.any()) watched.scales.feedback = model.scales().feedback;
  return watched;
}

}  // namespace

std::optional<BranchEnd> immediate_end(const Problem& problem) {
  const Model& model = problem.model;
  if (problem.source->has_cusp() && model.adverse_scales().vainshtein > 0) return BranchEnd::fold;
  if (model.mass2() > 0) return std::nullopt;
  // Far away q has the sign of c and is no larger than 2/(c x²), which a source tail of the other sign and
  // shallower than x⁻⁴ would overturn. Only hsw has such a tail, and it is negative.
  const bool is_overturned = model.softens(-1) && kHorizon * problem.source->decay_rate(kHorizon) < 4;
  if (is_overturned || model.softens(problem.source->total_mass())) return BranchEnd::unbounded;
  return std::nullopt;
}

bool BranchSolver::solve_directly(const Problem& problem, double amplitude, const Accuracy& accuracy) {
  // A source that is not monotone is solved directly only where it is nearly linear.
  if (!problem.source->is_monotone() && problem.model.is_nonlinear()) {
    field_ = linear_->field;
    for (double& unknown : field_.unknowns) unknown *= amplitude;
  } else if (!initial_guess_.guess(problem, amplitude, accuracy, field_)) {
    return false;
  }
  return solver_.solve(problem, accuracy, AdaptiveSolver::Guess::crude, field_) &&
         (field_.breaks.back() < std::log(kHorizon) ||
          !(Interpolant(solver_, field_, accuracy).screening_radius(&Strengths::phaedrus) > kHorizon));
}

std::optional<double> BranchSolver::weak_amplitude(const Problem& problem) {
  const Model& model = problem.model;
  const Watched watched = strategy_ == Strategy::from_linear ? all_terms(model) : adverse_terms(problem);
  if (!watched.any()) return kInfinity;
  const double m2 = model.mass2();
  if (!linear_ || linear_->m2 != m2 || linear_->shape != problem.source->shape()) {
    if (!solve_directly({linear_model(m2), problem.source}, 1, kAttempts[0].accuracy())) return std::nullopt;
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
  const Scales& scales = watched.scales;
  const double of_potential =
      watched.self_interaction ? model.self_interaction_onset(0.5 * kWeak / range2) : kInfinity;
  return std::min(
      kWeak / std::max({scales.of_field() * linear_->q, 1.5 * scales.vainshtein * linear_->p_over_x,
                        scales.kinetic * linear_->p}),
      std::min(of_potential, model.coupling_onset(kWeak)) / linear_->q);
}

ContinuationResult BranchSolver::find(const Problem& problem, double amplitude, const Accuracy& accuracy) {
  solver_.work() = {};
  if (const auto end = immediate_end(problem)) return {Status::no_solution, *end, 0, 0};
  const Key key{problem.model.key(), problem.source->shape()};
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
  const std::optional<double> weak = weak_amplitude(problem);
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
