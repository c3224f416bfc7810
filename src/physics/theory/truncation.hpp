#pragma once

/// How far a field has gone beyond the range in which an expansion to second order holds.

#include "physics/theory/field_equation.hpp"

namespace screenmap {

/// Where coefficients stand for a theory that goes on, a truncation under this moves the force outside a body
/// by about 1%.
inline constexpr double kTheoryTruncation = 0.3;

/// The greatest values over all radii of |Q|, which includes the surroundings, of |Q′|/H and of |Q′/r|/H². As
/// weights, the same members give the size of the first dropped term for each unit of those.
struct FieldSize {
  double field = 0;
  double gradient = 0;
  double curvature = 0;
};

/// Which sizes count toward the truncation of a point. One that it has no weight for need not be measured.
struct TruncatedTerms {
  explicit TruncatedTerms(const FieldEquation& e);

  double potential = 0;  ///< |2 M_nl²/M²|, unless the potential has been completed
  double kinetic = 0;    ///< |κ_K/Γ|, likewise; it weighs the square of the gradient
  FieldSize weights;

  [[nodiscard]] bool needs_gradient() const {
    return kinetic > 0 || weights.gradient > 0 || weights.curvature > 0;
  }
  [[nodiscard]] double truncation(const FieldSize& size) const;

  /// The force at a probe `depth` Compton lengths from the edge of the source falls as e^−depth, so it has
  /// that many times the relative error of the mass. This is the truncation that would make the same error
  /// without such shielding.
  [[nodiscard]] double at_shielded_probe(double Q, double depth) const;
};

/// The truncation at the end of the branch of uniform surroundings, for a point that has no background.
[[nodiscard]] double truncation_without_background(const FieldEquation& e);

}  // namespace screenmap
