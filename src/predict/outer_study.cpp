#include "predict/outer_study.hpp"

#include "physics/classify.hpp"
#include "screenmap/physics/errors.hpp"
#include "solver/adapt/interpolant.hpp"
#include "solver/continuation/branch_solver.hpp"
#include "solver/model/catalogue.hpp"

namespace screenmap {
namespace {

/// A wrong boundary condition may leave a layer, so the last element is split in at least so many.
constexpr int kLeastPartsAtCut = 4;
/// As many as a first guess gets.
constexpr int kStepsAfterCut = 30;

/// `whole` as far as ln x = `end`, which must lie beyond its first element.
Field cut_short(const Field& whole, const Interpolant& interpolant, double end) {
  const int kept = whole.break_at(end) - 1;
  const int elements = (kept + kLeastPartsAtCut + kLanes - 1) / kLanes * kLanes;
  Field field{{whole.breaks.begin(), whole.breaks.begin() + kept + 1}, {}};
  for (int e = kept + 1; e <= elements; ++e)
    field.breaks.push_back(std::lerp(whole.breaks[kept], end, 1.0 * (e - kept) / (elements - kept)));
  field.fit_unknowns();

  const auto q = [&](double t) { return interpolant.at(t, std::exp(t), 0).sample.q; };
  for (int e = 0; e < elements; ++e) {
    for (int j = 0; j < kDegree; ++j) {
      field.increment(e, j) =
          e < kept ? whole.increment(e, j) : q(field.log_radius(e, element().xi[j])) - q(field.breaks[e + 1]);
    }
  }
  field.outer() = q(end);
  field.amplitude() = whole.amplitude();
  return field;
}

}  // namespace

OuterStudy study_outer_radius(const Values& point, const Settings& settings,
                              std::span<const double> outer_radii) {
  const std::optional<Scaled> scaled = classify(point).scaled;
  const auto require = [](bool holds) {
    if (!holds)
      throw InputError(
          "the outer radius can be studied only at a solved point with a field, and no host, test or "
          "extent.");
  };
  require(scaled && !point.has_host() && point.test == 0 && point.body.extent == 1);
  const Source source(shape_of(point.body));
  const Problem problem{model_of(*scaled), &source};
  const std::vector<double>& radii = settings.profile_radii;
  Accuracy accuracy{.tolerance = settings.tolerance};
  for (const double x : radii) {
    accuracy.inner = std::min(accuracy.inner, x);
    accuracy.reach = std::max(accuracy.reach, x);
  }
  BranchSolver branch;
  const ContinuationResult outcome = branch.find(problem, scaled->amplitude, accuracy);
  require(outcome.status == Status::solved && !outcome.is_trivial);

  const auto read = [&](const Interpolant& interpolant, double outer) {
    std::vector<double> values(radii.size());
    std::ranges::transform(radii, values.begin(), [&](double x) {
      return x > outer ? kNaN : scaled->field_unit * interpolant.at(std::log(x), x, 0).sample.q;
    });
    return values;
  };
  const Interpolant whole(branch.solver(), branch.field(), accuracy);
  OuterStudy study{std::exp(branch.field().breaks.back()), read(whole, kInfinity), {}};

  Corrector corrector;
  AdaptiveSolver inspector;
  for (const double outer : outer_radii) {
    std::vector<double>& values = study.fields.emplace_back(radii.size(), kNaN);
    if (!(outer > source.core_radius() && outer <= study.own_radius)) continue;
    Field field = cut_short(branch.field(), whole, std::min(std::log(outer), branch.field().breaks.back()));
    const Corrector::Goal goal{Corrector::kShareOfTolerance * accuracy.tolerance, kStepsAfterCut};
    if (!corrector.correct(problem, {std::nullopt, field.amplitude()}, accuracy, goal, field)) continue;
    inspector.inspect(problem, accuracy, field);
    values = read(Interpolant(inspector, field, accuracy), outer);
  }
  return study;
}

}  // namespace screenmap
