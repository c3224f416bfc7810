#include "solver/known_shapes.hpp"

#include <algorithm>

#include "physics/body/source_definition.hpp"
#include "solver/adapt/centre.hpp"
#include "solver/model/second_order.hpp"

namespace screenmap {
namespace {

/// Enough for the shapes of a table of objects.
constexpr std::size_t kMostShapes = 16;
/// Enough for the masses along a long axis.
constexpr std::size_t kMostMasses = 4096;
/// From this m² on, a linear field is λ s/m² to 1e-10, even across the sharpest edge.
constexpr double kLocalMass2 = 1e22;

/// What smoothing a table may add to the error of an end: as much as the meshes on the way do.
constexpr double kSmoothingOfEnd = 1e-5;

/// From this m x on, the flux is so small a share of the enclosed mass that no smoothed table gives it.
constexpr double kMassThatSeesRows = 300;

/// Whether that is so in the surroundings, or in the core of a field that saturates.
bool sees_rows(const Problem& problem, double amplitude) {
  const auto& [model, source] = problem;
  const double reach2 = std::pow(source->support() / kMassThatSeesRows, 2);
  const double linear_field = amplitude * source->total_mass() / source->support();
  return model.mass2() * reach2 > 1 ||
         (model.strong_field().saturates && linear_field / model.strong_field().limit > 1);
}

/// The least and greatest mean of s inside any radius of a table, from its rows and points between them.
std::pair<double, double> mean_densities(const Source& source) {
  constexpr int kPerRow = 16;
  std::pair range(source.density(0), source.density(0));
  double inner = 0;
  for (const double row : source.shape().choice.table->x) {
    const double outer = row * source.shape().stretch;
    for (int i = 1; i <= kPerRow && outer > inner; ++i) {
      const double x = std::lerp(inner, outer, static_cast<double>(i) / kPerRow);
      const double mean = 3 * source.enclosed(x).mass / (x * x * x);
      range = {std::min(range.first, mean), std::max(range.second, mean)};
    }
    inner = outer;
  }
  return range;
}

}  // namespace

OutputRadius OutputRadius::at(const Source& source, double x, double tolerance) {
  const auto [mass, gross] = source.enclosed(x);
  return {x, std::log(x), source.density(x), std::abs(mass) > tolerance * gross ? mass : kNaN};
}

ContinuationResult find_for(BranchSolver& solver, const Model& model, const KnownShape& shape,
                            double amplitude, const Accuracy& accuracy, double probe) {
  if (steep_cusp_folds({model, &shape.source}))
    return {Status::no_solution, BranchEnd::fold, 0, 0, Mechanism::kmouflage};
  if (shape.smoothed && !model.has_trivial_solution() &&
      !(accuracy.is_selective && sees_rows({model, &shape.source}, amplitude))) {
    ContinuationResult result = solver.find({model, &*shape.smoothed}, amplitude, accuracy);
    if (result.status == Status::solved) {
      const Interpolant field(solver.solver(), solver.field(), accuracy);
      result.smoothing_error = max_or_nan(field.smoothing_error(),
                                          field.smoothing_error(field.at(std::log(probe), probe, 0).sample));
    }
    solver.solver().trace()(Trace::Level::search, "smoothing the table leaves an error of {:.1e}",
                            result.smoothing_error);
    if (result.smoothing_error <= (result.status == Status::solved ? accuracy.tolerance : kSmoothingOfEnd))
      return result;
  }
  ContinuationResult result = solver.find({model, &shape.source}, amplitude, accuracy);
  result.smoothing_error = 0;
  return result;
}

KnownShape& KnownShapes::of(const Shape& shape) {
  const auto found =
      std::ranges::find_if(shapes_, [&](const KnownShape& one) { return one.source.shape() == shape; });
  if (found != shapes_.end()) {
    shapes_.splice(shapes_.begin(), shapes_, found);
  } else {
    if (shapes_.size() == kMostShapes) shapes_.pop_back();
    KnownShape& made = shapes_.emplace_front(KnownShape{Source(shape)});
    made.smoothed = made.source.smoothed(tolerance_);
  }
  return shapes_.front();
}

std::optional<double> KnownShapes::linear_peak(KnownShape& shape, double m2) {
  if (m2 == 0) return shape.source.peak_mass();
  if (m2 > kLocalMass2 && !shape.source.shape().choice.table) {
    const std::optional<double> lighter = linear_peak(shape, kLocalMass2);
    return lighter ? std::optional(*lighter * (kLocalMass2 / m2)) : std::nullopt;
  }
  if (shape.linear_peaks.size() == kMostMasses) shape.linear_peaks.clear();
  const auto [entry, is_new] = shape.linear_peaks.try_emplace(m2);
  if (is_new) entry->second = find_linear_peak(shape, m2);
  return entry->second;
}

std::optional<double> KnownShapes::find_linear_peak(KnownShape& shape, double m2) {
  // Only the peak is read, which lies at or beyond the middle of the source.
  Accuracy accuracy{.tolerance = tolerance_, .floor = 1, .inner = 0.5, .reach = 1};
  const auto solves = [&](double mass2) {
    accuracy.is_selective = is_worth_selecting({linear_model(mass2), &shape.source});
    return find_for(linear_solver_, linear_model(mass2), shape, 1, accuracy).status == Status::solved;
  };
  const double mass = std::sqrt(m2);
  const double range = accuracy.folds_per_element() / mass;
  // The tail of an endless source reaches beyond any Compton length.
  if (!has_form(shape.source.shape().choice.kind, SourceForm::endless) &&
      shape.source.core_radius() < range) {
    if (!shape.light_field && solves(0))
      shape.light_field.emplace(linear_solver_.solver().equations().nodes());
    if (shape.light_field && shape.light_field->reach() < range) return shape.light_field->peak_flux(mass);
  }
  if (!solves(m2)) return std::nullopt;
  return Interpolant(linear_solver_.solver(), linear_solver_.field(), accuracy).peak_flux();
}

double KnownShapes::least_mean_contrast(const Shape& shape, double delta_c) {
  if (!shape.choice.table) return delta_c;
  KnownShape& known = of(shape);
  if (!known.mean_densities) known.mean_densities = mean_densities(known.source);
  return std::min(delta_c * known.mean_densities->first, delta_c * known.mean_densities->second);
}

}  // namespace screenmap
