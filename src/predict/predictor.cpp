#include "predict/predictor.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "physics/body/halo.hpp"
#include "physics/constraints/testing.hpp"
#include "physics/history/evolution.hpp"
#include "physics/passing.hpp"
#include "predict/layered_body.hpp"
#include "predict/observables.hpp"
#include "solver/continuation/branch_solver.hpp"
#include "solver/known_shapes.hpp"
#include "solver/model/catalogue.hpp"
#include "solver/stability_limit.hpp"

namespace screenmap {
namespace {

/// The estimates of error are asymptotic, and need at least this much resolution to be believed.
constexpr double kLoosestTolerance = 1e-4;

}  // namespace

class Predictor::Workspace {
 public:
  explicit Workspace(Settings settings) : settings_(std::move(settings)) {
    if (!kToleranceRange.contains(settings_.tolerance))
      throw std::invalid_argument("the tolerance is out of range");
    take_radii_over(1);
  }

  Outputs solve(const Values& point, std::span<double> profiles) {
    const std::size_t radii = profiles.empty() ? 0 : settings_.profile_radii.size();
    if (profiles.size() != radii * profile_outputs(settings_).size())
      throw std::invalid_argument("the profile buffer does not fit the radii of the settings");
    speeds_ = profiles.subspan(radii * profile_outputs().size());
    std::ranges::fill(speeds_, kNaN);
    Outputs outputs = solve_object(point, profiles.first(profiles.size() - speeds_.size()));
    if (point.history && is_finding(outputs.status))
      evolution_.observe(point, shapes_.least_mean_contrast(shape_of(point.body), point.body.delta_c),
                         outputs);
    if (outputs.status != Status::solved) std::ranges::fill(profiles, kNaN);
    return outputs;
  }

  void trace_to(const Trace& trace) {
    branch_solver_.solver().trace() = host_solver_.solver().trace() = angular_limit_.trace() = trace;
  }

 private:
  /// The radii of the settings are in units of R, and those of the solver in units of `extent` × R.
  void take_radii_over(double extent) {
    if (std::exchange(extent_, extent) == extent) return;
    accuracy_ = {.tolerance = std::min(settings_.tolerance, kLoosestTolerance)};
    sorted_radii_ = settings_.profile_radii;
    for (double& x : sorted_radii_) cover(x /= extent, accuracy_);
    std::ranges::sort(sorted_radii_);
  }

  Outputs solve_object(const Values& point, std::span<double> profiles) {
    if (!goes_beyond_radius(point.body)) {
      take_radii_over(1);
      return solve_static(point, profiles);
    }
    if (objection(point)) return {.status = Status::invalid};
    take_radii_over(point.body.extent);
    const WholeHalo whole(point.body);
    Values as_whole = point;
    as_whole.body = whole.body;
    Outputs outputs = solve_static(as_whole, profiles);
    outputs.delta_crit = whole.inner_contrast(outputs.delta_crit);
    outputs.delta_stable = whole.inner_contrast(outputs.delta_stable);
    for (double& flux : flux_profile(profiles)) flux *= point.body.extent;
    return outputs;
  }

  Outputs solve_static(const Values& point, std::span<double> profiles) {
    Classified classified = classify(point);
    if (classified.status == Status::solved)
      return observe_without_scalar(point, shapes_.of(shape_of(point.body)).source,
                                    point.body.delta_c - point.body.delta_inf, profiles);
    double of_host = 0;
    if (classified.scaled && point.has_host()) std::tie(classified, of_host) = classify_in_host(point);
    Outputs outputs{.status = classified.status, .branch_end = classified.branch_end};
    if (classified.scaled) {
      outputs = solve_scaled(point, *classified.scaled, profiles);
    } else if (classified.around) {
      outputs.truncation = TruncatedTerms(point.equation).truncation({std::abs(classified.around->field.Q)});
    } else if (classified.branch_end == BranchEnd::no_background) {
      outputs.truncation = point.has_host() && classify(point).scaled
                               ? of_host
                               : truncation_without_background(point.equation);
    }
    outputs.truncation = std::max(outputs.truncation, of_host);
    if (outputs.truncation > point.limits.max_truncation)
      outputs.caveats = static_cast<std::int8_t>(std::max<int>(outputs.caveats, 0) | kTruncated);
    return outputs;
  }

  static void cover(double x, Accuracy& accuracy) {
    accuracy.inner = std::min(accuracy.inner, x);
    accuracy.reach = std::max(accuracy.reach, x);
  }

  /// What the outputs of a point call for, with its profiles or without.
  [[nodiscard]] Accuracy accuracy_for(const Values& point, const Problem& problem, bool with_profiles) const {
    Accuracy accuracy = with_profiles ? accuracy_ : Accuracy{.tolerance = accuracy_.tolerance};
    cover(point.body.probe, accuracy);
    accuracy.is_selective = is_worth_selecting(problem);
    if (HeavyNorm::applies(problem, accuracy)) {
      accuracy.probe = point.body.probe;
      accuracy.radii = with_profiles && !sorted_radii_.empty() ? &sorted_radii_ : nullptr;
    }
    return accuracy;
  }

  /// Solves the host, and takes its field and density at the body for the surroundings. Also returns the
  /// host's truncation.
  std::pair<Classified, double> classify_in_host(const Values& point) {
    Values host = point;
    host.body = host_of(point);
    const Classified of_host = classify(host.equation, host.body);
    if (!of_host.scaled) return {of_host, 0};
    const Scaled& scaled = *of_host.scaled;
    const Source& source = shapes_.of(shape_of(host.body)).source;
    const Model model = model_of(scaled);
    const Accuracy accuracy = accuracy_for(host, {model, &source}, false);
    const ContinuationResult outcome = host_solver_.find({model, &source}, scaled.amplitude, accuracy);
    if (outcome.status == Status::no_solution)
      return {{.status = Status::no_solution, .branch_end = BranchEnd::no_background},
              truncation_of(host, scaled, outcome.end_extent)};
    if (outcome.status != Status::solved) return {{.status = outcome.status}, 0};

    Surroundings around{scaled.around.delta + scaled.contrast * source.density(host.body.probe),
                        scaled.around.field};
    if (outcome.is_trivial) return {classify_in(point, around), 0};
    const Interpolant interpolant(host_solver_.solver(), host_solver_.field(), accuracy);
    // The gradient of a host that screens by a derivative operator would break the symmetry about the body.
    if (model.operators(interpolant.at(std::log(host.body.probe), host.body.probe, 0).sample)
            .strengths()
            .largest() >= 1)
      return {{.status = Status::invalid}, 0};
    around.field = field_value({host, scaled, model, source, interpolant}, host.body.probe);
    return {classify_in(point, around), truncation_of(host, scaled, interpolant.extent(true))};
  }

  /// A host's field is stable as a whole, so where it has a negative mass squared it only cannot stand for
  /// uniform surroundings.
  static Classified classify_in(const Values& point, const Surroundings& around) {
    const Classified classified = classify(point.equation, point.body, around);
    return classified.status == Status::tachyonic ? Classified{.status = Status::invalid} : classified;
  }

  /// What is stored must not change a status. So a point that fails on the meshes that its profiles call for
  /// is solved without them, and they are left undefined.
  Outputs solve_scaled(const Values& point, const Scaled& scaled, std::span<double> profiles) {
    KnownShape& shape = shapes_.of(shape_of(point.body));
    const Model model = model_of(scaled);
    if (const auto layered =
            observe_layered_body(point, scaled, {model, &shape.source}, accuracy_.tolerance)) {
      std::ranges::fill(profiles, kNaN);
      return *layered;
    }
    const Accuracy accuracy = accuracy_for(point, {model, &shape.source}, true);
    const Outputs outputs = solve_to(accuracy, point, scaled, model, shape, profiles);
    if (outputs.status != Status::failed) return outputs;
    const Accuracy bare = accuracy_for(point, {model, &shape.source}, false);
    if (bare == accuracy) return outputs;
    std::ranges::fill(profiles, kNaN);
    std::ranges::fill(std::exchange(speeds_, {}), kNaN);
    return solve_to(bare, point, scaled, model, shape, {});
  }

  Outputs solve_to(const Accuracy& accuracy, const Values& point, const Scaled& scaled, const Model& model,
                   KnownShape& shape, std::span<double> profiles) {
    const ContinuationResult outcome =
        find_for(branch_solver_, model, shape, scaled.amplitude, accuracy, point.body.probe);
    Outputs outputs{.status = outcome.status, .branch_end = outcome.end};
    if (outcome.status == Status::no_solution) {
      outputs.delta_crit = scaled.baseline + scaled.sign * outcome.end_amplitude;
      outputs.error = outcome.end_error + outcome.smoothing_error;
      outputs.truncation = truncation_of(point, scaled, outcome.end_extent);
      if (const std::int8_t caveats = caveats_of_object(point, shape.source, scaled.contrast); caveats != 0)
        outputs.caveats = caveats;
    } else if (outcome.is_trivial) {
      outputs = observe_without_scalar(point, shape.source, scaled.contrast, profiles);
      observe_uniform_waves(point, scaled, outputs, speeds_);
    } else if (outcome.status == Status::solved) {
      outputs = read_solution(point, scaled, model, shape, accuracy, profiles);
      outputs.error = std::max(outputs.error, outcome.smoothing_error) * outcome.magnification;
    }
    if (outputs.status == Status::failed || outputs.status == Status::tachyonic) return outputs;
    observe_surroundings(point, scaled, outputs);
    const Source& source = outcome.smoothing_error > 0 ? *shape.smoothed : shape.source;
    const StabilityLimit limit =
        find_stability_limit(angular_limit_, {model, &source}, scaled.amplitude, accuracy, outcome,
                             outputs.min_Z_angular, outputs.Q_center / scaled.field_unit);
    outputs.delta_stable = scaled.baseline + scaled.sign * limit.amplitude;
    outputs.limited_by = limit.culprit;
    return outputs;
  }

  Outputs read_solution(const Values& point, const Scaled& scaled, const Model& model, KnownShape& shape,
                        const Accuracy& accuracy, std::span<double> profiles) {
    // Where the linear field is zero, there is nothing for `charge_ratio` to compare with.
    const std::optional<double> peak = model.is_nonlinear() && !model.has_trivial_solution()
                                           ? shapes_.linear_peak(shape, model.mass2())
                                           : kNaN;
    if (!peak) return {.status = Status::failed};
    if (!shape.probe || shape.probe->x != point.body.probe)
      shape.probe = OutputRadius::at(shape.source, point.body.probe, settings_.tolerance);
    const Interpolant interpolant(branch_solver_.solver(), branch_solver_.field(), accuracy);
    const Solution solution{point, scaled, model, shape.source, interpolant};
    Outputs outputs = observe(solution, *shape.probe, *peak);
    outputs.error = branch_solver_.solver().error();

    if (std::exchange(shape.extent, extent_) != extent_) shape.radii.clear();
    if (shape.radii.empty() && !profiles.empty()) {
      for (const double x : settings_.profile_radii)
        shape.radii.push_back(OutputRadius::at(shape.source, x / extent_, settings_.tolerance));
    }
    observe_waves(solution, *shape.probe, shape.radii, outputs, speeds_);
    if (!profiles.empty()) fill_profiles(solution, shape.radii, profiles);
    return outputs;
  }

  Settings settings_;
  Accuracy accuracy_;
  double extent_ = kNaN;
  std::vector<double> sorted_radii_;
  BranchSolver branch_solver_;
  BranchSolver host_solver_;
  AngularLimit angular_limit_;
  KnownShapes shapes_{std::min(settings_.tolerance, kLoosestTolerance)};
  Evolution evolution_;
  std::span<double> speeds_;  ///< where the sound speeds of the point in hand go, if they are stored
};

Predictor::Predictor(Settings settings) : workspace_(std::make_unique<Workspace>(std::move(settings))) {}
Predictor::Predictor(Predictor&&) noexcept = default;
Predictor& Predictor::operator=(Predictor&&) noexcept = default;
Predictor::~Predictor() = default;

Outputs Predictor::solve(const Values& point, std::span<double> profiles) {
  const Observation* test = observation_of(point.test);
  const std::optional<Values> placed =
      test != nullptr ? std::optional(in_surroundings(*test, point)) : std::nullopt;
  Outputs outputs = workspace_->solve(placed ? *placed : point, profiles);
  if (placed) apply_test(*test, *placed, outputs);
  decide(point, outputs);
  return outputs;
}

void Predictor::trace_to(std::function<void(std::string_view)> sink) {
  workspace_->trace_to(Trace(std::move(sink)));
}

void Predictor::check_with(std::function<void()> checkpoint) {
  workspace_->trace_to(Trace({}, std::move(checkpoint)));
}

std::string Predictor::library_versions() { return NewtonKrylov::library_versions(); }

}  // namespace screenmap
