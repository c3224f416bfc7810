#include "predict/body_solver.hpp"

#include <algorithm>
#include <utility>

#include "physics/body/halo.hpp"
#include "predict/layered_body.hpp"
#include "predict/probe_outputs.hpp"
#include "predict/projections.hpp"
#include "predict/typed_field.hpp"
#include "solver/model/catalogue.hpp"

namespace screenmap {
namespace {

/// The estimates of error are asymptotic, and need at least this much resolution to be believed.
constexpr double kLoosestTolerance = 1e-4;

/// If a source has ended by the first of these radii, then from the second out to the Compton length a field
/// with a built-in potential and no derivative operator is far from any wall, and has no thin layer.
constexpr double kEndOfSharpEdge = 1.2;
constexpr double kClearOfEdge = 1.5;

/// All probes in that stretch call for the same mesh, and so share one solve.
double probe_to_resolve(const Problem& problem, double probe) {
  const auto& [model, source] = problem;
  const bool is_clear = source->has_edge() && source->level_between(kEndOfSharpEdge, kInfinity) &&
                        model.mass() * probe < 1 && !model.scales().any() &&
                        model.strong_field().table == nullptr;
  return is_clear ? std::min(probe, kClearOfEdge) : probe;
}

void cover(double x, Accuracy& accuracy) {
  accuracy.inner = std::min(accuracy.inner, x);
  accuracy.reach = std::max(accuracy.reach, x);
}

/// A host's field is stable as a whole, so where it has a negative mass squared it only cannot stand for
/// uniform surroundings.
Classified classify_in(const Values& point, const Surroundings& around) {
  const Classified classified = classify(point.equation, point.body, around);
  return classified.status == Status::tachyonic ? Classified{.status = Status::invalid} : classified;
}

void add_caveat(std::int8_t caveat, Outputs& outputs) {
  outputs.caveats = static_cast<std::int8_t>(std::max<int>(outputs.caveats, 0) | caveat);
}

}  // namespace

BodySolver::BodySolver(Settings settings)
    : settings_(std::move(settings)), shapes_(std::min(settings_.tolerance, kLoosestTolerance)) {}

void BodySolver::trace_to(const Trace& trace) {
  branch_solver_.solver().trace() = host_solver_.solver().trace() = goal_solver_.trace() =
      angular_limit_.trace() = trace;
}

/// The radii of the settings are in units of R, and those of the solver in units of `extent` × R.
void BodySolver::take_radii_over(double extent) {
  if (std::exchange(extent_, extent) == extent) return;
  accuracy_ = {.tolerance = std::min(settings_.tolerance, kLoosestTolerance)};
  radii_ = settings_.profile_radii;
  for (double& x : radii_) cover(x /= extent, accuracy_);
  sorted_radii_ = radii_;
  std::ranges::sort(sorted_radii_);
}

/// What the outputs of a body call for, with the profiles or without.
Accuracy BodySolver::accuracy_for(const Body& body, const Problem& problem, bool with_profiles) const {
  Accuracy accuracy = with_profiles ? accuracy_ : Accuracy{.tolerance = accuracy_.tolerance};
  cover(body.probe, accuracy);
  accuracy.is_selective = is_worth_selecting(problem);
  if (HeavyNorm::applies(problem, accuracy)) {
    accuracy.probe = probe_to_resolve(problem, body.probe);
    accuracy.radii = with_profiles && !sorted_radii_.empty() ? &sorted_radii_ : nullptr;
  }
  return accuracy;
}

Prediction BodySolver::solve(const Values& point, const BodyRequest& request) {
  if (!goes_beyond_radius(point.body)) {
    take_radii_over(1);
    return solve_whole(point, request);
  }
  if (objection(point)) return {{.status = Status::invalid}};
  take_radii_over(point.body.extent);
  const WholeHalo whole(point.body);
  Values as_whole = point;
  as_whole.body = whole.body;
  Prediction solved = solve_whole(as_whole, request);
  solved.outputs.delta_crit = whole.inner_contrast(solved.outputs.delta_crit);
  solved.outputs.delta_stable = whole.inner_contrast(solved.outputs.delta_stable);
  for (double& flux : request.profiles[ProfileRows::kFlux]) flux *= point.body.extent;
  return solved;
}

Prediction BodySolver::solve_whole(const Values& point, const BodyRequest& request) {
  Classified classified = classify(point);
  double of_host = 0;
  if (classified.scaled && request.around) {
    classified = classify_in(point, *request.around);
  } else if (classified.scaled && point.has_host()) {
    const HostField& host = host_ ? *host_ : host_.emplace(solve_host(point));
    classified = host.around ? classify_in(point, *host.around) : host.verdict;
    of_host = host.truncation;
  }
  const std::optional<Surroundings> surroundings =
      classified.scaled ? classified.scaled->around : classified.around;
  const bool is_strong = surroundings && has_strong_surroundings(point, *surroundings);
  if (classified.status == Status::solved) {
    const Source& source = shapes_.of(shape_of(point.body)).source;
    const double contrast = point.body.delta_c - point.body.delta_inf;
    const Surroundings around = surroundings.value_or(Surroundings{});
    Prediction at_rest{read_without_scalar(point, source, contrast, request), around};
    observe_typed_rest(point, around, source, contrast, at_rest.outputs);
    if (is_strong) add_caveat(kStrongField, at_rest.outputs);
    return at_rest;
  }
  Prediction solved = classified.scaled
                          ? solve_scaled(point, *classified.scaled, request)
                          : Prediction{{.status = classified.status, .branch_end = classified.branch_end}};
  Outputs& outputs = solved.outputs;
  if (!classified.scaled && classified.around) {
    outputs.truncation = TruncatedTerms(point.equation).truncation({std::abs(classified.around->field.Q)});
  } else if (classified.branch_end == BranchEnd::no_background) {
    outputs.truncation =
        point.has_host() && classify(point).scaled ? of_host : truncation_without_background(point.equation);
    // A Lagrangian's table is for a small change of G₄, and a field with no minimum runs far beyond that.
    if (point.equation.has_typed_potential && point.theory->in_jordan_frame() != nullptr)
      outputs.truncation = kInfinity;
  }
  outputs.truncation = std::max(outputs.truncation, of_host);
  if (outputs.truncation > point.limits.max_truncation) add_caveat(kTruncated, outputs);
  if (is_strong && is_finding(outputs.status)) add_caveat(kStrongField, outputs);
  return solved;
}

BodySolver::HostField BodySolver::solve_host(const Values& point) {
  Values host = point;
  host.body = host_of(point);
  const double place = host.body.probe;
  const Classified classified = classify(host.equation, host.body);
  if (!classified.scaled) return {classified};
  const Scaled& scaled = *classified.scaled;
  const Source& source = shapes_.of(shape_of(host.body)).source;
  const Model model = model_of(scaled);
  const Accuracy accuracy = accuracy_for(host.body, {model, &source}, false);
  const ContinuationResult outcome = host_solver_.find({model, &source}, scaled.amplitude, accuracy);
  if (outcome.status == Status::no_solution)
    return {{.status = Status::no_solution, .branch_end = BranchEnd::no_background},
            {},
            truncation_of(host, scaled, outcome.end_extent)};
  if (outcome.status != Status::solved) return {{.status = outcome.status}};

  Surroundings around{scaled.around.delta + scaled.contrast * source.density(place), scaled.around.field,
                      scaled.around.table};
  if (outcome.is_trivial) return {{}, around};
  const Interpolant interpolant(host_solver_.solver(), host_solver_.field(), accuracy);
  // The gradient of a host that screens by a derivative operator would break the symmetry about the body.
  if (model.operators(interpolant.at(std::log(place), place, 0).sample).strengths().largest() >= 1)
    return {{.status = Status::invalid}};
  around.field = field_value({host, scaled, model, source, interpolant}, place);
  return {{}, around, truncation_of(host, scaled, interpolant.extent(true))};
}

/// What is stored must not change a status. So a point that fails on the meshes that its profiles call for
/// is solved without them, and they are left undefined.
Prediction BodySolver::solve_scaled(const Values& point, const Scaled& scaled, const BodyRequest& request) {
  KnownShape& shape = shapes_.of(shape_of(point.body));
  const Model model = model_of(scaled);
  if (const auto layered = observe_layered_body(point, scaled, {model, &shape.source}, accuracy_.tolerance))
    return *layered;
  if (!request.wants_whole_field) {
    if (const auto outputs =
            observe_at_probe(goal_solver_, point, scaled, {model, &shape.source},
                             probe_of(shape, point.body.probe), accuracy_.tolerance, request.wants_mechanism))
      return {*outputs, scaled.around};
  }
  const Accuracy accuracy = accuracy_for(point.body, {model, &shape.source}, !request.is_of_other_body);
  Prediction solved = solve_to(accuracy, point, scaled, model, shape, request);
  if (solved.outputs.status != Status::failed) return solved;
  const Accuracy bare = accuracy_for(point.body, {model, &shape.source}, false);
  if (bare == accuracy) return solved;
  request.profiles.undefine();
  BodyRequest without_profiles = request;
  without_profiles.profiles = {};
  return solve_to(bare, point, scaled, model, shape, without_profiles);
}

const OutputRadius& BodySolver::probe_of(KnownShape& shape, double x) const {
  return shape.probe && shape.probe->x == x
             ? *shape.probe
             : shape.probe.emplace(OutputRadius::at(shape.source, x, settings_.tolerance));
}

Prediction BodySolver::solve_to(const Accuracy& accuracy, const Values& point, const Scaled& scaled,
                                const Model& model, KnownShape& shape, const BodyRequest& request) {
  const ContinuationResult outcome =
      find_for(branch_solver_, model, shape, scaled.amplitude, accuracy, point.body.probe);
  Prediction solved = outcome.status == Status::solved && !outcome.is_trivial
                          ? read_solution(point, scaled, model, shape, accuracy, request)
                          : Prediction{{.status = outcome.status, .branch_end = outcome.end}, scaled.around};
  Outputs& outputs = solved.outputs;
  if (outcome.status == Status::no_solution) {
    outputs.delta_crit = scaled.baseline + scaled.sign * outcome.end_amplitude;
    outputs.error = outcome.end_error + outcome.smoothing_error;
    outputs.truncation = truncation_of(point, scaled, outcome.end_extent);
    if (const std::int8_t caveats = caveats_of_object(point, shape.source, scaled.contrast); caveats != 0)
      outputs.caveats = caveats;
  } else if (outcome.is_trivial) {
    outputs = read_without_scalar(point, shape.source, scaled.contrast, request);
    observe_typed_rest(point, scaled.around, shape.source, 0, outputs);
    observe_uniform_waves(point, scaled, outputs, request.profiles);
  } else if (outcome.status == Status::solved) {
    outputs.error = std::max(outputs.error, outcome.smoothing_error) * outcome.magnification;
  }
  if (outputs.status == Status::failed || outputs.status == Status::tachyonic) return solved;
  observe_surroundings(point, scaled, outputs);
  if (!request.wants_limit) return solved;
  // The field at the limit is weaker than the point's, so smoothing may serve it where it did not serve that.
  const bool was_smoothed = outcome.smoothing_error > 0;
  const Source* source = was_smoothed ? &*shape.smoothed : &shape.source;
  const Source* smoothed = shape.smoothed && !was_smoothed ? &*shape.smoothed : nullptr;
  const StabilityLimit limit =
      find_stability_limit(angular_limit_, {model, source}, smoothed, scaled.amplitude, accuracy, outcome,
                           outputs.min_Z_angular, outputs.Q_center / scaled.field_unit);
  outputs.delta_stable = scaled.baseline + scaled.sign * limit.amplitude;
  outputs.limited_by = limit.culprit;
  return solved;
}

Prediction BodySolver::read_solution(const Values& point, const Scaled& scaled, const Model& model,
                                     KnownShape& shape, const Accuracy& accuracy,
                                     const BodyRequest& request) {
  const bool needs_charge =
      request.wants_charge || (request.wants_mechanism && model.strong_field().saturates);
  // Where the linear field is zero, there is nothing for `charge_ratio` to compare with. Where that field
  // cannot be found it is undefined too, since what is stored must not change a status.
  const double peak = needs_charge && model.is_nonlinear() && !model.has_trivial_solution()
                          ? shapes_.linear_peak(shape, model.mass2()).value_or(kNaN)
                          : kNaN;
  const OutputRadius& probe = probe_of(shape, point.body.probe);
  const Interpolant interpolant(branch_solver_.solver(), branch_solver_.field(), accuracy);
  const Solution solution{point, scaled, model, shape.source, interpolant};
  Prediction solved{observe(solution, probe, peak), scaled.around};
  solved.outputs.error = branch_solver_.solver().error();
  if (request.wants_field_at_probe)
    solved.at_probe = {scaled.around.delta + scaled.contrast * probe.shape,
                       field_value(solution, point.body.probe), scaled.around.table};

  if (std::exchange(shape.extent, extent_) != extent_) shape.radii.clear();
  if (shape.radii.empty() && !request.profiles.empty()) {
    for (const double x : radii_)
      shape.radii.push_back(OutputRadius::at(shape.source, x, settings_.tolerance));
  }
  observe_waves(solution, probe, shape.radii, solved.outputs, request.profiles);
  if (!request.profiles.empty()) fill_profiles(solution, shape.radii, request.profiles);
  project({point, shape.source, scaled.contrast, &solution, branch_solver_.field().breaks},
          request.on_request, solved.outputs, radii_, request.profiles);
  return solved;
}

Outputs BodySolver::read_without_scalar(const Values& point, const Source& source, double contrast,
                                        const BodyRequest& request) const {
  Outputs outputs = observe_without_scalar(point, source, contrast, request.profiles);
  project({point, source, contrast}, request.on_request, outputs, radii_, request.profiles);
  return outputs;
}

}  // namespace screenmap
