#include "screenmap/solver/tail.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// An extension stops here however wrong the tail is, since the field is then unbounded.
constexpr double kFarthest = kHorizon * 1e14;
constexpr std::size_t kMostPieces = 48;

double kinetic_error(const Groups& g, const Sample& at) {
  const Strengths strength = strengths(g, 1 / at.x, at.q, at.p);
  return 2 * strength.vainshtein + strength.phaedrus + 2 * strength.kmouflage;
}

/// The relative change that c q² makes to the tail, out to where the mass or the outputs end it.
double chameleon_error(const Potential& potential, const Sample& at, double reach) {
  const double range = 1 / (std::sqrt(potential.m2) + 1 / std::max(at.x, reach));
  return std::abs(potential.c * at.q) * range * std::min(at.x, range);
}

/// The flux that the source beyond `x` adds.
double source_flux(const TailTest& test, double x) {
  const Source& source = *test.problem.source;
  if (x >= source.support() * (1 - 1e-12)) return 0;
  const double rate = std::max(source.decay_rate(x) - 3 / x, 1e-3 / x) + std::sqrt(test.problem.groups.potential.m2);
  return test.amplitude * std::abs(source.density(x)) * x * x / rate;
}

/// Whether the source falls off more slowly than a free field, so that it rules the tail in the end.
bool source_outlasts_field(const TailTest& test, double x) {
  const double rate = test.problem.source->decay_rate(std::max(x, test.accuracy.reach));
  return 4 * test.problem.groups.potential.m2 > rate * rate;
}

/// A rough decaying solution through a point at which the kinetic operators may still be strong.
Tail guess_beyond(const Groups& g, double t, double q) {
  Tail tail = Tail::beyond(g.potential, t, q);
  const double free_power = tail.power - 1;
  const double free_mass = tail.mass;
  const double d = std::max(0.0, g.d * q);
  const double e = std::max(0.0, g.e * q);
  for (int pass = 0; pass < 4; ++pass) {
    const Strengths strength = strengths(g, 1 / tail.x, q, q * tail.exponent(tail.x) / tail.x);
    const double slowing = 1 / std::sqrt(1 + d / 2 + e + strength.vainshtein + strength.kmouflage);
    tail.power = (2 + d) / (2 + d + e) + free_power * slowing;
    tail.mass = free_mass * slowing;
    if (slowing > 0.9) break;
  }
  return tail;
}

}  // namespace

double decay_exponent(const Potential& potential, double x, double q) {
  const double mx = std::sqrt(potential.m2) * x;
  return 0.5 + std::sqrt(0.25 + mx * (1 + mx) + std::max(0.0, potential.c * q) * x * x);
}

Tail Tail::beyond(const Potential& potential, double t, double q) {
  const double x = std::exp(t);
  const double mass = std::sqrt(potential.m2);
  const double chameleon = std::max(0.0, potential.c * q) * x * x;
  // decay_exponent − m x, without the cancellation.
  return {t, x, q, 1 + chameleon / (decay_exponent(potential, x, q) + mass * x), mass};
}

double TailTest::floor(double x) const {
  const double lowest = accuracy.floor * peak_flux;
  if (!accuracy.locate_radii) return lowest;
  // The inverse of the gradient at which the first kinetic operator reaches unit strength.
  const Groups& g = problem.groups;
  const double sensitivity = std::max({2 * std::abs(g.f) / x, std::sqrt(std::abs(g.k)),
                                       std::max(std::abs(g.d), std::abs(g.e)) / (std::sqrt(g.potential.m2) + 1 / x)});
  return std::min(lowest, x * x / sensitivity);
}

double TailTest::error(const Sample& end) const {
  const double flux = end.x * end.x * std::abs(end.p);
  const double lowest = floor(end.x);
  const double scale = std::max(flux, lowest);
  // An error made beyond the last output matters only as much as the field there adds to it.
  const double influence = reach_q > std::abs(end.q) ? std::abs(end.q) / reach_q : 1;
  const double of_source = source_flux(*this, end.x) / (source_outlasts_field(*this, end.x) ? lowest : scale);
  const double of_chameleon = std::min(1.0, chameleon_error(problem.groups.potential, end, accuracy.reach));
  return kinetic_error(problem.groups, end) * flux / scale + influence * (of_source + of_chameleon * flux / scale);
}

bool TailTest::is_exact(const Sample& end) const {
  const double of_source = source_flux(*this, end.x) / (end.x * end.x * std::abs(end.p));
  if (source_outlasts_field(*this, end.x) && std::isinf(problem.source->support())) return false;
  return kinetic_error(problem.groups, end) + chameleon_error(problem.groups.potential, end, accuracy.reach) +
             of_source < 10 * accuracy.tolerance;
}

void TailTest::extend(double t, double q, std::vector<Tail>& pieces) const {
  TailTest test = *this;
  const double folds = accuracy.folds_per_element();
  pieces.clear();
  while (true) {
    Tail piece = guess_beyond(problem.groups, t, q);
    const double free_flux = piece.x * std::abs(q) * piece.exponent(piece.x);
    if (source_flux(test, piece.x) > 1e-3 * free_flux) {
      piece.mass = std::min(piece.mass, problem.source->decay_rate(piece.x));
    }
    pieces.push_back(piece);
    const double exponent = piece.exponent(piece.x);
    const Sample end{piece.x, q, -q * exponent / piece.x};
    test.peak_flux = std::max(test.peak_flux, free_flux);
    const double excess = test.error(end) / (0.5 * accuracy.tolerance);
    if (!(excess > 1) || piece.x > kFarthest || pieces.size() > kMostPieces) return;
    if (test.reach_q == 0 && piece.x > accuracy.reach && kinetic_error(problem.groups, end) < 1) {
      test.reach_q = std::abs(q);
    }

    // The last piece is only as long as it needs to be.
    const double length = std::min(folds, 0.3 + std::log(excess));
    double step = length / std::max(1.0, piece.power);
    // e^(−m x) is doubly exponential in ln x, which costs an element about as much as two more e-folds of x.
    for (int pass = 0; pass < 2 && piece.mass > 0; ++pass) {
      const double mx = piece.mass * piece.x * std::exp(0.5 * step);
      step = length / (std::max(1.0, piece.power) + mx + 2 * std::pow(std::min(mx, 1.0), 0.15));
    }
    t += std::max(step, 0.01 * accuracy.tolerance);
    q = piece.value(t, std::exp(t));
  }
}

double value_on(const std::vector<Tail>& pieces, double t) {
  const auto after = std::ranges::upper_bound(pieces, t, {}, &Tail::t);
  return (after == pieces.begin() ? *after : *std::prev(after)).value(t, std::exp(t));
}

}  // namespace screenmap
