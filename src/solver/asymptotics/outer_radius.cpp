#include "screenmap/solver/asymptotics/outer_radius.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// An extension stops here however wrong the tail is, since the field is then unbounded.
constexpr double kFarthest = kHorizon * 1e14;
constexpr std::size_t kMostPieces = 48;
/// The relative error of a strong FarField.
constexpr double kRoughFarField = 0.3;

/// A Péclet number at which an error at the outer radius dies out within the last element.
constexpr double kOneWay = 300;

/// The distance over which c q² acts on a tail through `x`: out to where the mass, or else `reach`, ends it.
double chameleon_range2(const Model& model, double x, double reach) {
  const double range = 1 / (model.mass() + 1 / std::max(x, reach));
  return range * std::min(x, range);
}

/// The relative change that c q² makes to the tail. Where it can make the tail run away, no distance is too
/// great.
double chameleon_error(const Model& model, const Sample& at, double reach) {
  if (!model.has_self_interaction()) return 0;
  const double excess = model.self_interaction(at.q);
  return std::abs(excess) * chameleon_range2(model, at.x, excess < 0 ? kHorizon : reach);
}

bool source_has_ended(const OuterRadius& outer, double x) {
  return x >= outer.problem.source->support() * (1 - 1e-12);
}

/// The flux that the source beyond `x` adds.
double source_flux(const OuterRadius& outer, double x) {
  if (source_has_ended(outer, x)) return 0;
  const Source& source = *outer.problem.source;
  const double rate = std::max(source.decay_rate(x) - 3 / x, 1e-3 / x) + outer.problem.model.mass();
  return outer.amplitude * std::abs(source.density(x)) * x * x / rate;
}

/// |q|, or more where the source beyond is about to carry q through zero.
double envelope(const OuterRadius& outer, const Sample& at) {
  const Source& source = *outer.problem.source;
  if (source.is_monotone() || source_has_ended(outer, at.x)) return std::abs(at.q);
  const double rate = outer.problem.model.mass() + source.decay_rate(at.x);
  const double driven = outer.amplitude * std::abs(source.density(at.x)) / (rate * rate);
  return std::max(std::abs(at.q), std::min(driven, std::abs(at.p) / rate));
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
  return danger(x) > 0.01 || (model.mass() > 0 && danger(std::max(x, 1 / model.mass())) > 0.01);
}

/// Whether an operator of the wrong sign gains on the others as a strong tail falls from `q`.
bool may_fold_below(const Model& model, double x, double q) {
  if (!model.adverse_scales(std::copysign(1.0, q)).any()) return false;
  for (int level = 0; level < 40; ++level, q /= 10) {
    const Sample at = FarField::strong(model, 0, x, q).start();
    if (model.operators(at).margin() < 0.8) return true;
    if (kinetic_error(model, at) < 0.1) break;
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
  return model.operators({x, q, -q * source.decay_rate(x)}).margin() < 0.8;
}

/// The field that balances the source through V′(q) = λ s, where `free` would fall faster than that; else
/// zero.
FarField slaved_part(const OuterRadius& outer, const FarField& free) {
  const Source& source = *outer.problem.source;
  const double x = free.x;
  const double rate = source.decay_rate(x);
  const Model& model = outer.problem.model;
  const bool is_chameleon = model.self_interaction(free.q) > model.mass2();
  if (!(free.exponent(x) > (is_chameleon ? 0.7 : 1.3) * rate * x)) return {free.t, x, 0, 0, 0};
  const double density = outer.amplitude * source.density(x);
  const Favourable favourable(model, density);
  const double size = favourable.equilibrium(std::abs(density));
  if (!(size > 0 && size < kInfinity)) return {free.t, x, 0, 0, 0};
  const double slowed = rate * favourable.stiffness(size) / favourable.curvature(size);
  const bool is_power = source.shape().epsilon == 0;
  return {free.t, x, std::copysign(size, density), is_power ? slowed * x : 0, is_power ? 0 : slowed};
}

/// The step in ln x over which one element follows `tail` through `length` e-folds. The nonlinear terms, of
/// relative size `admixture`, fall faster than the tail does, and so set the step while they last.
double step_for(const FarField& tail, double length, double admixture) {
  static_assert(kDegree == 8);
  const double weight = std::sqrt(std::sqrt(std::sqrt(std::min(admixture, 1.0))));
  const double power = std::max(1.0, tail.power);
  double step = length / power;
  for (int pass = 0; pass < 2 && tail.mass > 0; ++pass) {
    const double mx = tail.mass * tail.x * std::exp(0.5 * step);
    // e^(−m x) is doubly exponential in ln x, which costs an element up to two more e-folds of x.
    const double cautious = power + mx + 2 * std::sqrt(std::sqrt(std::sqrt(std::min(mx, 1.0))));
    step = length / std::min(cautious, std::max(power + 0.9 * mx, weight * (3.5 * power + 1.6 * mx)));
  }
  return step;
}

std::vector<FarFieldSegment>::const_iterator segment_at(const std::vector<FarFieldSegment>& segments,
                                                        double t) {
  const auto after = std::ranges::upper_bound(segments, t, {},
                                              [](const FarFieldSegment& segment) { return segment.free.t; });
  return after == segments.begin() ? after : std::prev(after);
}

}  // namespace

double OuterRadius::floor(double x, double q) const {
  const Model& model = problem.model;
  const double rate = model.mass() + 1 / x;
  // An error of flux in a fainter field than the peak changes the interior that much less.
  // But the charge that a source of both signs is left with may decide whether the field decays at all.
  const bool all_flux_matters =
      accuracy.is_final ||
      (model.has_self_interaction() && !problem.source->is_monotone() && model.mass2() * x * x < 1);
  double lowest = accuracy.floor * (all_flux_matters ? peak_flux : peak_energy / std::abs(q));
  if (model.softens(q) || source_may_overturn(*this, x)) {
    const double reach = model.mass2() > 0 ? kHorizon : x;
    lowest =
        std::min(lowest, x * x * rate * model.self_interaction_onset(1 / chameleon_range2(model, x, reach)));
  }
  const Operators at_rest = model.at_rest(q);
  if (!accuracy.is_final && !(-at_rest.feedback() > std::max(0.0, 0.3 * at_rest.z_phaedrus()))) return lowest;
  // The screening radii are where the operators have unit strength, however faint the field is there.
  const Scales scales = model.scales();
  const double sensitivity = std::max({scales.vainshtein / x, scales.kinetic, scales.of_field() / rate});
  return std::min(lowest, x * x / sensitivity);
}

double OuterRadius::error(const Sample& end) const {
  if (source_may_overturn(*this, end.x)) return 1;
  const Model& model = problem.model;
  const double kinetic = kinetic_error(model, end);
  if (!accuracy.is_final && kinetic > 0.1 &&
      (may_fold_below(model, end.x, end.q) || may_fold_below(model, end.x + std::abs(end.q / end.p), end.q) ||
       source_may_fold(*this, end)))
    return 1;

  if (!accuracy.is_final && is_absorbing(model, end)) return 1;
  // Where e q′² carries information outward, nothing beyond bears on the interior.
  const Operators operators = model.operators(end);
  const double peclet =
      operators.advection() * end.x / operators.z_radial() / std::max(1.0, std::abs(end.x * end.p / end.q));
  if (!accuracy.is_final && peclet > kOneWay && end.x > 1.5 * problem.source->core_radius() &&
      end.x < 1e-6 * kHorizon && std::abs(end.q / end.p) < 1e-3 * kHorizon)
    return 0;

  const double flux = end.x * end.x * std::abs(end.p);
  const double size = envelope(*this, end);
  const double lowest = floor(end.x, std::copysign(size, end.q));
  const double share = flux / std::max(flux, lowest);
  // An error made beyond the last output matters only as much as the field there adds to it, unless the
  // flux has yet to reach its peak.
  const bool sets_peak = accuracy.is_final && flux > 0.9 * peak_flux && end.x < kHorizon &&
                         source_flux(*this, end.x) > 0.1 * accuracy.tolerance * flux;
  const double influence = !sets_peak && reach_q > size && !model.softens(end.q) ? size / reach_q : 1;
  const double of_source =
      source_flux(*this, end.x) / (source_outlasts_field(*this, end.x) ? lowest : std::max(flux, lowest));
  // A front that is nearer than the tolerance on its own radius is located well enough.
  if (kinetic > 1 && 30 * std::abs(end.q) < accuracy.tolerance * std::abs(end.x * end.p)) return of_source;
  return std::min(kinetic, kRoughFarField) * share +
         influence *
             (of_source + std::min(kRoughFarField, chameleon_error(model, end, accuracy.reach)) * share);
}

bool OuterRadius::is_exact(const Sample& end) const {
  if (source_outlasts_field(*this, end.x) && !source_has_ended(*this, end.x)) return false;
  const double of_source = source_flux(*this, end.x) / (end.x * end.x * std::abs(end.p));
  return kinetic_error(problem.model, end) + chameleon_error(problem.model, end, accuracy.reach) + of_source <
         10 * accuracy.tolerance;
}

void OuterRadius::extend(double t, double q, double known_error,
                         std::vector<FarFieldSegment>& segments) const {
  OuterRadius outer = *this;
  const Model& model = problem.model;
  const double folds = accuracy.folds_per_element();
  double steepest = kInfinity;
  double faintest = 0;
  segments.clear();
  for (double x = std::exp(t);;) {
    const auto is_strong_at = [&](double size) {
      return kinetic_error(model, FarField::weak(model, t, x, size).start()) > 0.3;
    };
    const auto tail_of = [&](double size) {
      return is_strong_at(size) ? FarField::strong(model, t, x, size) : FarField::weak(model, t, x, size);
    };
    FarField free = tail_of(q);
    const FarField slaved = slaved_part(outer, free);
    if (slaved.q * q < 0) free = tail_of(q - slaved.q);
    const bool is_strong = is_strong_at(free.q);
    free.q = q - slaved.q;
    segments.push_back({free, slaved});

    const Sample end{x, q, free.start().p + slaved.start().p};
    outer.peak_flux = std::max(outer.peak_flux, x * x * std::abs(end.p));
    outer.peak_energy = std::max(outer.peak_energy, x * x * std::abs(end.p * q));
    const double excess =
        std::max(outer.error(end), segments.size() == 1 ? known_error : 0) / (0.5 * accuracy.tolerance);
    if (!(excess > 1) || x > kFarthest || segments.size() > kMostPieces) return;
    if (outer.reach_q == 0 && x > accuracy.reach && !is_strong) outer.reach_q = std::abs(q);

    // Toward a front the exponent grows without bound. Stop well short, since the distance to it is rough.
    const double exponent = free.exponent(x);
    if (segments.size() == 1 && is_strong) {
      steepest = std::max(exponent, 1.0) * std::clamp(exponent / 4, 2.0, 6.0);
      faintest = 1e-4 * std::abs(q);
    }
    if (exponent > steepest || std::abs(q) < faintest) return;

    // The last piece is only as long as it needs to be.
    const double length =
        std::min(is_strong && free.mass * x > 0.1 ? std::min(folds, 1.2) : folds, 0.3 + std::log(excess));
    const bool has_settled = std::abs(free.q) < 0.1 * std::abs(slaved.q);
    if (has_settled) segments.back() = {{t, x, q, slaved.power, slaved.mass}, {}};
    const bool is_plain = accuracy.is_final && !is_strong && slaved.q == 0 && problem.source->is_monotone();
    const double admixture = is_plain ? kinetic_error(model, end) + chameleon_error(model, end, x) : 1;
    double step = std::max(step_for(segments.back().free, length, admixture), 0.003 * accuracy.tolerance);
    if (is_strong && free.mass * x > 1 && !has_settled) {
      // The midpoint rule.
      const double middle_x = std::exp(t + 0.5 * step);
      const FarField middle = FarField::strong(
          model, t, middle_x,
          slaved.q * q < 0 ? free.value(t + 0.5 * step, middle_x) : value_on(segments, t + 0.5 * step));
      step *= std::min(1.0, exponent / middle.exponent(middle_x));
      segments.back().free.mass = middle.mass;
    }
    t += step;
    x = std::exp(t);
    q = value_on(segments, t);
  }
}

double value_on(const std::vector<FarFieldSegment>& segments, double t) {
  const FarFieldSegment& segment = *segment_at(segments, t);
  const double x = std::exp(t);
  return segment.free.value(t, x) + (segment.slaved.q == 0 ? 0 : segment.slaved.value(t, x));
}

double increment_on(const std::vector<FarFieldSegment>& segments, double inner, double outer) {
  double rise = 0;
  for (auto segment = segment_at(segments, inner); inner < outer; ++segment) {
    const double end =
        std::next(segment) == segments.end() ? outer : std::min(outer, std::next(segment)->free.t);
    const double x = std::exp(inner);
    const double length = x * std::expm1(end - inner);
    for (const FarField* part : {&segment->free, &segment->slaved}) {
      if (part->q != 0)
        rise -= part->value(inner, x) * std::expm1(-part->power * (end - inner) - part->mass * length);
    }
    inner = end;
  }
  return rise;
}

void fill_from(const std::vector<FarFieldSegment>& segments, int e, Field& field) {
  std::array<double, kDegree> t{field.breaks[e]};
  for (int j = 1; j < kDegree; ++j) t[j] = field.log_radius(e, element().xi[j]);
  const std::array<double, kDegree> x = exponentials(t);

  std::array<const FarFieldSegment*, kDegree> on{};
  std::array<double, kDegree> exponents{};
  auto segment = segment_at(segments, t[0]);
  for (int j = 0; j < kDegree; ++j) {
    while (std::next(segment) != segments.end() && std::next(segment)->free.t <= t[j]) ++segment;
    on[j] = &*segment;
    exponents[j] = segment->free.log_fall(t[j], x[j]);
  }
  std::array<double, kDegree> q = exponentials(exponents);
  for (int j = 0; j < kDegree; ++j)
    q[j] = on[j]->free.q * q[j] + (on[j]->slaved.q == 0 ? 0 : on[j]->slaved.value(t[j], x[j]));

  double outer = field.breaks[e + 1];
  const double end = value_on(segments, outer);
  const bool is_level = std::abs(q[0] - end) < 1e-3 * std::abs(end);
  double rise = 0;
  for (int j = kDegree - 1; j >= 0; outer = t[j--])
    field.increment(e, j) = rise = is_level ? rise + increment_on(segments, t[j], outer) : q[j] - end;
}

}  // namespace screenmap
