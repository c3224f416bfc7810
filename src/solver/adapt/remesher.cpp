#include "solver/adapt/remesher.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>

#include "solver/adapt/overrun.hpp"

namespace screenmap {
namespace {

/// A new mesh aims this far under the tolerance, so that it seldom needs a successor.
constexpr double kAim = 0.25;
/// In ln x. Newton's method is not safe on a wider element, however little its error matters.
constexpr double kWidest = 3.5;
/// The ratio of the widths of neighbouring elements in a boundary layer.
constexpr double kGrading = 4;
/// The ratio of widths next to a focus, which is gentle enough to follow an exponential layer.
constexpr double kGradingInLayer = 2;
/// An exponential layer dies away within this many such elements.
constexpr int kStepsInLayer = 5;
/// A layer is graded from a neighbour's width until its steps reach this share of the even spacing.
constexpr double kGradedShare = 0.4;
/// An element that needs this many in its place is poor enough to be hiding a layer.
constexpr double kPoorCount = 1.5;
/// The centre shrinks by no more than this at once, since the field inside its first node is only a guess.
constexpr double kMostCentralShrinkage = 30;
/// In ln x, the length of an element that follows a flux ∝ x³, per e-fold that an element can follow.
constexpr double kCentralSpacing = 0.5;

/// The elements in ln x that replace a regular central one, over the number that its error asks for.
constexpr double kSeriesSpacing = 1.3;

/// A regular centre shrinks by this much more than its error asks, so that it seldom needs another round.
constexpr double kRegularCentreSpare = 1.2;
/// A singular centre needs less to spare, since it shrinks as the square of what its error asks.
constexpr double kSingularCentreSpare = 1.1;
/// Under this strength the kinetic function leaves q a series in x about the centre.
constexpr double kRegularKinetic = 0.1;
/// Under this Péclet number advection does too.
constexpr double kRegularPeclet = 3;
/// Over this margin so do the terms that lower Z_r.
constexpr double kRegularMargin = 0.5;
/// The centre grows, by half its neighbour and at most an e-fold, when both need under this many elements.
constexpr double kSpareCount = 0.6;
/// In ln x. A narrower neighbour holds a feature, and the centre does not grow into it.
constexpr double kAbsorbableWidth = 0.2;

/// In refining, an element within this share of the tolerance is not split, since it will pass as it is.
constexpr double kGoodEnough = 0.7;
/// Such an element counts for at least this much of a new one, so that not too many are merged.
constexpr double kLeastCount = 0.1;
/// An estimate says little of a wider element, so in coarsening even a perfect one counts for this much.
constexpr double kCoarseningIntercept = 0.3;
/// It counts for this share of its estimate besides, which damps the coarsening.
constexpr double kCoarseningSlope = 0.55;
/// An element is split into at most this many in one round, since an estimate says little of much finer ones.
constexpr double kMostParts = 8;
/// One that is not resolved is split into at most this many, since its rate of convergence is unknown.
constexpr double kMostUnresolvedParts = 4;

/// The kink at a wall lies between two known nodes, or within this share of their distance to either side.
constexpr double kContactSpare = 0.3;

/// The mesh is cut back where the far field's error is under this share of the tolerance. It is extended
/// above kFarFieldShare of it, and the gap between the two keeps it from going to and fro.
constexpr double kCutBackShare = 0.1;
/// A far field that is wrong by more than this leaves a layer in the last element.
constexpr double kWrongFarField = 0.01;

/// The number of elements needed in place of an old one, given that the error falls as the 8th power of the
/// width.
double needed(const ErrorIndicator& indicator, const Accuracy& accuracy, Remesher::Mode mode) {
  static_assert(kDegree == 8);
  const double count = std::sqrt(std::sqrt(std::sqrt(indicator.error / (kAim * accuracy.tolerance))));
  if (mode == Remesher::Mode::refine && indicator.error < kGoodEnough * accuracy.tolerance)
    return std::clamp(count, kLeastCount, 1.0);
  return std::min(std::max(count, kCoarseningIntercept + kCoarseningSlope * count),
                  indicator.is_resolved() ? kMostParts : kMostUnresolvedParts);
}

bool has_regular_centre(const Discretisation& equations, const ErrorEstimator& estimator) {
  const auto& [model, source] = equations.problem();
  return source->is_monotone() && !source->is_peaked() &&
         estimator.indicators()[0].roughness < ErrorIndicator::kSmooth &&
         model.operators(equations.nodes().at(0, kDegree)).strengths().kmouflage < kRegularKinetic &&
         equations.peclet(0) < kRegularPeclet && estimator.least_margin() > kRegularMargin;
}

/// q at `x` less q at `first`, which is near a regular centre: a parabola, or steeper under K-mouflage.
double increment_toward_centre(const Model& model, const Sample& first, double x) {
  const double deficit = -model.at_rest(first.q).z_at_rest();
  const Favourable favourable(model, -first.p);
  if (deficit <= 0) {
    if (!model.has_kinetic_screening() || model.operators(first).strengths().kmouflage < kRegularKinetic)
      return 0.5 * first.p * (x - first.x) * (x + first.x) / first.x;
    // The flux goes as x³. Newton's method would be slow to recover from too small a q′ under a steep kinetic
    // function.
    const Sample size{first.x, std::abs(first.q), -std::abs(first.p)};
    const double inner = favourable.gradient_for_flux(
        first.x / kMostCentralShrinkage, size.q, -favourable.flux(size) / std::pow(kMostCentralShrinkage, 3));
    const double power =
        1 + std::clamp(std::log(-size.p / inner) / std::log(kMostCentralShrinkage), 0.0, 1.0);
    return first.p * first.x * (std::pow(x / first.x, power) - 1) / power;
  }
  const auto slope = [&](double at) {
    const double of_no_flux = favourable.gradient_for_conductance(at, deficit);
    return std::max(at / first.x, std::min(1.0, of_no_flux / std::abs(first.p)));
  };
  return -first.p * boost::math::quadrature::gauss<double, 20>::integrate(slope, x, first.x);
}

/// Keeps as little as leaves a FarField that is good enough, and stops short of any front that is not
/// resolved.
Cut choose_cut(const Discretisation& equations, int overrun, const OuterRadius& outer, Remesher::Mode mode) {
  if (overrun >= 0) return cut_before_front(equations, overrun);
  const Nodes& nodes = equations.nodes();
  const auto is_outside = [&](int e) { return outer.problem.source->is_past_core(nodes.at(e, 0).x); };
  int kept = nodes.elements();
  while (mode == Remesher::Mode::redistribute && kept > 2 && is_outside(kept - 1) &&
         outer.error(nodes.at(kept - 1, 0)) < kCutBackShare * outer.accuracy.tolerance)
    --kept;
  return {kept, kDegree};
}

}  // namespace

std::size_t Remesher::remesh(const Discretisation& equations, const ErrorEstimator& estimator,
                             const Accuracy& accuracy, const Request& request, Field& field) {
  const auto& [mode, pinned, is_solved, most_added, error_growth] = request;
  Accuracy aim = accuracy;
  aim.tolerance /= error_growth;
  const Nodes& nodes = equations.nodes();
  const std::span<const ErrorIndicator> indicators = estimator.indicators();
  const Source& source = *equations.problem().source;
  source.knots(accuracy.tolerance, knots_);
  if (pinned && std::isfinite(*pinned)) {
    knots_.insert(std::ranges::upper_bound(knots_, *pinned), *pinned);
  }

  const OuterRadius test = estimator.outer_radius(equations, accuracy);
  const auto [kept, last_node] = choose_cut(equations, estimator.overrun(), test, mode);
  const bool is_cut_short = last_node < kDegree;
  const Sample end = nodes.at(kept - 1, kDegree);
  const double far_field_error = is_cut_short ? 0 : test.error(end);
  // How far it is to a front cannot be told from a mere prediction.
  const bool extends =
      far_field_error > kFarFieldShare * accuracy.tolerance &&
      (is_solved || kinetic_error(equations.problem().model, end) < 1 || std::abs(end.x * end.p / end.q) < 1);

  const bool is_regular = accuracy.is_final && has_regular_centre(equations, estimator);
  plan_centre(indicators, aim, mode, field, kept, is_regular);
  for (int e = 1; e < (is_cut_short ? kept - 1 : kept); ++e) {
    // A wrong outer condition leaves a layer at the end of the mesh, which goes when the mesh is extended.
    const bool is_provisional = e == kept - 1 && far_field_error > kWrongFarField;
    const bool has_layer =
        is_provisional && extends && e == nodes.elements() - 1 && indicators[e].error < far_field_error;
    plan_element(indicators, field, e, has_layer ? 1 : needed(indicators[e], aim, mode),
                 mode == Mode::refine || is_provisional);
  }

  far_field_.assign(1, {FarField::weak(equations.problem().model, field.breaks[kept], end.x, end.q), {}});
  if (extends) extend(test, field.breaks[kept], end.q, far_field_error, far_field_);
  far_field_.resize(std::min(far_field_.size(), most_added + 1));
  if (is_cut_short) {
    plan_.add(field.log_radius(kept - 1, element().xi[last_node]), 2);
  } else {
    for (const FarFieldSegment& segment : far_field_) plan_.add(segment.free.t, 1);
  }
  plan_.build(next_.breaks);
  transfer(nodes, field, kept, equations.problem());
  std::swap(field, next_);
  return far_field_.size() - 1;
}

void Remesher::plan_centre(std::span<const ErrorIndicator> indicators, const Accuracy& accuracy, Mode mode,
                           const Field& field, int kept, bool is_regular) {
  const double count = needed(indicators[0], accuracy, mode);
  double first = field.breaks[1];
  if (count > 1 && is_regular && indicators[0].is_resolved()) {
    // The field is a series in x, whose terms grow outward: the elements should be even in x, not in ln x.
    const double outer = first;
    plan_.start(outer - std::log(kRegularCentreSpare * count), knots_);
    const double start = plan_.end();
    constexpr int kParts = 3;  // enough to follow the density of elements, which is exponential in ln x
    for (int part = 1; part <= kParts; ++part) {
      const double from = plan_.end();
      const double to = part == kParts ? outer : std::lerp(start, outer, static_cast<double>(part) / kParts);
      const double of_series = kSeriesSpacing * count * (std::exp(to - outer) - std::exp(from - outer));
      plan_.add(to, std::max(of_series, (to - from) / (kCentralSpacing * accuracy.folds_per_element())),
                part == kParts && mode == Mode::refine);
    }
    return;
  }
  if (count > 1) {
    first -=
        std::log(std::min(kMostCentralShrinkage,
                          indicators[0].is_resolved() ? kSingularCentreSpare * count * count : kInfinity));
  } else if (mode == Mode::redistribute && kept > 2 && count < kSpareCount &&
             needed(indicators[1], accuracy, mode) < kSpareCount &&
             field.breaks[2] - first > kAbsorbableWidth) {
    first += std::min(0.5 * (field.breaks[2] - first), 1.0);
  }
  plan_.start(first, knots_);
  const double length = field.breaks[1] - plan_.end();
  if (length > 0)
    plan_element(indicators, field, 0, length / (kCentralSpacing * accuracy.folds_per_element()),
                 mode == Mode::refine);
}

void Remesher::plan_element(std::span<const ErrorIndicator> indicators, const Field& field, int e,
                            double count, bool keep) {
  const double from = plan_.end();
  const double to = field.breaks[e + 1];
  if (!(to > from)) return;
  if (count > 1 && e > 0 && plan_foci(indicators[e], to, keep)) return;
  if (count > 1 && e > 0 && indicators[e].contact >= 0)
    return plan_contact(field, e, indicators[e].contact, keep);
  if (e > 0) count *= (to - from) / (to - field.breaks[e]);
  count = std::max(count, (to - from) / kWidest);

  // A poor element beside a far finer one, with its error at that end, holds the rest of a boundary layer.
  // It is split in geometric steps, since equal parts would take many rounds to reach the layer.
  const auto width = [&](int i) {
    return i > 0 && i < field.elements() ? field.breaks[i + 1] - field.breaks[i] : kInfinity;
  };
  const double spacing = (to - from) / std::max(count, 1.0);
  const double inner_jump = e > 0 ? indicators[e].jump : 0;
  const double outer_jump = e + 1 < field.elements() ? indicators[e + 1].jump : 0;
  const bool is_poor = indicators[e].error > 0 && (e == 0 || count > kPoorCount) &&
                       indicators[e].roughness > ErrorIndicator::kSmooth;
  const double inner_step = is_poor && inner_jump > 0.5 * outer_jump ? kGrading * width(e - 1) : kInfinity;
  const double outer_step = is_poor && outer_jump > 0.5 * inner_jump ? kGrading * width(e + 1) : kInfinity;

  for (double step = inner_step; step < kGradedShare * spacing; step *= kGrading)
    plan_.add(from + step, 1, true);
  double step = outer_step;
  while (step * kGrading < kGradedShare * spacing) step *= kGrading;
  for (; step >= outer_step && step < kGradedShare * spacing; step /= kGrading) {
    plan_.add(to - step, std::max(1.0, (to - step - plan_.end()) / spacing), true);
  }
  plan_.add(to, plan_.end() == from ? count : std::max(1.0, (to - plan_.end()) / spacing), keep);
}

bool Remesher::plan_foci(const ErrorIndicator& indicator, double to, bool keep) {
  const double from = plan_.end();
  graded_.clear();
  const bool has_both = indicator.inner_focus.width > 0 && indicator.outer_focus.width > 0;
  const double middle = 0.5 * (indicator.inner_focus.t + indicator.outer_focus.t);
  const auto grade = [&](const ErrorIndicator::Focus& focus, double low, double high) {
    int steps = 0;
    for (double distance = focus.width; distance > 0 && distance < to - from;
         distance *= ++steps < kStepsInLayer ? kGradingInLayer : kGrading) {
      for (const double t : {focus.t - distance, focus.t + distance}) {
        if (t > low + kGradedShare * distance && t < high - kGradedShare * distance) graded_.push_back(t);
      }
    }
  };
  grade(indicator.inner_focus, from,
        has_both && indicator.inner_focus.width < 0.1 * (to - from) ? middle : to);
  grade(indicator.outer_focus, has_both && indicator.outer_focus.width < 0.1 * (to - from) ? middle : from,
        to);
  std::ranges::sort(graded_);
  for (const double t : graded_) plan_.add(t, 1, true);
  if (!graded_.empty()) plan_.add(to, 1, keep);
  return !graded_.empty();
}

/// The error is all in the kink at a wall, and falls only as the square of the width. So the kink gets a
/// small element.
void Remesher::plan_contact(const Field& field, int e, int node, bool keep) {
  const NodeArray& xi = element().xi;
  const double spare = kContactSpare * (xi[node + 1] - xi[node]);
  for (const double end : {xi[node] - spare, xi[node + 1] + spare}) {
    if (std::abs(end) < 1 - spare) plan_.add(field.log_radius(e, end), 1, true);
  }
  plan_.add(field.breaks[e + 1], 1, keep);
}

void Remesher::transfer(const Nodes& nodes, const Field& from, int kept, const Problem& problem) {
  const Element& reference = element();
  next_.fit_unknowns();
  next_.amplitude() = from.amplitude();

  // Walking inward, q is held as `base` + an increment within one old element, with `base` counted from the
  // outer end of the new element. No difference of two large values is then ever taken.
  const double old_end = from.breaks[kept];
  const double old_outer = nodes.at(kept - 1, kDegree).q;
  const Sample first = nodes.at(0, 1);
  const double first_t = next_.breaks[1] < from.breaks[1] ? from.log_radius(0, reference.xi[1]) : -kInfinity;
  int old = kept - 1;
  Series series = nodes.series(old);
  double base = 0;
  const auto height = [&](double t) {
    if (t > old_end) return -increment_on(far_field_, old_end, t);
    if (old > 0 && t <= from.breaks[old]) {
      for (; old > 0 && t <= from.breaks[old]; --old) base += from.increment(old, 0);
      series = nodes.series(old);
    }
    // Inside its first node the old polynomial need not be level at the centre, and q′/x would then blow up.
    if (old == 0 && t < first_t && !problem.source->has_cusp()) {
      return from.increment(0, 1) + increment_toward_centre(problem.model, first, std::exp(t));
    }
    return series.increment(from.coordinate(old, t));
  };

  next_.outer() = next_.breaks.back() > old_end ? value_on(far_field_, next_.breaks.back())
                                                : old_outer + height(next_.breaks.back());
  for (int e = fill_beyond(far_field_, old_end, next_) - 1; e >= 0; --e) {
    const double start = height(next_.breaks[e + 1]);
    if (e > 0 && next_.breaks[e] == from.breaks[old] && next_.breaks[e + 1] == from.breaks[old + 1]) {
      for (int j = 0; j < kDegree; ++j) next_.increment(e, j) = from.increment(old, j);
      continue;
    }
    if (old > 0 && next_.breaks[e] >= from.breaks[old] && next_.breaks[e + 1] <= from.breaks[old + 1]) {
      const double inner = from.coordinate(old, next_.breaks[e]);
      const double half_width = 0.5 * (from.coordinate(old, next_.breaks[e + 1]) - inner);
      for (int j = 0; j < kDegree; ++j)
        next_.increment(e, j) = series.increment(inner + (1 + reference.xi[j]) * half_width) - start;
      continue;
    }
    base = -start;
    for (int j = kDegree - 1; j >= 0; --j) {
      const double rise = height(j == 0 ? next_.breaks[e] : next_.log_radius(e, reference.xi[j]));
      next_.increment(e, j) = base + rise;
    }
  }
}

}  // namespace screenmap
