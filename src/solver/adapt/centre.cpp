#include "solver/adapt/centre.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// A cusp hides a gradient if the bound on it is this many times what the first node shows.
constexpr double kHiddenGradient = 1.5;
/// Under this gap a wall takes up the whole source.
constexpr double kHeldByWall = 1e-6;
/// In the bound on a hidden gradient, Z_r at rest counts as at least this, since other terms hold the field
/// where it is gone.
constexpr double kLeastZAtRest = 1e-3;
/// Under this margin a fold is near enough for Z_r at the centre to matter.
constexpr double kMarginNearFold = 0.3;
/// Near a fold, Z_r may differ by this share between the first two nodes. More counts as an error that grows
/// as its fourth power.
constexpr double kEvenCentre = 0.1;
/// A difference counts as at most this many times kEvenCentre, so that the centre shrinks by steps.
constexpr double kMostUnevenness = 5;
/// In a field whose outputs are read, a cusp may hide this many tolerances of the margin, which
/// `min_Z_radial` can bear.
constexpr double kFinalHiddenMargin = 3;
/// On the way along a branch the centre may hide this share of the margin, which hardly changes the length of
/// a step.
constexpr double kPathHiddenMargin = 0.05;
/// A spike has levelled off within this share of its central density, which is well under the error promised
/// for `delta_crit`.
constexpr double kLevelSpike = 1e-5;
/// Under this gap from a wall, the field at the tip of a cusp is not given.
constexpr double kLeastGapAtWall = 1e-2;
/// Under this gap a symmetron's field there comes from its own linear equation, and not from the mesh.
constexpr double kLeastGapOfSymmetron = 1e-5;
/// The steepest cusp that is allowed has the finest tolerance at this x, and its powers do not yet underflow.
constexpr double kInnermostTip = 1e-60;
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
  const double gamma = source->cusp_slope();
  const double flux_over_x2 = 1 / (3 - gamma) * equations.amplitude() *
                              std::abs(model.coupling(first.q).value) * first.x * source->density(first.x);
  const double linear = flux_over_x2 / std::max(kLeastZAtRest, model.at_rest(first.q).z_at_rest());
  const double screened = std::sqrt(flux_over_x2 * first.x / model.scales().vainshtein);
  double steepest = std::min(linear, screened);
  // The linear q′ goes as x^(1 − γ), until it meets the screened one, which goes as x^(1 − γ/2).
  if (gamma > 1 && linear < screened)
    steepest *= std::pow(
        std::max(std::pow(linear / screened, 2 / gamma), std::min(1.0, 1 / (kHorizon * first.x))), 1 - gamma);
  return steepest > kHiddenGradient * std::abs(first.p) ? steepest : 0;
}

/// The most that the density inside the first node of a spike can add to Z_r² or take from it, through the
/// Vainshtein term.
double hidden_in_spike(const Discretisation& equations) {
  const auto& [model, source] = equations.problem();
  if (!source->has_spike() || model.scales().vainshtein == 0) return 0;
  const Sample first = equations.nodes().at(0, 1);
  const double rise = source->density(0) - source->density(first.x);
  if (rise < kLevelSpike * source->density(0)) return 0;
  return 4.0 / 3 * model.scales().vainshtein * equations.amplitude() *
         std::abs(model.coupling(first.q).value) * rise;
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

bool steep_cusp_folds(const Problem& problem) {
  const auto& [model, source] = problem;
  return source->cusp_slope() > 1 && model.adverse_scales().kinetic > 0 && model.scales().vainshtein == 0 &&
         !model.wall() && !model.has_trivial_solution();
}

bool peak_may_hide_fold(const Discretisation& equations, const Accuracy& accuracy) {
  const Model& model = equations.problem().model;
  if (model.adverse_scales().vainshtein > 0 && equations.problem().source->has_spike())
    return hidden_in_spike(equations) >
           kPathHiddenMargin * std::pow(model.operators(equations.nodes().at(0, 1)).z_radial(), 2);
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

double error_at_tip(const Discretisation& equations) {
  const auto& [model, source] = equations.problem();
  const Sample first = equations.nodes().at(0, 1);
  if (!source->has_cusp() || source->cusp_slope() == 1 || first.x < kInnermostTip) return 0;
  double size = std::abs(first.q);
  // `field_center` is the distance from the limit.
  if (const StrongField& strong = model.strong_field(); strong.saturates) {
    const double least = model.wall() ? kLeastGapAtWall : kLeastGapOfSymmetron;
    size = std::min(size, std::max(std::abs(first.q - strong.limit), least * std::abs(strong.limit)));
  }
  return first.x * std::abs(first.p) / ((2 - source->cusp_slope()) * (size + kTiny));
}

double vainshtein_radius_inside(const Problem& problem, const Sample& first) {
  const double of_nfw = problem.model.scales().vainshtein * std::abs(first.p);
  const double gamma = problem.source->cusp_slope();
  if (gamma == 0 || gamma == 1) return of_nfw;
  // A shallow cusp may have some strength S already. S (1 + S) is what goes as the density.
  const double strength = of_nfw / first.x;
  return first.x * std::pow(0.5 * strength * (1 + strength), 1 / gamma);
}

double innermost_screening_radius(const Discretisation& equations) {
  const auto& [model, source] = equations.problem();
  const Nodes& nodes = equations.nodes();
  if (!model.scales().any() || (source->is_top_hat() && model.scales().kinetic == 0)) return kInfinity;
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
  if (const Sample first = nodes.at(0, 1); radii[0] == 0 && hidden_in_spike(equations) > 0) {
    const Operators at_rest = model.at_rest(first.q);
    const double z = at_rest.central_z(model.drive(first.q, equations.amplitude() * source->density(0)));
    if (z - at_rest.z_at_rest() > 2) radii[0] = first.x;
  }
  if (radii[0] == 0 && !source->has_cusp()) radii[0] = nearly_vainshtein;

  // Toward a cusp the Vainshtein term always wins in the end.
  // So it may where a table or a core slopes at the centre, for as long as q′ is not seen to level off there.
  const bool may_slope = source->central_power() <= 1;
  const bool is_kinked = may_slope && nodes.at(0, 0).p / nodes.at(0, 1).p > kKinkedShare;
  if ((source->has_cusp() || is_kinked) && model.scales().vainshtein > 0 && radii[0] == 0)
    radii[0] = std::max(vainshtein_radius_inside(equations.problem(), nodes.at(0, 1)), 1 / kHorizon);
  if (radii[2] == 0 && model.scales().kinetic * hidden_slope(equations) > 1) radii[2] = nodes.at(0, 1).x;
  double least = kInfinity;
  for (const double radius : radii) least = radius > 0 ? std::min(least, radius) : least;
  return least;
}

}  // namespace screenmap
