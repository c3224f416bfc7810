#include "physics/theory/truncation.hpp"

#include <algorithm>
#include <cmath>

#include "screenmap/physics/equation.hpp"

namespace screenmap {
namespace {

/// An absent term stays absent in an infinite field, and an infinite one stays infinite in none.
double weighed(double weight, double size) {
  return weight == 0 || std::isinf(weight) ? weight : weight * size;
}

bool has_quadratic_slope(const FieldEquation& e) {
  return e.potential_power == kQuadraticPower && e.M_nl3 == 0 && e.M_nl2 != 0;
}

}  // namespace

TruncatedTerms::TruncatedTerms(const FieldEquation& e) {
  if (has_quadratic_slope(e)) potential = weighed(e.dropped_potential, std::abs(2 * e.M_nl2 / e.M2));
  if (e.kinetic == 0 && e.kinetic_power == 2 && e.kinetic_shift == 0 && e.kappa_K != 0)
    kinetic = std::abs(e.kappa_K / e.Gamma);
  const double kappa = std::max(std::abs(e.kappa_minus), std::abs(e.kappa_plus));
  weights = {std::max({potential, kappa == 0 ? 0 : kappa / std::abs(e.Gamma), e.dropped_field}),
             e.dropped_gradient, e.dropped_curvature};
}

double TruncatedTerms::truncation(const FieldSize& size) const {
  return std::max({weighed(weights.field, size.field), weighed(kinetic, size.gradient * size.gradient),
                   weighed(weights.gradient, size.gradient), weighed(weights.curvature, size.curvature)});
}

double TruncatedTerms::at_shielded_probe(double Q, double depth) const {
  // Solves show that up to this depth the force errs no more than it does with no shielding.
  constexpr double kHarmlessDepth = 1;
  // Deeper than this, the force is under 1e-12 of its peak with or without the dropped terms.
  constexpr double kGreatestDepth = 30;
  return std::isinf(potential)
             ? potential
             : potential * std::abs(Q) * std::sqrt(std::min(depth, kGreatestDepth) / kHarmlessDepth);
}

double truncation_without_background(const FieldEquation& e) {
  // A quadratic V′ turns at Q = −M²/(2 M_nl²). With any other the field runs away.
  const TruncatedTerms terms(e);
  // With no potential at all, the lack of a background is the theory's own verdict, whatever else was
  // dropped.
  if (e.M2 == 0 && e.M_nl2 == 0 && e.M_nl3 == 0) return 0;
  return terms.truncation({has_quadratic_slope(e) ? std::abs(e.M2 / (2 * e.M_nl2)) : kInfinity});
}

}  // namespace screenmap
