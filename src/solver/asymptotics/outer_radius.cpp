#include "solver/asymptotics/outer_radius.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// The relative error of a strong FarField, which bounds that of any other.
constexpr double kRoughFarField = 0.3;
/// A far field whose kinetic error is under this is weak.
constexpr double kWeakError = 0.1;
/// A weak far field is as good as the mesh while its errors add up to under so many tolerances.
constexpr double kExactTolerances = 10;

/// At this Péclet number an error at the outer radius dies out within the last element.
constexpr double kOneWay = 300;
/// The mesh must end this many core radii out for that, so that the last element is clear of the source.
constexpr double kClearOfCore = 1.5;
/// From this share of kHorizon the mesh must go on all the same, to see whether the field passes it.
constexpr double kRadiusShareOfHorizon = 1e-6;
/// So it must where the decay length is this share of kHorizon.
constexpr double kLengthShareOfHorizon = 1e-3;

/// V′ over e q′² is 1 where they balance, and tends to 0 in a dive.
constexpr double kLeastBalance = 0.5;

/// A mesh goes on through any place where a linear field would lose this share of its stiffness. That is far
/// from an end, since the estimate is rough.
constexpr double kMayOverturn = 0.01;
/// It also goes on where the margin of a far field is under this, which is as cautious.
constexpr double kMayFold = 0.8;
/// A strong far field is followed down through at most so many decades of q, which span the range of the
/// groups.
constexpr int kMostDecades = 40;

/// Within this share of its peak, the flux may still be making that peak.
constexpr double kAtPeak = 0.9;
/// It is doing so if the source beyond would add this share of the tolerance to it.
constexpr double kStillGaining = 0.1;
/// A front lies a few decay lengths ahead. This many leaves a tenfold margin.
constexpr double kLengthsToFront = 30;
/// A mesh that ends within this share of a table's last row ends on it.
constexpr double kOnLastRow = 1e-14;
/// A source whose mass barely converges counts as falling at least this much faster than x⁻³.
constexpr double kLeastExcessPower = 1e-3;

/// The distance over which a self-interaction acts on a tail through `x`: out to where the mass, or else
/// `reach`, ends it.
double interaction_range2(const Model& model, double x, double reach) {
  const double range = 1 / (model.mass() + 1 / std::max(x, reach));
  return range * std::min(x, range);
}

/// Whether `q` is past the greatest V′, and so at least half way to the top of the potential.
bool is_near_top(const Model& model, double q) {
  return model.softens(q) && model.potential_slope(q).first < 0;
}

bool source_has_ended(const OuterRadius& outer, double x) {
  const Source& source = *outer.problem.source;
  return std::isfinite(source.support()) && source.is_past_core(x);
}

/// The flux that the source beyond `end` adds.
double source_flux(const OuterRadius& outer, const Sample& end) {
  const double x = end.x;
  const double coupling =
      std::max(outer.problem.model.coupling(0).value, std::abs(outer.problem.model.coupling(end.q).value));
  if (source_has_ended(outer, x)) return 0;
  const Source& source = *outer.problem.source;
  const double rate =
      std::max(source.decay_rate(x) - 3 / x, kLeastExcessPower / x) + outer.problem.model.mass();
  return outer.amplitude * coupling * std::abs(source.density(x)) * x * x / rate;
}

/// |q|, or more where the source beyond is about to carry q through zero.
double envelope(const OuterRadius& outer, const Sample& at) {
  const Source& source = *outer.problem.source;
  if (source.is_monotone() || source_has_ended(outer, at.x) || outer.problem.model.has_trivial_solution())
    return std::abs(at.q);
  const double rate = outer.problem.model.mass() + source.decay_rate(at.x);
  const double driven = outer.amplitude * std::abs(source.density(at.x)) / (rate * rate);
  return std::max(std::abs(at.q), std::min(driven, std::abs(at.p) / rate));
}

/// A source of both signs may leave q near zero in a tail that is about to roll away. What an error there
/// does to the branch is then weighted by the unstable mode and not by q. That mode may lie a Compton length
/// out, and fades from there as a free field does. This is the most that is left of it at `x`; zero where
/// there is none.
double unstable_mode_share(const Problem& problem, double x) {
  const bool may_exist = problem.model.has_self_interaction() && !problem.source->is_monotone();
  return may_exist ? std::exp(-problem.model.mass() * x) : 0;
}

/// Whether the source falls off more slowly than a free field, so that it rules the tail in the end.
bool source_outlasts_field(const OuterRadius& outer, double x) {
  const double rate = outer.problem.source->decay_rate(std::max(x, outer.accuracy.reach));
  return 4 * outer.problem.model.mass2() > rate * rate;
}

/// Whether the source at `x` or beyond could push the field over the top of its potential.
bool source_may_overturn(const OuterRadius& outer, double x) {
  const Model& model = outer.problem.model;
  const Source& source = *outer.problem.source;
  if (!model.softens(-1) || source.is_monotone() || source_has_ended(outer, x) || x > kHorizon) return false;
  const auto danger = [&](double at) {
    const double stiffness = model.mass2() + 1 / (at * at);
    return -model.self_interaction(outer.amplitude * source.density(at) / stiffness) / stiffness;
  };
  return danger(x) > kMayOverturn ||
         (model.mass() > 0 && danger(std::max(x, 1 / model.mass())) > kMayOverturn);
}

/// Whether an operator of the wrong sign gains on the others as a strong tail falls from `q`.
bool may_fold_below(const Model& model, double x, double q) {
  if (!model.adverse_scales(std::copysign(1.0, q)).any()) return false;
  for (int level = 0; level < kMostDecades; ++level, q /= 10) {
    const Sample at = FarField::strong(model, 0, x, q).start();
    if (model.operators(at).margin() < kMayFold) return true;
    if (kinetic_error(model, at) < kWeakError) break;
  }
  return false;
}

/// Whether the faint field that follows the source beyond a front could be near a fold.
bool source_may_fold(const OuterRadius& outer, const Sample& end) {
  const Model& model = outer.problem.model;
  const Source& source = *outer.problem.source;
  if (source.is_monotone() || model.mass2() == 0 || source_has_ended(outer, end.x)) return false;
  const double x = std::max(end.x, 1 / model.mass());
  const double q = outer.amplitude * source.density(x) / model.mass2();
  return model.operators({x, q, -q * source.decay_rate(x)}).margin() < kMayFold;
}

/// On the way along a branch, whether something beyond `end` that its FarField does not show could end the
/// branch.
bool may_hide_end(const OuterRadius& outer, const Sample& end, double kinetic) {
  const Model& model = outer.problem.model;
  return is_absorbing(model, end) ||
         (kinetic > kWeakError &&
          (may_fold_below(model, end.x, end.q) ||
           may_fold_below(model, end.x + std::abs(end.q / end.p), end.q) || source_may_fold(outer, end)));
}

/// Where e q′² carries information outward, nothing beyond bears on the interior. But a field that has passed
/// the top of its potential may be diving to minus infinity, and then is no solution: e q′² is far above V′.
bool is_downstream(const Problem& problem, const Sample& end) {
  const Operators operators = problem.model.operators(end);
  if (is_near_top(problem.model, end.q)) {
    const double balance =
        problem.model.potential_slope(end.q).value / (-0.5 * operators.advection() * end.p);
    if (!(balance > kLeastBalance)) return false;
  }
  const double peclet =
      operators.advection() * end.x / operators.z_radial() / std::max(1.0, std::abs(end.x * end.p / end.q));
  return peclet > kOneWay && end.x > kClearOfCore * problem.source->core_radius() &&
         end.x < kRadiusShareOfHorizon * kHorizon &&
         std::abs(end.q / end.p) < kLengthShareOfHorizon * kHorizon;
}

}  // namespace

double self_interaction_error(const Model& model, const Sample& at, double reach) {
  if (!model.has_self_interaction()) return 0;
  const double excess = model.self_interaction(at.q);
  return std::abs(excess) * interaction_range2(model, at.x, excess < 0 ? kHorizon : reach);
}

double OuterRadius::floor(double x, double q) const {
  const Model& model = problem.model;
  const double rate = model.mass() + 1 / x;
  // An error of flux in a fainter field than the peak changes the interior that much less.
  // But the charge that a source of both signs is left with may decide whether the field decays at all.
  const bool all_flux_matters =
      accuracy.is_final ||
      (model.has_self_interaction() && !problem.source->is_monotone() && model.mass2() * x * x < 1);
  double lowest = accuracy.floor * (all_flux_matters ? peak_flux : peak_energy / std::abs(q));
  if (!all_flux_matters)
    lowest = std::min(lowest, accuracy.floor * peak_flux / unstable_mode_share(problem, x));
  if (model.softens(q) || source_may_overturn(*this, x)) {
    const double reach = model.mass2() > 0 ? kHorizon : x;
    lowest = std::min(lowest,
                      x * x * rate * model.self_interaction_onset(1 / interaction_range2(model, x, reach)));
  }
  const Operators at_rest = model.at_rest(q);
  // Where e q′² feeds a field that may roll away, the branch turns on a gradient of no more than Z_r/(e x).
  if (at_rest.feedback() > 0 && is_near_top(model, q))
    lowest = std::min(lowest, x * std::abs(q * at_rest.z_at_rest()) / at_rest.feedback());
  if (!accuracy.is_final && !(-at_rest.feedback() > std::max(0.0, kAbsorbingShare * at_rest.z_phaedrus())))
    return lowest;
  // The screening radii are where the operators have unit strength, however faint the field is there.
  const Scales scales = model.scales();
  const double sensitivity = std::max({scales.vainshtein / x, scales.kinetic, scales.of_field() / rate});
  return std::min(lowest, x * x / sensitivity);
}

double OuterRadius::error(const Sample& end) const {
  if (source_may_overturn(*this, end.x)) return 1;
  // The layer at a table's last row shows only as a jump of q′ between two elements.
  if (accuracy.is_selective && std::abs(end.x / problem.source->support() - 1) < kOnLastRow) return 1;
  const Model& model = problem.model;
  const double kinetic = kinetic_error(model, end);
  if (!accuracy.is_final && may_hide_end(*this, end, kinetic)) return 1;
  if (!accuracy.is_final && is_downstream(problem, end)) return 0;

  const double flux = end.x * end.x * std::abs(end.p);
  const double size = envelope(*this, end);
  const double lowest = floor(end.x, std::copysign(size, end.q));
  const double share = flux / std::max(flux, lowest);
  // An error made beyond the last output matters only as much as the field there adds to it, unless the
  // flux has yet to reach its peak.
  const bool sets_peak = accuracy.is_final && flux > kAtPeak * peak_flux && end.x < kHorizon &&
                         source_flux(*this, end) > kStillGaining * accuracy.tolerance * flux;
  const double influence =
      !sets_peak && reach_q > size && !model.softens(end.q)
          ? std::max(size / reach_q, std::min(1.0, model.mass()) * unstable_mode_share(problem, end.x))
          : 1;
  const double of_source =
      source_flux(*this, end) / (source_outlasts_field(*this, end.x) ? lowest : std::max(flux, lowest));
  // A front that is nearer than the tolerance on its own radius is located well enough.
  if (kinetic > 1 && kLengthsToFront * std::abs(end.q) < accuracy.tolerance * std::abs(end.x * end.p))
    return of_source;
  return std::min(kinetic, kRoughFarField) * share +
         influence * (of_source +
                      std::min(kRoughFarField, self_interaction_error(model, end, accuracy.reach)) * share);
}

bool OuterRadius::is_exact(const Sample& end) const {
  if (source_outlasts_field(*this, end.x) && !source_has_ended(*this, end.x)) return false;
  const double of_source = source_flux(*this, end) / (end.x * end.x * std::abs(end.p));
  return kinetic_error(problem.model, end) + self_interaction_error(problem.model, end, accuracy.reach) +
             of_source <
         kExactTolerances * accuracy.tolerance;
}

}  // namespace screenmap
