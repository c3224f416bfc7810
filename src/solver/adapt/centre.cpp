#include "solver/adapt/centre.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// A cusp hides a gradient if the bound on it is this many times what the first node shows.
constexpr double kHiddenGradient = 1.5;
/// Under this gap a wall takes up the whole source.
constexpr double kHeldByWall = 1e-6;
/// Z_r at rest counts as at least this in that bound, since other terms hold the field where it is gone.
constexpr double kLeastZAtRest = 1e-3;
/// Under this margin, Z_r may differ by at most the next between the first two nodes. More counts as an error
/// that grows as its fourth power, up to that of the last multiple, so that the centre shrinks by steps.
constexpr double kMarginNearFold = 0.3;
constexpr double kEvenCentre = 0.1;
constexpr double kMostUnevenness = 5;
/// The share of the margin that a cusp may hide: in tolerances in the end, and outright on the way.
constexpr double kFinalHiddenMargin = 3;
constexpr double kPathHiddenMargin = 0.05;
/// A strength of this much at a node may be 1 between nodes.
constexpr double kNearlyScreened = 0.5;
/// q′ has not levelled off at the centre while it keeps this share of its value at the first node.
constexpr double kKinkedShare = 0.5;

/// Toward a cusp, q′ may climb far above what the central element shows. This is a bound on |q′| there,
/// or zero if the element is already near it.
double hidden_slope(const Discretisation& equations) {
  const auto& [model, source] = equations.problem();
  if (!source->has_cusp() || model.scales().kinetic == 0) return 0;
  const Sample first = equations.nodes().at(0, 1);
  if (model.wall() && model.gap(first.q) < kHeldByWall) return 0;
  const double flux_over_x2 = 0.5 * equations.amplitude() * std::abs(model.coupling(first.q).value) *
                              first.x * source->density(first.x);
  const double steepest = std::min(flux_over_x2 / std::max(kLeastZAtRest, model.at_rest(first.q).z_at_rest()),
                                   std::sqrt(flux_over_x2 * first.x / model.scales().vainshtein));
  return steepest > kHiddenGradient * std::abs(first.p) ? steepest : 0;
}

}  // namespace

double central_unevenness(const Discretisation& equations, double margin) {
  const Model& model = equations.problem().model;
  if (margin > kMarginNearFold || model.scales().vainshtein == 0 || equations.problem().source->has_cusp())
    return 0;
  const auto z = [&](int j) {
    const Sample at = rectified(equations.nodes().at(0, j), equations.known_sign(0));
    return model.operators(at).z_radial();
  };
  return std::pow(std::min(kMostUnevenness, std::abs(z(2) / z(1) - 1) / kEvenCentre), 4);
}

bool cusp_may_hide_fold(const Discretisation& equations, const Accuracy& accuracy) {
  const Model& model = equations.problem().model;
  if (model.adverse_scales().kinetic == 0 || !equations.problem().source->has_cusp()) return false;
  const auto margin = [&](int j, double slope) {
    const Sample at = equations.nodes().at(0, j);
    return model.operators({at.x, at.q, slope == 0 ? at.p : -slope}).margin();
  };
  // The margin may drop at a steeper slope that is hidden, or be falling still at the first node.
  const double first = margin(1, 0);
  const double loss = std::max(first - margin(1, hidden_slope(equations)), margin(2, 0) - first);
  return loss > first * (accuracy.is_final ? kFinalHiddenMargin * accuracy.tolerance : kPathHiddenMargin);
}

double innermost_screening_radius(const Discretisation& equations) {
  const auto& [model, source] = equations.problem();
  const Nodes& nodes = equations.nodes();
  if (source->is_top_hat() && model.scales().kinetic == 0) return kInfinity;
  // An operator that only comes near to unit strength at the nodes may reach it between them.
  std::array<double, 3> radii{};
  double nearly_vainshtein = 0;
  for (int e = 0; e < nodes.elements(); ++e) {
    for (int j = 1; j < kNodes; ++j) {
      const Sample at = nodes.at(e, j);
      const auto [vainshtein, phaedrus, kmouflage] = model.operators(at).strengths();
      radii = {vainshtein >= 1 ? at.x : radii[0], phaedrus >= 1 ? at.x : radii[1],
               kmouflage >= 1 ? at.x : radii[2]};
      if (vainshtein >= kNearlyScreened) nearly_vainshtein = at.x;
    }
  }
  if (radii[0] == 0 && !source->has_cusp()) radii[0] = nearly_vainshtein;

  // Toward a cusp the Vainshtein term always wins in the end.
  // So it may where a table or a core slopes at the centre, for as long as q′ is not seen to level off there.
  const bool may_slope = !source->is_top_hat() && source->shape().choice.kind != SourceKind::hsw;
  const bool is_kinked = may_slope && nodes.at(0, 0).p / nodes.at(0, 1).p > kKinkedShare;
  if ((source->has_cusp() || is_kinked) && model.scales().vainshtein > 0 && radii[0] == 0)
    radii[0] = std::max(model.scales().vainshtein * std::abs(nodes.at(0, 1).p), 1 / kHorizon);
  if (radii[2] == 0 && model.scales().kinetic * hidden_slope(equations) > 1) radii[2] = nodes.at(0, 1).x;
  double least = kInfinity;
  for (const double radius : radii) least = radius > 0 ? std::min(least, radius) : least;
  return least;
}

}  // namespace screenmap
