#include "physics/truncation.hpp"

#include <algorithm>
#include <cmath>

#include "screenmap/physics/equation.hpp"

namespace screenmap {
namespace {

/// An absent term stays absent in an infinite field, and an infinite one stays infinite in none.
double weighed(double weight, double size) {
  return weight == 0 || std::isinf(weight) ? weight : weight * size;
}

bool has_quadratic_slope(const Point& p) {
  return p.potential_power == kQuadraticPower && p.M_nl3 == 0 && p.M_nl2 != 0;
}

}  // namespace

TruncatedTerms::TruncatedTerms(const Point& p) {
  if (has_quadratic_slope(p)) potential = weighed(p.dropped_potential, std::abs(2 * p.M_nl2 / p.M2));
  if (p.kinetic == 0 && p.kinetic_power == 2 && p.kinetic_shift == 0 && p.kappa_K != 0)
    kinetic = std::abs(p.kappa_K / p.Gamma);
  const double kappa = std::max(std::abs(p.kappa_minus), std::abs(p.kappa_plus));
  weights = {std::max({potential, kappa == 0 ? 0 : kappa / std::abs(p.Gamma), p.dropped_field}),
             p.dropped_gradient, p.dropped_curvature};
}

double TruncatedTerms::truncation(const FieldSize& size) const {
  return std::max({weighed(weights.field, size.field), weighed(kinetic, size.gradient * size.gradient),
                   weighed(weights.gradient, size.gradient), weighed(weights.curvature, size.curvature)});
}

double TruncatedTerms::at_shielded_probe(double Q, double depth) const {
  // The first is measured. Beyond the second the force is under 1e-12 of its peak either way.
  constexpr double kHarmlessDepth = 1;
  constexpr double kGreatestDepth = 30;
  return std::isinf(potential)
             ? potential
             : potential * std::abs(Q) * std::sqrt(std::min(depth, kGreatestDepth) / kHarmlessDepth);
}

double truncation_without_background(const Point& point) {
  // A quadratic V′ turns at Q = −M²/(2 M_nl²). With any other the field runs away.
  const TruncatedTerms terms(point);
  // With no potential at all, the lack of a background is the theory's own verdict, whatever else was
  // dropped.
  if (point.M2 == 0 && point.M_nl2 == 0 && point.M_nl3 == 0) return 0;
  return terms.truncation({has_quadratic_slope(point) ? std::abs(point.M2 / (2 * point.M_nl2)) : kInfinity});
}

}  // namespace screenmap
