#include "solver/adapt/heavy_norm.hpp"

#include <algorithm>

#include <utility>

#include "solver/model/plane_layer.hpp"

#include "solver/model/plane_layer.hpp"

namespace screenmap {
namespace {

using Stretch = HeavyNorm::Stretch;

/// An element is near the wall under this gap.
constexpr double kNearWall = 0.1;
/// A field is heavy from this m x on, where an error fades long before it reaches another radius.
constexpr double kHeavy = 1e3;
/// An element is stiff from this m Δx on, where its polynomial cannot follow a layer.
constexpr double kStiffElement = 40;
/// The share of q's tolerance that one element may spend, since the errors of several add up.
constexpr double kShareOfField = 0.3;
/// Outside a jump q may leave a wall as a small power of the distance, which no mesh follows to the
/// tolerance. An element of a table may be wrong by this share of q, if that fades before it reaches an
/// output.
constexpr double kMostErrorOfField = 3e-3;
/// The series of such a power falls so slowly that its next term is only this share of the error.
constexpr double kShareBesideJump = 0.03;
/// An element many Compton lengths wide does not damp an error exponentially, but by at least (m Δx)² over
/// this.
constexpr double kDiscreteFading = 100;
/// Between two nodes, V″ Δx² passes 1 and falls by at least this factor where the field leaves the wall
/// abruptly.
constexpr double kAbruptFall = 30;
/// The flux of an element may exceed that at its nodes by this many times its truncation, which is only an
/// estimate.
constexpr double kTruncationsInPeak = 3;
/// A smooth peak between two nodes exceeds them by at most this share of the element's range.
constexpr double kRiseBetweenNodes = 0.03;

/// An element shows a layer if it is no wider than so many of its widths.
constexpr double kWidthsShown = 8;
/// The layer at a row has died away, to about 1e-11, within this many Compton lengths.
constexpr double kLengthsOfLayer = 25;
/// From this m x on, the rounding of x blurs that layer too much for an output to be placed in it.
constexpr double kBlurredLayer = 1e11;
/// In ln x, or relative to that. An element is not split under this width, which is that of the one that
/// stands for a jump.
constexpr double kThinnestElement = 5e-13;

/// The first element in a layer spans this many Compton lengths, which it follows to the default tolerance.
constexpr double kLengthsOfFirstElement = 1.5;
/// Outside a surface the first element is at most this share of the one that it replaces, which is where that
/// has its first node.
constexpr double kMostShareAtSurface = 0.05;

/// The first output from `inner` on; infinite if there is none.
double next_output(const Accuracy& accuracy, double inner) {
  double next = accuracy.probe >= inner && accuracy.probe > 0 ? accuracy.probe : kInfinity;
  if (accuracy.radii == nullptr) return next;
  const auto found = std::ranges::lower_bound(*accuracy.radii, inner);
  return found == accuracy.radii->end() ? next : std::min(next, *found);
}

/// V″/Z_r at rest, at each node.
NodeArray masses2(const Discretisation& equations, int e) {
  const double z = std::max(1.0, equations.problem().model.at_rest(equations.nodes().at(e, 0).q).z_at_rest());
  NodeArray values{};
  for (int j = 0; j < kNodes; ++j)
    values[j] = equations.terms()[e / kLanes].curvature[e == 0 && j == 0 ? 1 : j][e % kLanes] / z;
  return values;
}

int find_contact(const NodeArray& mass2, double width) {
  const double pinned = kNodes * kNodes / (width * width);
  for (int j = kDegree - 1; j >= 0; --j) {
    const auto [least, greatest] = std::minmax(mass2[j], mass2[j + 1]);
    if (least < pinned && greatest > std::max(pinned, kAbruptFall * least)) return j;
  }
  return -1;
}

/// The error that element `e` has however smooth it looks.
double hidden_error(const Discretisation& equations, std::span<const ErrorIndicator> indicators, int e) {
  const Nodes& nodes = equations.nodes();
  const Sample first = nodes.at(e, 1);
  // Toward a cusp the gap closes as a low power of x, and all of it may do so inside the first node.
  if (e == 0)
    return equations.problem().model.wall() && equations.problem().source->is_peaked() &&
                   masses2(equations, 0)[1] * first.x * first.x > 1
               ? std::abs(equations.problem().model.gap(first.q))
               : 0;
  // A break that the wall holds takes up a jump of q′, which stands for a kink somewhere within its share of
  // the element.
  const int contact = indicators[e].contact;
  const int end = contact == 0 ? e : e + 1;
  if ((contact != 0 && contact != kDegree - 1) || end == nodes.elements()) return 0;
  return indicators[end].jump * element().weight[0] * nodes.get(&NodeBlock::dx, e, contact) /
         indicators[e].scale;
}

/// One use of the norm.
struct Relaxation {
  const Discretisation& equations;
  const Accuracy& accuracy;
  const ElementMeasures& measures;
  std::span<ErrorIndicator> indicators;
  std::span<Stretch> stretches;
  std::span<const ThinLayer> layers;

  const Nodes& nodes = equations.nodes();
  const Model& model = equations.problem().model;
  const int elements = nodes.elements();
  const bool is_table = !equations.problem().source->rows().empty();
  std::span<const double> breaks = equations.breaks();

  /// Whether the field at `x` is that of a layer, and not the mesh's.
  [[nodiscard]] bool is_given_by_layer(double x) const {
    return std::ranges::any_of(layers, [&](const ThinLayer& layer) { return layer.gives_field_at(x); });
  }

  [[nodiscard]] bool has_output(double inner, double outer) const {
    double x = next_output(accuracy, inner);
    while (x <= outer && is_given_by_layer(x)) x = next_output(accuracy, std::nextafter(x, kInfinity));
    return x <= outer;
  }

  void measure() const {
    double range = kInfinity;
    for (int e = 0; e < elements; ++e) {
      const Sample inner = nodes.at(e, 0);
      const Sample outer = nodes.at(e, kDegree);
      const double width = outer.x - inner.x;
      const NodeArray mass2 = masses2(equations, e);
      const auto [least, greatest] = std::ranges::minmax(mass2);
      const auto mass = [](double square) { return std::sqrt(std::max(0.0, square)); };
      range = std::min({outer.x, 1 / mass(greatest), range + width});
      const double folds = mass(least) * width;
      stretches[e] = {
          .inner = inner.x,
          .outer = outer.x,
          .inner_mass = mass(mass2[1]),
          .outer_mass = mass(mass2[kDegree - 1]),
          .least_mass = mass(least),
          .range = range,
          .fading = 1 + folds * folds / kDiscreteFading + std::min(folds, 3.0),
          .is_near_wall = model.wall() && std::min(model.gap(inner.q), model.gap(outer.q)) < kNearWall,
          .is_stiff = accuracy.is_selective && folds > kStiffElement,
          .holds_output = has_output(inner.x, outer.x)};
      indicators[e].contact = model.wall() ? find_contact(mass2, width) : -1;
    }
    // A kink at a break may lie on either side of it.
    for (int e = 1; e < elements; ++e) {
      int& inside = indicators[e - 1].contact;
      int& outside = indicators[e].contact;
      if (outside == 0 && inside < 0 && e > 1) inside = kDegree - 1;
      if (inside == kDegree - 1 && outside < 0) outside = 0;
    }
  }

  /// Whether the jump of q′ at the inner end of element `e` is a layer that is left unresolved, and so no
  /// error.
  [[nodiscard]] bool has_true_jump(int e) const {
    if (e == 0 || e == elements || !is_table || !accuracy.is_selective) return false;
    const double x = stretches[e].inner;
    const double lighter = std::min(stretches[e - 1].outer_mass, stretches[e].inner_mass);
    const double heavier = std::max(stretches[e - 1].outer_mass, stretches[e].inner_mass);
    if (heavier * x < thinness_of_plane(accuracy)) return false;
    const double reach = kLengthsOfLayer / heavier;
    if (heavier * x < kBlurredLayer && has_output(x - reach, x + reach)) return false;
    const auto is_in_doubt = [&](const ThinLayer& layer) {
      return layer.kind == ThinLayer::Flux::resolvable &&
             std::abs(layer.t - breaks[e]) < kLengthsOfLayer * layer.width && heavier * x < kBlurredLayer;
    };
    return (stretches[e - 1].is_stiff || stretches[e].is_stiff || lighter > kBlurredLayer) &&
           std::ranges::none_of(layers, is_in_doubt);
  }

  /// Leaves such jumps out of the errors of the elements beside them.
  void discount_true_jumps() const {
    bool at_inner_end = false;
    for (int e = 0; e < elements; ++e) {
      const bool at_outer_end = has_true_jump(e + 1);
      if (std::exchange(at_inner_end, at_outer_end) || at_outer_end) {
        ErrorIndicator& indicator = indicators[e];
        const double whole = measures(&MeasureBlock::slope_error, e);
        const double own = e == 0 ? std::abs(nodes.get(&NodeBlock::q_xi, 0, 0)) : 0;
        const double share =
            std::min(1.0, std::max(own, measures(&MeasureBlock::truncation, e)) / (whole + kTiny));
        indicator.error *= share;
        indicator.roughness *= share;
      }
    }
  }

  [[nodiscard]] double flux_per_slope(int e) const {
    return stretches[e].outer * stretches[e].outer * nodes.get(&NodeBlock::inverse_dx, e, kDegree);
  }

  /// The first element that overlaps a stretch of ln x, and the one after the last.
  [[nodiscard]] std::pair<int, int> elements_between(double inner, double outer) const {
    const auto place = [&](double t) {
      return static_cast<int>(std::ranges::lower_bound(breaks.subspan(1), t) - breaks.begin());
    };
    return {place(inner) - 1, std::min(place(outer), elements)};
  }

  void mark_exact_layers() const {
    for (const ThinLayer& layer : layers) {
      if (layer.kind != ThinLayer::Flux::exact) continue;
      const double reach =
          std::max(kLengthsOfLayer * layer.width, kThinnestElement * std::max(1.0, std::abs(layer.t)));
      // Beyond the source the flux only falls.
      const bool is_last = equations.problem().source->is_past_core(std::exp(layer.t)) && is_table;
      for (auto [e, end] = elements_between(layer.t - reach, is_last ? kInfinity : layer.t + reach); e < end;
           ++e)
        indicators[e].is_in_layer = true;
    }
  }

  /// Marks the elements whose flux may reach the least that the peak can be. Those that hide a layer get an
  /// error to match.
  void find_peak() const {
    double least_peak = 0;
    for (int e = 0; e < elements; ++e) {
      const double error =
          indicators[e].roughness * measures(&MeasureBlock::greatest_slope, e) * flux_per_slope(e);
      if (!indicators[e].is_in_layer)
        least_peak = std::max(least_peak, indicators[e].peak_flux - kTruncationsInPeak * error);
    }
    for (const ThinLayer& layer : layers)
      least_peak = std::max(least_peak,
                            layer.flux / (layer.kind == ThinLayer::Flux::exact ? 1 : ThinLayer::kRoughness));
    for (int e = 0; e < elements; ++e) {
      const double range =
          measures(&MeasureBlock::greatest_slope, e) - measures(&MeasureBlock::least_slope, e);
      const double spare =
          kTruncationsInPeak * measures(&MeasureBlock::truncation, e) + kRiseBetweenNodes * range;
      stretches[e].may_hold_peak =
          !indicators[e].is_in_layer && indicators[e].peak_flux + spare * flux_per_slope(e) >= least_peak;
    }
    for (const ThinLayer& layer : layers) {
      if (layer.kind != ThinLayer::Flux::resolvable || ThinLayer::kRoughness * layer.flux < least_peak)
        continue;
      for (auto [e, end] = elements_between(layer.t - layer.width, layer.t + layer.width); e < end; ++e) {
        if (e == 0 || breaks[e + 1] - breaks[e] < kWidthsShown * layer.width) continue;
        stretches[e].may_hold_peak = true;
        indicators[e].error = std::max(indicators[e].error, 1.0);
        (layer.t - breaks[e] < breaks[e + 1] - layer.t ? indicators[e].inner_focus
                                                       : indicators[e].outer_focus) = {layer.t, layer.width};
      }
    }
  }

  /// Finds what each element allows the others, and carries that both ways.
  void carry_allowances() const {
    const double floor =
        accuracy.floor * std::ranges::max(indicators, {}, &ErrorIndicator::peak_flux).peak_flux;
    for (int e = 0; e < elements; ++e) {
      Stretch& stretch = stretches[e];
      const bool is_heavy = stretch.is_near_wall || stretch.is_stiff ||
                            (accuracy.is_selective && stretch.least_mass * stretch.inner > kHeavy);
      stretch.is_relaxed = e > 0 && is_heavy && !stretch.may_hold_peak && !stretch.holds_output;
      const double of_field =
          kShareOfField * std::max(std::abs(nodes.at(e, 0).q), std::abs(nodes.at(e, kDegree).q));
      const double length = std::max(0.5 * (stretch.outer - stretch.inner), stretch.range);
      const double of_slope = indicators[e].scale * 2 * length / (stretch.outer - stretch.inner);
      stretch.allowed = std::max(stretch.is_relaxed || !is_heavy ? of_field : std::min(of_field, of_slope),
                                 floor * stretch.range / (stretch.outer * stretch.outer));
    }
    const auto pass = [](const Stretch& stretch, double& carried) {
      return std::exchange(
          carried, std::min(stretch.is_relaxed ? kInfinity : stretch.allowed, carried * stretch.fading));
    };
    double carried = kInfinity;
    for (Stretch& stretch : stretches) stretch.from_inside = pass(stretch, carried);
    // The far field takes an error at the end of the mesh to the outputs beyond.
    const Stretch& last = stretches.back();
    const double beyond = next_output(accuracy, last.outer) - last.outer;
    carried =
        std::isinf(beyond)
            ? kInfinity
            : std::max(kShareOfField * std::abs(nodes.outermost().q),
                       floor * last.range * std::exp(model.mass() * beyond) / (last.outer * last.outer));
    for (int e = elements - 1; e >= 0; --e) stretches[e].from_outside = pass(stretches[e], carried);
  }

  /// |λ s| at a node.
  [[nodiscard]] double pull(int e, int j) const {
    return equations.amplitude() * std::abs(shape_at(nodes.blocks()[e / kLanes], j)[e % kLanes]);
  }

  /// The error of q that a jump of q′ stands for, at an end that a stiff element shares with one that is not.
  /// It is a layer that is missing. Next to a wall only the source bends that, over many Compton lengths.
  [[nodiscard]] double error_at_end(int e, int neighbour) const {
    if (neighbour < 0 || neighbour == elements || stretches[neighbour].is_stiff) return 0;
    const Stretch& stretch = stretches[e];
    const bool is_inner = neighbour < e;
    const double jump = indicators[std::max(e, neighbour)].jump;
    const double width = std::max(
        1 / (is_inner ? stretch.inner_mass : stretch.outer_mass),
        stretch.is_near_wall ? std::min(jump / pull(e, is_inner ? 0 : kDegree), stretch.outer - stretch.inner)
                             : 0);
    return jump * width / (is_inner ? stretch.from_inside : stretch.from_outside);
  }

  void relax(int e) const {
    const Stretch& stretch = stretches[e];
    ErrorIndicator& indicator = indicators[e];
    const double per_field = std::min(1.0, 0.5 * (stretch.outer - stretch.inner) / stretch.range);
    const double passed = std::min(stretch.from_inside, stretch.from_outside) *
                          (!stretch.is_stiff && has_true_jump(e) ? kShareBesideJump : 1);
    const bool is_loose = accuracy.is_selective && (is_table || stretch.is_stiff);
    double scale =
        std::min(stretch.allowed * (is_loose ? kMostErrorOfField / accuracy.tolerance : 1), passed) *
        per_field;
    // In an element that is too thin to move q, an error of q′ may still pin a core's edge, which is worth
    // q′²/(2 λ s).
    if (const double density = pull(e, kDegree / 2); is_table && stretch.is_near_wall && density > 0)
      scale = std::min(scale, std::sqrt(2 * density * passed / accuracy.tolerance) *
                                  nodes.get(&NodeBlock::dx, e, kDegree / 2));
    if (stretch.is_relaxed && scale > indicator.scale)
      indicator.error *= std::exchange(indicator.scale, scale) / scale;
    indicator.error = std::max(indicator.error, hidden_error(equations, indicators, e));
    if (stretch.is_relaxed && stretch.is_stiff) {
      // Its nodes are right even where its polynomial is not, so it passes on only what is left of that error
      // at its far end.
      const double slope_error = indicator.roughness * measures(&MeasureBlock::greatest_slope, e);
      indicator.error = std::max({std::min(indicator.error, slope_error / (stretch.fading * passed)),
                                  error_at_end(e, e - 1), error_at_end(e, e + 1)});
    }
    if (is_table && breaks[e + 1] - breaks[e] < kThinnestElement * std::max(1.0, std::abs(breaks[e + 1])))
      indicator.error = 0;
  }

  /// Says where in an element of a table its error lies, which spares the Remesher many rounds.
  void focus(int e) const {
    const Stretch& stretch = stretches[e];
    ErrorIndicator& indicator = indicators[e];
    if (indicator.inner_focus.width > 0 || indicator.outer_focus.width > 0) return;
    if (!stretch.is_stiff) {
      // The field leaves a wall at the last row.
      if (stretches[e - 1].is_stiff && stretch.is_near_wall &&
          equations.problem().source->is_past_core(stretch.inner) &&
          !equations.problem().source->is_past_core(stretches[e - 1].inner))
        indicator.inner_focus = {
            breaks[e], std::max(kThinnestElement,
                                (breaks[e + 1] - breaks[e]) *
                                    std::min(kMostShareAtSurface, accuracy.tolerance / indicator.error))};
      return;
    }
    const double output = stretch.holds_output ? next_output(accuracy, stretch.inner) : kNaN;
    const auto at_end = [&](int end, double x, double mass) {
      const double slope_error = indicator.roughness * measures(&MeasureBlock::greatest_slope, e);
      const bool has_layer =
          end < elements && indicators[end].jump * nodes.get(&NodeBlock::dx, e, kDegree / 2) > slope_error;
      // An output that is clear of the layer needs only a buffer.
      const bool is_clear = std::abs(output - x) > kLengthsOfLayer / mass;
      const double width = is_clear ? 0.5 * std::abs(output - x) : kLengthsOfFirstElement / mass;
      const bool is_wanted = has_layer && (!has_true_jump(end) || is_clear ||
                                           error_at_end(e, end == e ? e - 1 : end) > accuracy.tolerance);
      return ErrorIndicator::Focus{breaks[end], is_wanted ? std::max(kThinnestElement, width / x) : 0};
    };
    indicator.inner_focus = at_end(e, stretch.inner, stretch.inner_mass);
    indicator.outer_focus = at_end(e + 1, stretch.outer, stretch.outer_mass);
  }
};

}  // namespace

bool is_worth_selecting(const Problem& problem) {
  const auto& [model, source] = problem;
  return (model.strong_field().saturates || (model.has_potential() && !source->rows().empty())) &&
         has_wells(problem);
}

void HeavyNorm::relax(const Discretisation& equations, const Accuracy& accuracy,
                      const ElementMeasures& measures, std::span<ErrorIndicator> indicators) {
  const Problem& problem = equations.problem();
  stretches_.resize(indicators.size());
  if (accuracy.is_selective) find_thin_layers(equations, accuracy, layers_);
  const Relaxation relaxation{equations, accuracy, measures, indicators, stretches_, layers_};
  relaxation.measure();
  relaxation.discount_true_jumps();
  relaxation.mark_exact_layers();
  if (accuracy.is_final && !problem.model.has_trivial_solution()) relaxation.find_peak();
  relaxation.carry_allowances();
  for (int e = 0; e < relaxation.elements; ++e) {
    relaxation.relax(e);
    if (e > 0 && relaxation.is_table && accuracy.is_selective && indicators[e].error > accuracy.tolerance)
      relaxation.focus(e);
  }
}

}  // namespace screenmap
