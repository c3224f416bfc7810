#include "screenmap/solver/solver.hpp"

#include <fmt/format.h>

#include <Eigen/Core>
#include <algorithm>
#include <list>
#include <stdexcept>
#include <unordered_map>

#include "screenmap/solver/continuation/branch_solver.hpp"
#include "screenmap/solver/model/second_order.hpp"
#include "screenmap/solver/observables.hpp"

namespace screenmap {
namespace {

/// The caches hold the shapes of a table of objects, and the masses of a long axis.
constexpr std::size_t kMostShapes = 16;
constexpr std::size_t kMostMasses = 4096;
/// The estimates of error are asymptotic, and need at least this much resolution to be believed.
constexpr double kLoosestTolerance = 1e-4;

/// What points with one source shape share.
struct KnownShape {
  Source source;
  std::vector<OutputRadius> radii;
  std::optional<OutputRadius> probe;
  std::unordered_map<double, double> linear_peaks;  ///< by m²
};

}  // namespace

class Solver::Workspace {
 public:
  explicit Workspace(Settings settings) : settings_(std::move(settings)) {
    if (!kToleranceRange.contains(settings_.tolerance))
      throw std::invalid_argument("the tolerance is out of range");
    accuracy_.tolerance = std::min(settings_.tolerance, kLoosestTolerance);
    for (const double x : settings_.profile_radii) cover(x, accuracy_);
  }

  Outputs solve(const Point& point, std::span<double> profiles) {
    if (!profiles.empty() && profiles.size() != settings_.profile_radii.size() * profile_outputs().size()) {
      throw std::invalid_argument("the profile buffer does not fit the radii of the settings");
    }
    const Classified classified = classify(point);
    if (classified.status == Status::solved)
      return observe_without_scalar(point, known(point).source, profiles);
    Outputs outputs{.status = classified.status, .branch_end = classified.branch_end};
    if (classified.scaled) outputs = solve_scaled(point, *classified.scaled, profiles);
    if (outputs.status == Status::solved) return outputs;

    std::ranges::fill(profiles, kNaN);
    if (outputs.status != Status::failed && outputs.status != Status::invalid) outputs.viable = Viable::no;
    return outputs;
  }

  void trace_to(const Trace& trace) { branch_solver_.solver().trace() = trace; }

 private:
  static void cover(double x, Accuracy& accuracy) {
    accuracy.inner = std::min(accuracy.inner, x);
    accuracy.reach = std::max(accuracy.reach, x);
  }

  KnownShape& known(const Point& point) {
    const Shape shape = Shape::of(point);
    const auto found =
        std::ranges::find_if(shapes_, [&](const KnownShape& one) { return one.source.shape() == shape; });
    if (found != shapes_.end()) {
      shapes_.splice(shapes_.begin(), shapes_, found);
    } else {
      if (shapes_.size() == kMostShapes) shapes_.pop_back();
      shapes_.push_front({Source(shape), {}, {}, {}});
    }
    return shapes_.front();
  }

  /// The peak |x² p| with only Γ and M² on, at unit amplitude; NaN if that solve fails.
  double linear_peak(KnownShape& shape, double m2) {
    if (m2 == 0) return shape.source.peak_mass();
    if (shape.linear_peaks.size() == kMostMasses) shape.linear_peaks.clear();
    const auto [entry, is_new] = shape.linear_peaks.try_emplace(m2, kNaN);
    // Only the peak is read, which lies at or beyond the middle of the source.
    const Accuracy accuracy{.tolerance = accuracy_.tolerance, .floor = 1, .inner = 0.5, .reach = 1};
    if (is_new &&
        linear_solver_.find({linear_model(m2), &shape.source}, 1, accuracy).status == Status::solved) {
      entry->second = Interpolant(linear_solver_.solver(), linear_solver_.field(), accuracy).peak_flux();
    }
    return entry->second;
  }

  Outputs solve_scaled(const Point& point, const Scaled& scaled, std::span<double> profiles) {
    KnownShape& shape = known(point);
    Accuracy accuracy = accuracy_;
    cover(point.probe, accuracy);
    const Model model = model_of(scaled);
    const ContinuationResult outcome =
        branch_solver_.find({model, &shape.source}, scaled.amplitude, accuracy);
    Outputs outputs{.status = outcome.status, .branch_end = outcome.end};
    if (outcome.status == Status::no_solution) {
      outputs.delta_crit = point.delta_inf + scaled.sign * outcome.end_amplitude;
      outputs.error = outcome.end_error;
      outputs.force_ratio_linear = linear_force_ratio(point, scaled);
    }
    if (outcome.status != Status::solved) return outputs;

    const double peak = model.is_nonlinear() ? linear_peak(shape, model.mass2()) : 1;
    if (std::isnan(peak)) return {.status = Status::failed};
    if (!shape.probe || shape.probe->x != point.probe)
      shape.probe = OutputRadius::at(shape.source, point.probe, settings_.tolerance);
    const Interpolant interpolant(branch_solver_.solver(), branch_solver_.field(), accuracy);
    const Solution solution{point, scaled, model, shape.source, interpolant};
    outputs = observe(solution, *shape.probe, peak);
    outputs.error = branch_solver_.solver().error();
    if (profiles.empty()) return outputs;

    if (shape.radii.empty()) {
      for (const double x : settings_.profile_radii)
        shape.radii.push_back(OutputRadius::at(shape.source, x, settings_.tolerance));
    }
    fill_profiles(solution, shape.radii, profiles);
    return outputs;
  }

  Settings settings_;
  Accuracy accuracy_;
  BranchSolver branch_solver_;
  BranchSolver linear_solver_;    ///< for the linear solution that `charge_ratio` compares with
  std::list<KnownShape> shapes_;  ///< the latest first
};

Solver::Solver(Settings settings) : workspace_(std::make_unique<Workspace>(std::move(settings))) {}
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

Outputs Solver::solve(const Point& point, std::span<double> profiles) {
  return workspace_->solve(point, profiles);
}

void Solver::trace_to(std::function<void(std::string_view)> sink) {
  workspace_->trace_to(Trace(std::move(sink)));
}

std::string Solver::library_versions() {
  return fmt::format("SUNDIALS {}, Eigen {}.{}.{}", NewtonKrylov::library_version(), EIGEN_WORLD_VERSION,
                     EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION);
}

}  // namespace screenmap
