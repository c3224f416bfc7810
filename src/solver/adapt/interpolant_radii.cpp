/// The peaks and the screening radii of an Interpolant.

#include <boost/math/tools/toms748_solve.hpp>

#include "solver/adapt/centre.hpp"
#include "solver/adapt/minimum.hpp"

namespace screenmap {
namespace {

/// An element whose greatest nodal flux is under this share of the peak cannot hold the peak between its
/// nodes.
constexpr double kNearPeak = 0.8;
/// A resolved field does not reach unit strength between nodes that have under this.
constexpr double kWeakNodes = 0.8;
/// A screening radius is located to this share of the tolerance.
constexpr double kRadiusShare = 0.01;
/// The ξ that stands in for the centre, where q′/x is 0/0.
constexpr double kBesideCentre = -0.999;

/// The outermost element, up to `e`, in which an operator is not weak at some node; else the central one.
SCREENMAP_KERNEL int outermost_strong(const Discretisation& equations, double Strengths::*which, int e) {
  const Model& model = equations.problem().model;
  for (int b = e / kLanes; b >= 0; --b) {
    Lanes greatest{};
    for (int j = 0; j < kNodes; ++j) {
      const auto operators = model.operators(equations.nodes().blocks()[b], equations.terms()[b], j);
      greatest = lanes::max(greatest, operators.strength(which));
    }
    for (int lane = std::min(kLanes - 1, e - b * kLanes); lane >= 0; --lane) {
      if (greatest[lane] >= kWeakNodes) return b * kLanes + lane;
    }
  }
  return 0;
}

}  // namespace

double Interpolant::peak_field() const {
  if (problem_.source->is_monotone()) return centre();
  double peak = 0;
  for (int e = 0; e < elements_; ++e) {
    for (int j = 0; j < kDegree; ++j) peak = std::max(peak, std::abs(nodes_.get(&NodeBlock::q, e, j)));
  }
  return peak;
}

Extent Interpolant::extent(bool with_gradients) const {
  const auto greatest = [&](double bound, const auto& size) {
    return -least(
        -bound, [&](int e, int j) { return -size(node(e, j)); },
        [&](int e, double xi) { return -size(sample(e, xi)); });
  };
  Extent extent{0, centre()};
  if (!problem_.source->is_monotone()) {
    extent = {-greatest(std::max(0.0, -centre()), [](const Sample& at) { return -at.q; }),
              greatest(std::max(0.0, centre()), [](const Sample& at) { return at.q; })};
  }
  if (!with_gradients) return extent;
  const Sample innermost = at(std::log(Extent::kInnermost), Extent::kInnermost, 0).sample;
  // At the tip of a cusp q′ is zero if that is shallower than 1/x, and may have no bound if it is steeper.
  const double gamma = problem_.source->cusp_slope();
  const double watched = gamma > 1 ? Extent::kInnermost : 0;
  extent.gradient = greatest(gamma < 1 ? 0 : std::abs(gamma > 1 ? innermost.p : nodes_.at(0, 0).p),
                             [&](const Sample& at) { return at.x < watched ? 0 : std::abs(at.p); });
  extent.curvature = greatest(std::abs(innermost.p) / innermost.x, [](const Sample& at) {
    return std::abs(at.p) / std::max(at.x, Extent::kInnermost);
  });
  for (const ThinLayer& layer : layers_) {
    if (layer.kind == ThinLayer::Flux::resolvable) continue;
    const double x = std::exp(layer.t);
    extent.gradient = std::max(extent.gradient, layer.flux / (x * x));
    extent.curvature = std::max(extent.curvature, layer.flux / (x * x * std::max(x, Extent::kInnermost)));
  }
  return extent;
}

double Interpolant::peak_flux() const {
  const auto depth = [](const Sample& at) { return -at.x * at.x * std::abs(at.p); };
  const auto shown = [](const ErrorIndicator& indicator) {
    return indicator.is_in_layer ? 0 : indicator.peak_flux;
  };
  double highest =
      shown(layers_.empty() ? indicators_[peak_element_] : std::ranges::max(indicators_, {}, shown));
  // The mass of a void may converge so slowly that the flux is still growing where any mesh must end.
  if (far_field_.x > kHorizon && !problem_.model.has_potential()) {
    const double rest = problem_.source->total_mass() - problem_.source->enclosed(far_field_.x).mass;
    highest = std::max(
        highest, std::abs(far_field_.x * far_field_.x * nodes_.outermost().p - field_.amplitude() * rest));
  }
  for (const ThinLayer& layer : layers_) {
    if (layer.kind == ThinLayer::Flux::exact) highest = std::max(highest, layer.flux);
  }
  double unknown = 0;
  for (const ThinLayer& layer : layers_) {
    if (layer.kind != ThinLayer::Flux::unknown || ThinLayer::kRoughness * layer.flux <= highest) continue;
    const ThinLayer found = settled(layer);
    double& greatest = found.kind == ThinLayer::Flux::exact ? highest : unknown;
    greatest = std::max(greatest, found.flux);
  }
  if (ThinLayer::kRoughness * unknown > highest) return kNaN;
  return -least(
      -highest, [&](int e, int j) { return depth(node(e, j)); },
      [&](int e, double xi) { return depth(sample(e, xi)); }, {},
      [&](int e) { return shown(indicators_[e]) >= kNearPeak * highest; });
}

double Interpolant::crossing(double Strengths::*which, int e, std::pair<double, double> xi,
                             std::pair<double, double> values) const {
  std::uintmax_t evaluations = kMostEvaluations;
  const auto [low, high] = boost::math::tools::toms748_solve(
      [&](double at) { return excess(which, sample(e, at)); }, xi.first, xi.second, values.first,
      values.second,
      [&](double a, double b) { return b - a < kRadiusShare * accuracy_.tolerance * (e == 0 ? 1 + a : 1); },
      evaluations);
  return sample(e, 0.5 * (low + high)).x;
}

double Interpolant::screening_radius(double Strengths::*which) const {
  const Scales scales = problem_.model.scales();
  if (Strengths{scales.vainshtein, scales.of_field(), scales.kinetic}.*which == 0) return kNaN;
  if (excess(which, nodes_.outermost()) >= 0) return far_field_.x;
  const NodeArray& xi = element().xi;
  double highest = -1;
  for (int e = elements_ - 1; e >= 0; --e) {
    e = outermost_strong(equations_, which, e);
    double outside = excess(which, nodes_.at(e, kDegree));
    if (outside >= 0) return nodes_.at(e, kDegree).x;
    highest = std::max(highest, outside);
    for (int j = kDegree - 1; j >= (e == 0 ? 1 : 0); --j) {
      const double inside = excess(which, node(e, j));
      if (inside >= 0) return crossing(which, e, {xi[j], xi[j + 1]}, {inside, outside});
      highest = std::max(highest, inside);
      outside = inside;
    }
  }
  // The Vainshtein term wins at a cusp in the end, but the mesh stops short of radii under 1e-30.
  if (problem_.source->has_cusp() && which == &Strengths::vainshtein)
    return vainshtein_radius_inside(problem_, node(0, 1));
  return highest < kWeakNodes - 1 ? kNaN : hidden_screening_radius(which);
}

double Interpolant::hidden_screening_radius(double Strengths::*which) const {
  struct {
    int e = 0;
    double xi = -1;
    double excess = -1;
  } peak;
  const auto visit = [&](int e, double at) {
    const double value = excess(which, sample(e, at));
    if (value > peak.excess) peak = {e, at, value};
    return -value;
  };
  // Near a regular centre q′/x is better known from the equation than from the polynomial.
  const double central_strength = 0.5 * std::abs(central_z() - problem_.model.at_rest(centre()).z_at_rest());
  if (which != &Strengths::vainshtein || central_strength > 1) visit(0, kBesideCentre);
  static_cast<void>(least(
      1, [&](int e, int j) { return -excess(which, node(e, j)); }, visit));
  if (peak.excess < 0) return kNaN;
  return crossing(which, peak.e, {peak.xi, 1}, {peak.excess, excess(which, nodes_.at(peak.e, kDegree))});
}

}  // namespace screenmap
