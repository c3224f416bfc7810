#include "screenmap/solver/adapt/remesher.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>

namespace screenmap {
namespace {

/// A new mesh aims this far under the tolerance, so that it seldom needs a successor.
constexpr double kAim = 0.25;
/// In ln x. Newton's method is not safe on a wider element, however little its error matters.
constexpr double kWidest = 3.5;
/// The ratio of the widths of neighbouring elements in a boundary layer.
constexpr double kGrading = 4;
constexpr double kMostCentralShrinkage = 30;
/// In ln x, the length of an element that follows a flux ∝ x³, per e-fold that an element can follow.
constexpr double kCentralSpacing = 0.5;

/// The elements in ln x that replace a regular central one, over the number that its error asks for.
constexpr double kSeriesSpacing = 1.3;

/// The number of elements that an old one deserves, given that the error falls as the 8th power of the width.
double needed(const ErrorIndicator& indicator, const Accuracy& accuracy, Remesher::Mode mode) {
  static_assert(kDegree == 8);
  const double count = std::sqrt(std::sqrt(std::sqrt(indicator.error / (kAim * accuracy.tolerance))));
  if (mode == Remesher::Mode::refine && indicator.error < 0.7 * accuracy.tolerance)
    return std::clamp(count, 0.1, 1.0);
  return std::min(std::max(count, 0.3 + 0.55 * count), indicator.is_resolved() ? 8.0 : 4.0);
}

/// q at `x` less q at `first`, which is near a regular centre: a parabola, or steeper where Z_r would be
/// negative.
double increment_toward_centre(const Model& model, const Sample& first, double x) {
  const double deficit = -model.at_rest(first.q).z_at_rest();
  if (deficit <= 0) return 0.5 * first.p * (x - first.x) * (x + first.x) / first.x;
  const Favourable favourable(model, -first.p);
  const auto slope = [&](double at) {
    const double of_no_flux = favourable.gradient_for_conductance(at, deficit);
    return std::max(at / first.x, std::min(1.0, of_no_flux / std::abs(first.p)));
  };
  return -first.p * boost::math::quadrature::gauss<double, 20>::integrate(slope, x, first.x);
}

/// Where the next mesh stops following the old one.
struct Cut {
  int elements;  ///< the old elements that it keeps, the last of them perhaps in part
  int node;      ///< of that last element
};

/// Keeps as little as leaves a FarField that is good enough, and stops short of any front that is not
/// resolved.
Cut choose_cut(const Nodes& nodes, int overrun, const OuterRadius& outer, Remesher::Mode mode) {
  const auto is_outside = [&](int e) { return outer.problem.source->is_past_core(nodes.at(e, 0).x); };
  if (overrun >= 0) {
    // A field that dives to zero with flux to spare is dropped back to where it still looks like a tail.
    const auto dives = [&](const Sample& at) {
      return -at.x * at.p / at.q >
             2 + 2 * FarField::strong(outer.problem.model, 0, at.x, at.q).exponent(at.x);
    };
    while (overrun > 2 && is_outside(overrun - 1) && dives(nodes.at(overrun, 0))) --overrun;
    Cut cut{overrun + 1, 1};
    while (cut.node + 2 < kDegree && nodes.at(overrun, cut.node + 1).q / nodes.at(overrun, 0).q > 0.3)
      ++cut.node;
    return cut;
  }
  int kept = nodes.elements();
  while (mode == Remesher::Mode::redistribute && kept > 2 && is_outside(kept - 1) &&
         outer.error(nodes.at(kept - 1, 0)) < 0.1 * outer.accuracy.tolerance)
    --kept;
  return {kept, kDegree};
}

}  // namespace

std::size_t Remesher::remesh(const Discretisation& equations, const ErrorEstimator& estimator,
                             const Accuracy& accuracy, const Request& request, Field& field) {
  const auto& [mode, pinned, is_solved, most_added] = request;
  const Nodes& nodes = equations.nodes();
  const std::span<const ErrorIndicator> indicators = estimator.indicators();
  const Source& source = *equations.problem().source;
  source.knots(accuracy.tolerance, knots_);
  if (pinned && std::isfinite(*pinned)) {
    knots_.insert(std::ranges::upper_bound(knots_, *pinned), *pinned);
  }

  const OuterRadius test = estimator.outer_radius(equations, accuracy);
  const auto [kept, last_node] = choose_cut(nodes, estimator.overrun(), test, mode);
  const bool is_cut_short = last_node < kDegree;
  const Sample end = nodes.at(kept - 1, kDegree);
  const double far_field_error = is_cut_short ? 0 : test.error(end);
  // How far it is to a front cannot be told from a mere prediction.
  const bool extends =
      far_field_error > 0.5 * accuracy.tolerance &&
      (is_solved || kinetic_error(equations.problem().model, end) < 1 || std::abs(end.x * end.p / end.q) < 1);

  const Model& model = equations.problem().model;
  const bool is_regular = accuracy.is_final && source.is_monotone() && !source.has_cusp() &&
                          indicators[0].roughness < 1e-3 &&
                          model.operators(nodes.at(0, kDegree)).strengths().kmouflage < 0.1 &&
                          equations.peclet(0) < 3 && estimator.least_margin() > 0.5;
  plan_centre(indicators, accuracy, mode, field, kept, is_regular);
  for (int e = 1; e < (is_cut_short ? kept - 1 : kept); ++e) {
    // A wrong outer condition leaves a layer at the end of the mesh, which goes when the mesh is extended.
    const bool is_provisional = e == kept - 1 && far_field_error > 0.01;
    const bool has_layer =
        is_provisional && extends && e == nodes.elements() - 1 && indicators[e].error < far_field_error;
    plan_element(indicators, field, e, has_layer ? 1 : needed(indicators[e], accuracy, mode),
                 mode == Mode::refine || is_provisional);
  }

  far_field_.assign(1, {FarField::weak(equations.problem().model, field.breaks[kept], end.x, end.q), {}});
  if (extends) test.extend(field.breaks[kept], end.q, far_field_error, far_field_);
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
    plan_.start(outer - std::log(1.2 * count), knots_);
    const double start = plan_.end();
    for (int part = 1; part <= 3; ++part) {
      const double from = plan_.end();
      const double to = part == 3 ? outer : std::lerp(start, outer, part / 3.0);
      const double of_series = kSeriesSpacing * count * (std::exp(to - outer) - std::exp(from - outer));
      plan_.add(to, std::max(of_series, (to - from) / (kCentralSpacing * accuracy.folds_per_element())),
                part == 3 && mode == Mode::refine);
    }
    return;
  }
  if (count > 1) {
    first -= std::log(
        std::min(kMostCentralShrinkage, indicators[0].is_resolved() ? 1.1 * count * count : kInfinity));
  } else if (mode == Mode::redistribute && kept > 2 && count < 0.6 &&
             needed(indicators[1], accuracy, mode) < 0.6 && field.breaks[2] - first > 0.2) {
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
  const bool is_poor = indicators[e].error > 0 && (e == 0 || count > 1.5) && indicators[e].roughness > 1e-3;
  const double inner_step = is_poor && inner_jump > 0.5 * outer_jump ? kGrading * width(e - 1) : kInfinity;
  const double outer_step = is_poor && outer_jump > 0.5 * inner_jump ? kGrading * width(e + 1) : kInfinity;

  for (double step = inner_step; step < 0.4 * spacing; step *= kGrading) plan_.add(from + step, 1, true);
  double step = outer_step;
  while (step * kGrading < 0.4 * spacing) step *= kGrading;
  for (; step >= 0.99 * outer_step && step < 0.4 * spacing; step /= kGrading) {
    plan_.add(to - step, std::max(1.0, (to - step - plan_.end()) / spacing), true);
  }
  plan_.add(to, plan_.end() == from ? count : std::max(1.0, (to - plan_.end()) / spacing), keep);
}

void Remesher::transfer(const Nodes& nodes, const Field& from, int kept, const Problem& problem) {
  const Element& reference = element();
  next_.fit_unknowns();
  next_.amplitude() = from.amplitude();

  // Walking inward, q is held as `base` + a rise within one old element, with `base` counted from the outer
  // end of the new element. No difference of two large values is then ever taken.
  const double old_end = from.breaks[kept];
  const double old_outer = nodes.at(kept - 1, kDegree).q;
  const Sample first = nodes.at(0, 1);
  const double first_t = next_.breaks[1] < from.breaks[1] ? from.log_radius(0, reference.xi[1]) : -kInfinity;
  int old = kept - 1;
  double base = 0;
  const auto height = [&](double t) {
    if (t > old_end) return -increment_on(far_field_, old_end, t);
    for (; old > 0 && t <= from.breaks[old]; --old) base += from.increment(old, 0);
    // Inside its first node the old polynomial need not be level at the centre, and q′/x would then blow up.
    if (old == 0 && t < first_t && !problem.source->has_cusp()) {
      return from.increment(0, 1) + increment_toward_centre(problem.model, first, std::exp(t));
    }
    return nodes.increment_at(old, from.coordinate(old, t));
  };

  next_.outer() = next_.breaks.back() > old_end ? value_on(far_field_, next_.breaks.back())
                                                : old_outer + height(next_.breaks.back());
  for (int e = next_.elements() - 1; e >= 0; --e) {
    if (next_.breaks[e] >= old_end) {
      fill_from(far_field_, e, next_);
      continue;
    }
    const double start = height(next_.breaks[e + 1]);
    if (e > 0 && next_.breaks[e] == from.breaks[old] && next_.breaks[e + 1] == from.breaks[old + 1]) {
      for (int j = 0; j < kDegree; ++j) next_.increment(e, j) = from.increment(old, j);
      continue;
    }
    if (old > 0 && next_.breaks[e] >= from.breaks[old] && next_.breaks[e + 1] <= from.breaks[old + 1]) {
      const Series series = nodes.series(old);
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
