#include "solver/continuation/branch_solver.hpp"

#include <algorithm>
#include <utility>

#include "solver/adapt/interpolant.hpp"
#include "solver/continuation/cone.hpp"
#include "solver/model/plane_layer.hpp"
#include "solver/model/second_order.hpp"

namespace screenmap {
namespace {

/// A branch is joined where the terms that can end it have at most this strength. That is well short of 1,
/// where they rival the linear terms.
constexpr double kWeak = 0.2;
/// Above this m² a linear field follows its source so closely that a sharp sphere is no guide to it.
constexpr double kHeavyMass2 = 1e14;
/// From this d q of the linear field on, the front of a cone is well outside the source, and slows each step.
constexpr double kLeastCone = 5;
/// Bounds the search for a start. The gentle retreat of the fourth attempt covers a factor of 15 in these.
constexpr int kMostRetreats = 40;

/// The attempts at a branch, in order. One is made only if those before have failed or left a doubt.
constexpr std::array kAttempts{
    // Loose, since only the last step is read. That puts most ends within 1e-5.
    ContinuationOptions{.tolerance = 5e-5},
    // An independent check: no mesh and no step is the same.
    ContinuationOptions{.tolerance = 6e-6, .step_factor = 0.7},
    // For a fold under a heavy mass, where the cautious bound on rounding hides Z_r.
    ContinuationOptions{.tolerance = 1e-6, .step_factor = 0.8, .rounding = 0.03, .accepts_noisy_fold = true},
    // For a front in a faint tail, which the others leave unresolved. It also tries starts nearer to the
    // target.
    ContinuationOptions{.tolerance = 1e-5, .floor = 1e-6, .reach = 3, .retreat = 1.07},
    // For a turn that all but is a branch point, which errors of the mesh can open into a way through.
    ContinuationOptions{.tolerance = 1e-7, .step_factor = 0.5, .accepts_noisy_fold = true},
};

/// Two attempts bear each other out if they end within this of each other in ln λ, and one of them has no
/// more than the error promised for `delta_crit`.
constexpr double kAgreement = 5e-5;
constexpr double kPromisedEndError = 1e-4;
/// Two solved fields are on one sheet if their peaks are within this in ln q. Peaks are read at the nodes, so
/// they differ by more than the tolerance from mesh to mesh.
constexpr double kSameSheet = 0.05;

/// A single step keeps its mesh if the field grows by less than this, in ln q.
constexpr double kStepOnSameMesh = 0.5;

/// The careful strategy's tolerance and steps, over those of the best.
constexpr double kCarefulTolerance = 0.1;
constexpr double kCarefulStep = 0.4;
/// Rounding keeps states on the way from being finer than this, and so bounds the share that `net_share`
/// gives.
constexpr double kFinestPath = 1e-9;
constexpr double kLeastNetShare = 1e-3;

/// A few MB, and a whole 100 x 100 map.
constexpr std::size_t kMostKnownEnds = 1 << 14;
constexpr std::size_t kMostEndUnknowns = 1 << 18;
/// A megabyte, and some thousand masses.
constexpr std::size_t kMostLinearUnknowns = 1 << 17;

/// How far apart two attempts toward `target` have ended, in ln λ. One that is solved has come at least that
/// far. Two that are solved on different sheets are infinitely far apart.
double disagreement(const ContinuationResult& one, const ContinuationResult& other, double target) {
  if (std::abs(std::log(one.peak / other.peak)) > kSameSheet) return kInfinity;
  const auto end = [&](const ContinuationResult& result) {
    return result.status == Status::solved ? target : result.end_amplitude;
  };
  return std::abs(std::log(end(one) / end(other)));
}

/// The same, or zero if the greater of their own errors accounts for it and is too great to bear on the
/// other.
double contradiction(const ContinuationResult& one, const ContinuationResult& other, double target) {
  const double apart = disagreement(one, other, target);
  const double worse = std::max(one.end_error, other.end_error);
  return one.status == other.status && worse > kPromisedEndError && apart < worse ? 0 : apart;
}

using Attempt = std::pair<ContinuationOptions, ContinuationResult>;

/// Where no two attempts agree but all share a verdict, the one that comes nearest to another stands, with
/// that as its error. Attempts that rounding blurs share their bias, so they rank last, and by their own
/// errors.
std::optional<Attempt> settle(const std::vector<Attempt>& attempts, double target) {
  std::optional<Attempt> best;
  std::pair<bool, double> best_rank{true, kInfinity};
  for (const auto& [options, result] : attempts) {
    double nearest = attempts.size() > 1 ? kInfinity : 0;
    for (const auto& [other_options, other] : attempts) {
      if (other.status != result.status) return std::nullopt;
      if (&other != &result) nearest = std::min(nearest, contradiction(result, other, target));
    }
    if (std::isinf(nearest)) continue;
    const double error = std::max(result.end_error, nearest);
    const bool is_blurred = result.end_error > kPromisedEndError;
    const std::pair rank(is_blurred, is_blurred ? result.end_error : error);
    if (best && !(rank < best_rank)) continue;
    best_rank = rank;
    best.emplace(options, result).second.end_error = error;
  }
  return best;
}

/// A light field with a self-interaction ends when it loses its charge. If the source is nearly compensated,
/// that charge is a small difference, and the states must be the more accurate by this factor.
double net_share(const Problem& problem) {
  if (!problem.model.has_self_interaction() || problem.model.mass2() > 1) return 1;
  return std::clamp(std::abs(problem.source->total_mass()) / problem.source->peak_mass(), kLeastNetShare,
                    1.0);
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
  const bool saturates = model.strong_field().saturates;
  if (!problem.source->is_monotone())
    return model.strong_field().is_confined && (saturates || !model.strong_field().ends_branch)
               ? Watched{model.scales(), false, false}
               : all_terms(model);
  Watched watched{model.adverse_scales(), model.softens(),
                  model.has_coupling() && !saturates && !model.strong_field().is_confined};
  if (watched.any() && model.has_kinetic_dip()) watched.scales.kinetic = model.scales().kinetic;
  // The term e q′² feeds the field, and so strengthens the others beyond what the linear solution shows.
  const Operators unit = model.at_rest(1);
  const bool feeds = unit.feedback() > (model.softens() ? 0 : std::max(0.0, unit.z_phaedrus()));
  if (feeds && watched.any()) watched.scales.feedback = model.scales().feedback;
  return watched;
}

/// Whether the field minimises an energy that is bounded below. Its branch then has no end, and one that
/// seems to is a failure of the numerics.
bool is_bounded_below(const Problem& problem) {
  const StrongField& strong = problem.model.strong_field();
  return has_wells(problem) || (strong.is_confined && !strong.ends_branch && !adverse_terms(problem).any() &&
                                problem.model.at_rest(1).feedback() <= problem.model.at_rest(1).z_phaedrus());
}

}  // namespace

bool has_unique_solution(const Problem& problem) {
  return !adverse_terms(problem).any() && !problem.model.has_coupling();
}

std::optional<BranchEnd> immediate_end(const Problem& problem) {
  const auto& [model, source] = problem;
  if (source->has_cusp() && model.adverse_scales().vainshtein > 0) return BranchEnd::fold;
  if (model.mass2() > 0) return std::nullopt;
  // Far away q has the sign of V‴ and falls as x⁻², which a source tail of the other sign and shallower than
  // x⁻⁴ would overturn. Only hsw has such a tail, and it is negative.
  const bool is_overturned = model.softens_when_faint(-1) && kHorizon * source->decay_rate(kHorizon) < 4;
  if (is_overturned || model.softens_when_faint(source->total_mass())) return BranchEnd::unbounded;
  return std::nullopt;
}

bool BranchSolver::solve_directly(const Problem& problem, double amplitude, const Accuracy& accuracy) {
  solver_.trace()(Trace::Level::search, "solving {}at lambda {:.9g} from a first guess",
                  problem.model.is_nonlinear() ? "" : "the linear equation ", amplitude);
  const bool is_local = problem.model.mass2() > kHeavyMass2 && !problem.model.is_nonlinear();
  const StrongField& strong = problem.model.strong_field();
  if ((strong.saturates || (strong.is_confined && !strong.ends_branch) || is_local) &&
      (strong.wall && problem.model.has_coupling()
           ? finite_volume_guess_.guess({problem.model.with_coupling_in_wall(), problem.source}, amplitude,
                                        accuracy, field_)
           : finite_volume_guess_.guess(problem, amplitude, accuracy, field_)))
    return solver_.solve(problem, accuracy, AdaptiveSolver::Guess::crude, field_);
  // A source that is not monotone is solved directly only where it is nearly linear.
  if (!problem.source->is_monotone() && problem.model.is_nonlinear()) {
    if (linear_ == nullptr || problem.model.strong_field().saturates) return false;
    field_ = linear_->field;
    for (double& unknown : field_.unknowns) unknown *= amplitude;
  } else if (!initial_guess_.guess(problem, amplitude, accuracy, field_)) {
    return false;
  }
  return solver_.solve(problem, accuracy, AdaptiveSolver::Guess::crude, field_) &&
         (field_.breaks.back() < std::log(kHorizon) ||
          !(Interpolant(solver_, field_, accuracy).screening_radius(&Strengths::phaedrus) > kHorizon));
}

const BranchSolver::LinearSolution* BranchSolver::linear_solution(const Problem& problem) {
  const double m2 = problem.model.mass2();
  linear_ = nullptr;
  if (linear_shape_ != problem.source->shape() || linear_unknowns_ > kMostLinearUnknowns) {
    linear_shape_ = problem.source->shape();
    linear_by_mass2_.clear();
    linear_unknowns_ = 0;
  }
  if (const auto known = linear_by_mass2_.find(m2); known != linear_by_mass2_.end())
    return linear_ = &known->second;
  // Its work is not the point's, since another point may have done it.
  const Work so_far = std::exchange(solver_.work(), {});
  const bool is_solved = solve_directly({linear_model(m2), problem.source}, 1, kAttempts[0].accuracy());
  solver_.work() = so_far;
  if (!is_solved) return nullptr;
  LinearSolution& linear = linear_by_mass2_[m2] = {0, 0, 0, field_};
  linear_unknowns_ += field_.unknowns.size();
  for (int e = 0; e < field_.elements(); ++e) {
    for (int j = 1; j < kNodes; ++j) {
      const Sample at = solver_.equations().nodes().at(e, j);
      linear.q = std::max(linear.q, std::abs(at.q));
      linear.p = std::max(linear.p, std::abs(at.p));
      linear.p_over_x = std::max(linear.p_over_x, std::abs(at.p) / at.x);
    }
  }
  return linear_ = &linear;
}

std::optional<double> BranchSolver::weak_amplitude(const Problem& problem, bool of_all_terms) {
  const Model& model = problem.model;
  const Watched watched = of_all_terms ? all_terms(model) : adverse_terms(problem);
  if (!watched.any()) return kInfinity;
  const LinearSolution* linear = linear_solution(problem);
  if (linear == nullptr) return std::nullopt;

  // Against the linear terms, a self-interaction is strongest at the Compton radius, and counts twice in V″.
  const double size = std::isfinite(problem.source->support()) ? problem.source->support() : 1;
  const double range2 = model.mass2() > 0 ? size / (model.mass() + size * model.mass2()) : size * size;
  const double of_potential =
      watched.self_interaction ? model.self_interaction_onset(0.5 * kWeak / range2) : kInfinity;
  // The Vainshtein term counts twice in Z_r, and folds at 3/4 of that.
  const Scales& scales = watched.scales;
  const double of_operators =
      std::max({scales.of_field() * linear->q, 1.5 * scales.vainshtein * linear->p_over_x,
                scales.kinetic * linear->p});
  return std::min(kWeak / of_operators, std::min(of_potential, model.coupling_onset(kWeak)) / linear->q);
}

ContinuationResult BranchSolver::find(const Problem& problem, double amplitude, const Accuracy& accuracy) {
  solver_.work() = {};
  if (const auto end = problem.model.has_trivial_solution() ? std::nullopt : immediate_end(problem)) {
    solver_.trace()(Trace::Level::search, "no amplitude has a solution");
    return {Status::no_solution, *end, 0, 0,
            *end == BranchEnd::fold ? Mechanism::vainshtein : Mechanism::chameleon};
  }
  const Key key{problem.model.key(), problem.source->shape()};
  if (const auto known = ends_.find(key); known != ends_.end() && amplitude > known->second.reach)
    return known->second;

  // The source is compared too, because the solver still points to it.
  const std::tuple asked(key, amplitude, accuracy);
  if (last_solved_ == asked && solver_.equations().problem().source == problem.source) return last_result_;

  last_solved_.reset();
  ContinuationResult& outcome = last_result_ = problem.model.strong_field().table != nullptr
                                                   ? search_with_relaxation(problem, amplitude, accuracy)
                                                   : follow_branch(problem, amplitude, accuracy);
  if (outcome.status == Status::solved && !outcome.is_trivial)
    outcome = beyond_tables(problem.model, accuracy).value_or(outcome);
  outcome.work = solver_.work().element_steps;
  if (outcome.status == Status::solved) last_solved_ = asked;
  const bool has_ended = outcome.status == Status::no_solution;
  if (has_ended && outcome.is_cut_off) {
    outcome.status = Status::out_of_range;
    outcome.end = BranchEnd::undefined;
  }
  if (has_ended && amplitude > outcome.reach) {
    if (ends_.size() == kMostKnownEnds || end_unknowns_ > kMostEndUnknowns) {
      ends_.clear();
      end_unknowns_ = 0;
    }
    if (outcome.angular_doubt) end_unknowns_ += outcome.angular_doubt->stable.unknowns.size();
    ends_.emplace(key, outcome);
  }
  return outcome;
}

ContinuationResult BranchSolver::follow_branch(const Problem& problem, double amplitude,
                                               const Accuracy& accuracy) {
  if (problem.model.has_trivial_solution()) return search_from_trivial(problem, amplitude, accuracy);
  return problem.model.strong_field().ends_branch || problem.model.known_gradients().ends_at_edge
             ? search_within_domain(problem, amplitude, accuracy)
             : search(problem, amplitude, accuracy);
}

bool BranchSolver::resume(const Problem& problem, const Accuracy& accuracy, ContinuationState& state) {
  last_solved_.reset();
  field_ = state.field;
  solver_.inspect(problem, accuracy, field_);
  return state.linearise(solver_, accuracy) == Stability::stable;
}

std::optional<double> BranchSolver::linear_amplitude(const Problem& problem) {
  last_solved_.reset();
  solver_.work() = {};
  return weak_amplitude(problem, true);
}

bool BranchSolver::step(const Problem& problem, double amplitude, const Accuracy& accuracy,
                        const ContinuationState& from) {
  last_solved_.reset();
  solver_.work() = {};
  const double log_step = std::log(amplitude / from.field.amplitude());
  solver_.trace()(Trace::Level::step, "step to lambda {:.9g}", amplitude);
  from.predict(log_step, field_);
  field_.amplitude() = amplitude;
  if (std::abs(log_step) * from.tests.growth > kStepOnSameMesh)
    solver_.redistribute(accuracy, {Remesher::Mode::redistribute}, field_);
  return solver_.solve(problem, accuracy, AdaptiveSolver::Guess::close, field_);
}

ContinuationResult BranchSolver::search(const Problem& problem, double amplitude, const Accuracy& accuracy) {
  const std::optional<double> weak = weak_amplitude(problem, strategy_ == Strategy::from_linear);
  if (!weak) return {};

  solver_.work().renew();
  if (amplitude <= *weak && solve_directly(problem, amplitude, accuracy)) return {.status = Status::solved};
  const double least_cone =
      may_form_cone(problem) ? kLeastCone / (problem.model.scales().phaedrus * linear_->q) : kInfinity;
  if (amplitude > least_cone) {
    // The branch may fold before it is a cone.
    if (problem.model.adverse_scales().kinetic > 0) {
      ContinuationResult early = follow_until_sure(problem, *weak, least_cone, accuracy);
      early.reach = std::max(early.reach, least_cone);
      if (early.status != Status::solved) return early;
    }
    return search_cone(problem, least_cone, amplitude, accuracy);
  }
  const ContinuationResult result = follow_until_sure(problem, *weak, amplitude, accuracy);
  const bool is_false_end = result.status == Status::no_solution && !result.is_cut_off &&
                            (is_bounded_below(problem) ||
                             (result.end == BranchEnd::turning_point && turns_only_by_rounding(problem)));
  return is_false_end ? ContinuationResult{} : result;
}

ContinuationResult BranchSolver::follow_until_sure(const Problem& problem, double weak, double target,
                                                   const Accuracy& accuracy) {
  double reach = weak;
  std::vector<Attempt> results;
  double suspect = 0;
  for (const ContinuationOptions& planned : kAttempts) {
    ContinuationOptions options = planned;
    options.suspect = suspect;
    ContinuationResult result = attempt(problem, weak, target, options, accuracy);
    if (result.end == BranchEnd::turning_point && (suspect == 0 || result.end_amplitude < suspect))
      suspect = result.end_amplitude;
    result.reach = reach = std::max(reach, result.reach);
    if (result.status == Status::failed) continue;
    if (&planned == kAttempts.data() && !result.is_doubtful) return result;
    for (const auto& [earlier_options, earlier] : results) {
      const double apart = contradiction(result, earlier, target);
      // The field of an earlier attempt has been overwritten, so only its end can stand.
      ContinuationResult best = earlier.end_error < result.end_error ? earlier : result;
      best.end_error = std::max(best.end_error, apart);
      best.reach = reach;
      if (apart <= kAgreement && !(best.end_error > kPromisedEndError)) return best;
    }
    results.emplace_back(options, result);
  }

  const std::optional<Attempt> best = settle(results, target);
  if (!best) return {};
  // The field of a solved attempt has been overwritten since.
  ContinuationResult result = best->second.status == Status::solved
                                  ? attempt(problem, weak, target, best->first, accuracy)
                                  : best->second;
  result.reach = reach;
  return result;
}

ContinuationResult BranchSolver::attempt(const Problem& problem, double weak, double target,
                                         ContinuationOptions options, const Accuracy& accuracy) {
  options.tolerance = std::max(kFinestPath, options.tolerance * net_share(problem));
  if (strategy_ == Strategy::careful) {
    options.tolerance *= kCarefulTolerance;
    options.step_factor *= kCarefulStep;
  }
  solver_.trace()(Trace::Level::search, "following the branch to lambda {:.9g}, at a tolerance of {:.2g}",
                  target, options.tolerance);
  solver_.work().renew();
  ContinuationResult result;
  double from = target <= weak ? target / options.retreat : weak;
  for (int retreat = 0; retreat < kMostRetreats && !solver_.work().is_spent();
       ++retreat, from /= options.retreat) {
    if (!solve_directly(problem, from, options.accuracy()) || !stepper_.start_at(field_, options)) continue;
    result = stepper_.follow(problem, target, accuracy, field_);
    break;
  }
  const std::string_view doubt = result.is_doubtful && result.status != Status::failed ? ", in doubt" : "";
  if (result.status == Status::no_solution) {
    solver_.trace()(Trace::Level::search, "attempt: {} at lambda {:.9g}, error {:.1e}{}",
                    code_output("branch_end").words[static_cast<std::size_t>(result.end)],
                    result.end_amplitude, result.end_error, doubt);
  } else {
    solver_.trace()(Trace::Level::search, "attempt: {}{}", word(result.status), doubt);
  }
  return result;
}

}  // namespace screenmap
