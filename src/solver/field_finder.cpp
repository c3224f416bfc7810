#include "screenmap/solver/field_finder.hpp"

#include <algorithm>

#include "screenmap/solver/curve.hpp"

namespace screenmap {
namespace {

/// A branch is followed from where the operators that can end it have at most this strength.
constexpr double kWeak = 0.2;
constexpr int kMostRetreats = 40;
constexpr std::array kApproaches{Approach{5e-5, Station::kSteep},
                                 Approach{8e-6, 100},
                                 Approach{1.5e-4, 30},
                                 Approach{1e-6, Station::kSteep, true},
                                 Approach{1e-5, Station::kSteep, false, 1.07, 1e-6, 3},
                                 Approach{3e-6, Station::kSteep, false, 3, 1e-12, 3}};
/// A remembered end answers only for targets beyond it by this factor, for which the search is the same.
constexpr double kClearlyBeyond = 1.001;
constexpr std::size_t kMostKnownEnds = 256;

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

void FieldFinder::forget() { ends_.clear(); }

bool FieldFinder::solve_directly(const Problem& problem, double amplitude, const Accuracy& accuracy) {
  // A source that is not monotone is solved directly only where it is nearly linear.
  if (!problem.source->is_monotone() && is_nonlinear(problem.groups)) {
    field_ = linear_->field;
    for (double& unknown : field_.unknowns) unknown *= amplitude;
  } else if (!guesser_.guess(problem, amplitude, accuracy, field_)) {
    return false;
  }
  return solver_.solve(problem, accuracy, AdaptiveSolver::Guess::crude, field_) &&
         (field_.breaks.back() < std::log(kHorizon) ||
          !(Curve(solver_, field_, accuracy).screening_radius(&Strengths::phaedrus) > kHorizon));
}

std::optional<double> FieldFinder::weak_amplitude(const Problem& problem, const Groups& watched) {
  if (!is_nonlinear(watched)) return kInfinity;
  const double m2 = problem.groups.potential.m2;
  if (!linear_ || linear_->m2 != m2 || linear_->shape != problem.source->shape()) {
    if (!solve_directly({{.potential = {m2, 0}}, problem.source}, 1, kApproaches[0].accuracy()))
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

Arrival FieldFinder::find(const Problem& problem, double amplitude, const Accuracy& accuracy, Start start) {
  solver_.work() = {};
  if (const auto end = immediate_end(problem)) return {Status::no_solution, *end, 0, 0};
  for (const KnownEnd& known : ends_) {
    const bool is_same = known.groups == problem.groups && known.shape == problem.source->shape();
    if (is_same && amplitude > kClearlyBeyond * known.arrival.end_amplitude) return known.arrival;
  }

  const std::optional<double> weak =
      weak_amplitude(problem, start == Start::linear ? problem.groups : adverse(problem));
  if (!weak) return {};
  solver_.work() = {};
  if (amplitude <= *weak && solve_directly(problem, amplitude, accuracy)) return {.status = Status::solved};

  Arrival arrival;
  for (const Approach& approach : kApproaches) {
    arrival = follow_from(problem, amplitude <= *weak ? amplitude / approach.retreat : *weak, amplitude,
                          approach, accuracy);
    if (arrival.status != Status::failed) break;
  }
  if (*weak < arrival.end_amplitude && amplitude > kClearlyBeyond * arrival.end_amplitude) {
    if (ends_.size() == kMostKnownEnds) ends_.clear();
    ends_.push_back({problem.groups, problem.source->shape(), arrival});
  }
  return arrival;
}

Arrival FieldFinder::follow_from(const Problem& problem, double from, double target, const Approach& approach,
                                 const Accuracy& accuracy) {
  solver_.work().renew();
  for (int retreat = 0; retreat < kMostRetreats && !solver_.work().is_spent();
       ++retreat, from /= approach.retreat) {
    if (solve_directly(problem, from, approach.accuracy()) && branch_.start_at(field_, approach))
      return branch_.follow(problem, target, accuracy, field_);
  }
  return {};
}

}  // namespace screenmap
