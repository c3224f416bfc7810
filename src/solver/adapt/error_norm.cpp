#include "solver/adapt/error_norm.hpp"

#include <algorithm>

#include "solver/adapt/centre.hpp"
#include "solver/adapt/heavy_norm.hpp"

namespace screenmap {
namespace {

/// Within one element the scale is at least this share of the greatest slope, since q′ may pass through zero.
constexpr double kLeastShareOfSlope = 0.01;
/// q′ is held from this share of the innermost screening radius, since that radius is only roughly known.
constexpr double kShareOfInnermostRadius = 0.3;
/// Inside the innermost output an element may spend this share of q's tolerance, since the errors of several
/// add up.
constexpr double kShareOfInnerField = 0.1;
/// On the way along a branch only q matters and no output is read, so an element may spend this greater
/// share.
constexpr double kShareOfFieldOnPath = 0.3;
/// Where the terms of the equation cancel by more than this factor, the output `slope` loses digits that q′
/// keeps.
constexpr double kHarmlessCancellation = 3;
/// `slope` loses no more than this factor, since from there it is read off the polynomial instead.
constexpr double kMostCancellation = 10;
/// Z_r is held to this many tolerances in the end, since `min_Z_radial` is an output.
constexpr double kFinalZTolerances = 2;
/// On the way along a branch Z_r only sets the steps, and is held to this many tolerances.
constexpr double kPathZTolerances = 5;
/// From this Péclet number on, errors are carried downstream faster than they diffuse away.
constexpr double kCarryingPeclet = 0.3;
/// The Péclet number up to which the place where a flow starts counts as resolved.
constexpr double kPecletAtSource = 2;
/// The error, in tolerances, that makes the Remesher shrink the central element about as far as it can at
/// once.
constexpr double kDemandsSplit = 1e5;
/// Z_r at the centre can be compared between nodes while rounding is under this share of what would use it
/// up.
constexpr double kQuietShareOfFold = 1e-3;
/// An element this far above the floor is not affected by it, and spares its evaluation.
constexpr double kClearOfFloor = 1e3;

/// Whether the term e q′² carries the field away to both sides of a place in element `e` where V″ has lost
/// half of its value. Only diffusion then holds the field there, and the branch may turn.
bool is_sonic_source(const Discretisation& equations, int e) {
  const Model& model = equations.problem().model;
  const Sample inner = equations.nodes().at(e, 0);
  const Sample outer = equations.nodes().at(e, kDegree);
  return inner.p * outer.p <= 0 && equations.known_sign(e) == 0 && model.operators(outer).advection() > 0 &&
         model.softens(inner.q) && model.potential_slope(inner.q).first < 0.5 * model.mass2();
}

SCREENMAP_KERNEL void rough_scales(std::span<const NodeBlock> nodes, std::span<const MeasureBlock> measures,
                                   const Accuracy& accuracy, std::span<double> scales) {
  Lanes peaks{};
  for (const MeasureBlock& block : measures) peaks = lanes::max(peaks, block.peak_flux);
  const double floor = accuracy.floor * lanes::greatest(peaks);
  for (std::size_t b = 0; b < nodes.size(); ++b) {
    const MeasureBlock& block = measures[b];
    const Lanes inverse_x = nodes[b].inverse_x[kDegree];
    Lanes scale = lanes::max(block.least_slope, kLeastShareOfSlope * block.greatest_slope);
    scale = lanes::max(scale, floor * nodes[b].dx[kDegree] * inverse_x * inverse_x);
    scale = lanes::min(scale, (accuracy.is_final ? kFinalZTolerances : kPathZTolerances) * block.fold_slope);
    lanes::store(&scales[b * kLanes], scale + kTiny);
  }
}

/// Two passes away from the element of the greatest flux within the source.
struct ErrorNorm {
  const Discretisation& equations;
  const Accuracy& accuracy;
  const ElementMeasures& measures;
  /// The flux may grow outward by many decades, and all of that growth hangs on the flux at the source. So
  /// the peaks in here are those so far, or those within the source.
  OuterRadius so_far;
  std::span<ErrorIndicator> indicators;

  const Nodes& nodes = equations.nodes();
  const double innermost_radius = accuracy.is_final ? innermost_screening_radius(equations) : kInfinity;
  const double inner = std::min(accuracy.inner, kShareOfInnermostRadius* innermost_radius);
  int peak_element = 0;
  double inner_flux = 0;  ///< at `inner`
  double ringing =
      0;  ///< the flux under which the field is only ringing, past an element that is not resolved

  [[nodiscard]] double outer_x(int e) const { return nodes.get(&NodeBlock::x, e, kDegree); }
  [[nodiscard]] double field_size(int e) const {
    return std::max(std::abs(nodes.at(e, 0).q), std::abs(nodes.at(e, kDegree).q));
  }
  [[nodiscard]] double slope_per_flux(int e) const {
    const double inverse_x = nodes.get(&NodeBlock::inverse_x, e, kDegree);
    return nodes.get(&NodeBlock::dx, e, kDegree) * inverse_x * inverse_x;
  }

  void take_in_peaks(int e) {
    so_far.peak_flux = std::max(so_far.peak_flux, indicators[e].peak_flux);
    so_far.peak_energy = std::max(so_far.peak_energy, nodes.at(e, kDegree).energy());
  }

  void find_peak_within_source() {
    so_far.peak_flux = so_far.peak_energy = 0;
    // A field that saturates may be level all through the source, and start to fall only in the tail of its
    // edge.
    const auto is_within = [&](int e) {
      return equations.problem().model.strong_field().saturates ||
             !equations.problem().source->is_past_core(nodes.get(&NodeBlock::x, e, 0));
    };
    for (int e = 0; e < nodes.elements() && is_within(e); ++e) {
      if (indicators[e].peak_flux > so_far.peak_flux) peak_element = e;
      take_in_peaks(e);
      if (outer_x(e) <= inner) inner_flux = outer_x(e) * outer_x(e) * std::abs(nodes.at(e, kDegree).p);
    }
  }

  /// Where e q′² carries information outward, all that lies beyond hangs on this element, however faint.
  [[nodiscard]] bool is_upstream(int e) const {
    return e <= peak_element && equations.peclet(e) > kCarryingPeclet &&
           equations.problem()
                   .model.operators(rectified(nodes.at(e, kDegree / 2), equations.known_sign(e)))
                   .advection() > 0;
  }

  /// `floor` is the flux below which errors are measured absolutely.
  [[nodiscard]] double scale_of(int e, double floor, bool upstream) const {
    const double least = upstream ? 0 : floor * slope_per_flux(e);
    const double greatest = measures(&MeasureBlock::greatest_slope, e);
    const double field = std::abs(nodes.at(e, 0).q);
    double scale =
        e == 0 ? std::max(greatest * std::min(1.0, inner / outer_x(e)), least)
               : std::max({measures(&MeasureBlock::least_slope, e), kLeastShareOfSlope * greatest, least});
    if (accuracy.is_final)
      scale /= std::clamp(measures(&MeasureBlock::cancellation, e) / kHarmlessCancellation, 1.0,
                          kMostCancellation);
    // No output is read here, so the element matters only through q and through the flux that it passes on.
    if (outer_x(e) <= inner && !upstream)
      scale = std::max(scale, std::min(inner_flux * slope_per_flux(e), kShareOfInnerField * field));
    // On the way along a branch q is what matters. Holding q′ too would chase the kink that K-mouflage makes
    // wherever q′ changes sign.
    if (!accuracy.is_final && equations.known_sign(e) == 0 && !(upstream && e == 0))
      scale = std::max(scale, kShareOfFieldOnPath * std::min(field_size(e), greatest / equations.peclet(e)));
    // However little flux there is near the centre, q itself may hang on it.
    if (e <= peak_element) scale = std::min(scale, std::max(field, greatest));
    return std::min(scale, (accuracy.is_final ? kFinalZTolerances : kPathZTolerances) *
                               measures(&MeasureBlock::fold_slope, e));
  }

  /// In tolerances, the error that element `e` may have however smooth it looks.
  [[nodiscard]] double hidden_error(int e, bool upstream) const {
    // If diffusion is not resolved where a flow starts, nothing fixes q there.
    const double peclet = equations.peclet(e);
    const bool starts_flow = e == 0 ? upstream : peclet > 1 && is_sonic_source(equations, e);
    double error = starts_flow ? std::pow(peclet / kPecletAtSource, 4) : 0;
    if (e > 0) return error;
    const bool hides_radius =
        innermost_radius < std::min(outer_x(0), accuracy.inner) && outer_x(0) > 1 / kHorizon;
    if (hides_radius || peak_may_hide_fold(equations, accuracy)) error = std::max(error, kDemandsSplit);
    if (accuracy.is_final && error_at_tip(equations) > accuracy.tolerance)
      error = std::max(error, kDemandsSplit);
    if (indicators[0].noise < kQuietShareOfFold * measures(&MeasureBlock::fold_slope, 0))
      error = std::max(error, central_unevenness(equations, measures(&MeasureBlock::margin, 0)));
    return error;
  }

  [[gnu::always_inline]] void set(int e, double floor) {
    ErrorIndicator& indicator = indicators[e];
    const bool upstream = is_upstream(e);
    indicator.scale = std::max({scale_of(e, floor, upstream), ringing * slope_per_flux(e),
                                indicator.noise / accuracy.tolerance, kTiny});
    indicator.error = std::max(measures(&MeasureBlock::slope_error, e) / indicator.scale,
                               accuracy.tolerance * hidden_error(e, upstream));
    if (!indicator.is_resolved() && indicator.error > accuracy.tolerance &&
        !HeavyNorm::applies(equations.problem(), accuracy))
      ringing = std::max(ringing, kLeastShareOfSlope * indicator.peak_flux);
  }

  void apply() {
    find_peak_within_source();
    for (int e = peak_element; e >= 0; --e) {
      const bool holds_radius = nodes.at(e, 0).x <= innermost_radius && innermost_radius < accuracy.inner;
      set(e, holds_radius ? 0 : accuracy.floor * so_far.peak_flux);
    }
    ringing = 0;
    for (int e = peak_element; e < nodes.elements(); ++e) {
      take_in_peaks(e);
      const bool is_clear = accuracy.is_final && kLeastShareOfSlope * indicators[e].peak_flux >
                                                     kClearOfFloor * accuracy.floor * so_far.peak_flux;
      set(e,
          is_clear ? 0 : so_far.floor(outer_x(e), std::copysign(field_size(e), nodes.at(e, kDegree / 2).q)));
    }
  }
};

}  // namespace

void fill_rough_scales(const Discretisation& equations, const Accuracy& accuracy,
                       const ElementMeasures& measures, std::span<double> scales) {
  rough_scales(equations.nodes().blocks(), measures.blocks(), accuracy, scales);
}

void apply_error_norm(const Discretisation& equations, const Accuracy& accuracy,
                      const ElementMeasures& measures, const OuterRadius& outer,
                      std::span<ErrorIndicator> indicators) {
  ErrorNorm{equations, accuracy, measures, outer, indicators}.apply();
}

}  // namespace screenmap
