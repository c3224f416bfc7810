#include "solver/asymptotics/extension.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// An extension stops here however wrong the far field is, since the field is then unbounded. A radius that
/// has reached kHorizon needs its mesh to go on for as many more decades as the tolerance has, and a few
/// more.
constexpr double kFarthest = kHorizon * 1e14;
/// Above this kinetic error a strong far field is the better guess, being good to about as much.
constexpr double kStrongError = 0.3;

/// The source rules the field once a free one would fall this many times as fast.
constexpr double kSlavedRate = 1.3;
/// A chameleon follows the square root of the source, and so is ruled by it at about half that rate.
constexpr double kSlavedChameleonRate = 0.7;
/// The free part is dropped once it is under this share of the part that follows the source.
constexpr double kSettledShare = 0.1;

/// Toward a front the exponent grows without bound, and the distance to it is rough. So one extension lets it
/// grow by the factor of itself over this.
constexpr double kExponentsPerGrowth = 4;
/// That factor is at least this, so that the front is reached in a few meshes.
constexpr double kLeastSteepening = 2;
/// It is at most this, so that an extension does not overrun the front.
constexpr double kMostSteepening = 6;
/// For the same reason, one extension lets q fall to no less than this share.
constexpr double kDeepestFall = 1e-4;
/// From this m x on, a strong far field is heading for its front.
constexpr double kFrontInSight = 0.1;
/// A segment then spans at most this many e-folds, since the exponent changes within it.
constexpr double kFoldsNearFront = 1.2;
/// The last segment goes this many e-folds beyond what the error asks, so that it is the last.
constexpr double kSpareFolds = 0.3;
/// In tolerances of ln x. A front is located well enough long before segments are this short.
constexpr double kShortestSegment = 0.003;

/// An element follows a linear tail as if it fell at the rate of its power plus this much of m x.
constexpr double kMassRate = 0.9;
/// Nonlinear terms add parts that fall two and three times as fast, so with them the power counts this many
/// times.
constexpr double kAdmixedPowerRate = 3.5;
/// With those terms m x counts this many times.
constexpr double kAdmixedMassRate = 1.6;

/// The field that balances the source through V′(q) = λ s, where `free` would fall faster than that; else
/// zero.
FarField slaved_part(const OuterRadius& outer, const FarField& free) {
  const Source& source = *outer.problem.source;
  const double x = free.x;
  const double rate = source.decay_rate(x);
  const Model& model = outer.problem.model;
  const bool is_chameleon = model.self_interaction(free.q) > model.mass2();
  if (!(free.exponent(x) > (is_chameleon ? kSlavedChameleonRate : kSlavedRate) * rate * x))
    return {free.t, x, 0, 0, 0};
  const double density = outer.amplitude * model.coupling(0).value * source.density(x);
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
    step = length / std::min(cautious, std::max(power + kMassRate * mx, weight * (kAdmixedPowerRate * power +
                                                                                  kAdmixedMassRate * mx)));
  }
  return step;
}

std::vector<FarFieldSegment>::const_iterator segment_at(const std::vector<FarFieldSegment>& segments,
                                                        double t) {
  const auto after = std::ranges::upper_bound(segments, t, {},
                                              [](const FarFieldSegment& segment) { return segment.free.t; });
  return after == segments.begin() ? after : std::prev(after);
}

/// The segment that starts from `q` at ln x = `t`, and whether the kinetic operators are strong there.
std::pair<FarFieldSegment, bool> segment_from(const OuterRadius& outer, double t, double q) {
  const Model& model = outer.problem.model;
  const double x = std::exp(t);
  bool is_strong = false;
  const auto free_from = [&](double value) {
    const FarField weak = FarField::weak(model, t, x, value);
    is_strong = kinetic_error(model, weak.start()) > kStrongError;
    return is_strong ? FarField::strong(model, t, x, value) : weak;
  };
  FarField free = free_from(q);
  const FarField slaved = slaved_part(outer, free);
  if (slaved.q * q < 0) free = free_from(q - slaved.q);
  free.q = q - slaved.q;
  return {{free, slaved}, is_strong};
}

/// The length in ln x of the last of `segments`, which starts at `start` with an error of `excess` times what
/// is allowed. The segment is adjusted to suit that length.
double fit_last_segment(const OuterRadius& outer, const Sample& start, bool is_strong, double excess,
                        std::vector<FarFieldSegment>& segments) {
  const auto& [model, source] = outer.problem;
  const auto [free, slaved] = segments.back();
  const double folds = outer.accuracy.folds_per_element();
  const bool sees_front = is_strong && free.mass * start.x > kFrontInSight;
  const double length =
      std::min(sees_front ? std::min(folds, kFoldsNearFront) : folds, kSpareFolds + std::log(excess));
  const bool has_settled = std::abs(free.q) < kSettledShare * std::abs(slaved.q);
  if (has_settled) segments.back() = {{free.t, start.x, start.q, slaved.power, slaved.mass}, {}};
  const bool is_plain = outer.accuracy.is_final && !is_strong && slaved.q == 0 && source->is_monotone();
  const double admixture =
      is_plain ? kinetic_error(model, start) + self_interaction_error(model, start, start.x) : 1;
  const double step = std::max(step_for(segments.back().free, length, admixture),
                               kShortestSegment * outer.accuracy.tolerance);
  if (!is_strong || free.mass * start.x <= 1 || has_settled) return step;

  // The midpoint rule.
  const double t = free.t + 0.5 * step;
  const double x = std::exp(t);
  const FarField middle =
      FarField::strong(model, free.t, x, slaved.q * start.q < 0 ? free.value(t, x) : value_on(segments, t));
  segments.back().free.mass = middle.mass;
  return step * std::min(1.0, free.exponent(start.x) / middle.exponent(x));
}

/// Sets the increments of element `e`, where q is `end` at its outer end. Returns q at its inner end.
double fill_element(const std::vector<FarFieldSegment>& segments, int e, double end, Field& field) {
  const Element& reference = element();
  std::array<double, kDegree> t{field.breaks[e]};
  for (int j = 1; j < kDegree; ++j) t[j] = field.log_radius(e, reference.xi[j]);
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
  // A difference of values that are closer than this would lose three digits.
  constexpr double kLevel = 1e-3;
  const bool is_level = std::abs(q[0] - end) < kLevel * std::abs(end);
  double increment = 0;
  for (int j = kDegree - 1; j >= 0; outer = t[j--])
    field.increment(e, j) = increment =
        is_level ? increment + increment_on(segments, t[j], outer) : q[j] - end;
  return q[0];
}

}  // namespace

void extend(OuterRadius outer, double t, double q, double known_error,
            std::vector<FarFieldSegment>& segments) {
  double steepest = kInfinity;
  double faintest = 0;
  for (segments.clear();; q = value_on(segments, t)) {
    const auto [segment, is_strong] = segment_from(outer, t, q);
    const bool is_first = segments.empty();
    segments.push_back(segment);
    const Sample start{segment.free.x, q, segment.free.start().p + segment.slaved.start().p};
    outer.peak_flux = std::max(outer.peak_flux, start.x * start.x * std::abs(start.p));
    outer.peak_energy = std::max(outer.peak_energy, start.energy());
    const double excess = std::max(outer.error(start), is_first ? known_error : 0) /
                          (kFarFieldShare * outer.accuracy.tolerance);
    if (!(excess > 1) || start.x > kFarthest || segments.size() > kMostSegments) return;
    if (outer.reach_q == 0 && start.x > outer.accuracy.reach && !is_strong) outer.reach_q = std::abs(q);

    const double exponent = segment.free.exponent(start.x);
    if (is_first && is_strong) {
      steepest = std::max(exponent, 1.0) *
                 std::clamp(exponent / kExponentsPerGrowth, kLeastSteepening, kMostSteepening);
      faintest = kDeepestFall * std::abs(q);
    }
    if (exponent > steepest || std::abs(q) < faintest) return;
    t += fit_last_segment(outer, start, is_strong, excess, segments);
  }
}

double value_on(const std::vector<FarFieldSegment>& segments, double t) {
  const FarFieldSegment& segment = *segment_at(segments, t);
  const double x = std::exp(t);
  return segment.free.value(t, x) + (segment.slaved.q == 0 ? 0 : segment.slaved.value(t, x));
}

double increment_on(const std::vector<FarFieldSegment>& segments, double inner, double outer) {
  double increment = 0;
  for (auto segment = segment_at(segments, inner); inner < outer; ++segment) {
    const double end =
        std::next(segment) == segments.end() ? outer : std::min(outer, std::next(segment)->free.t);
    const double x = std::exp(inner);
    const double length = x * std::expm1(end - inner);
    for (const FarField* part : {&segment->free, &segment->slaved}) {
      if (part->q != 0)
        increment -= part->value(inner, x) * std::expm1(-part->power * (end - inner) - part->mass * length);
    }
    inner = end;
  }
  return increment;
}

int fill_beyond(const std::vector<FarFieldSegment>& segments, double from, Field& field) {
  int e = field.elements();
  for (double q = field.outer(); field.breaks[e - 1] >= from;) q = fill_element(segments, --e, q, field);
  return e;
}

}  // namespace screenmap
