#pragma once

/// A heavy field sits at the minimum of W(q) = V(q) − ρ ∫β dq, where ρ = λ s, but for thin layers. Such a
/// layer is plane, and without derivative operators q″ = W′(q) there.

#include "solver/model/model.hpp"

namespace screenmap {

/// The minimum of W at one density.
struct Well {
  double density;
  double q;
  double gap;        ///< Model::gap, with all its digits at a Wall
  double curvature;  ///< W″
};

/// Whether the model has no derivative operators, and one minimum for every density of the source.
[[nodiscard]] bool has_wells(const Problem& problem);

[[nodiscard]] Well well_at(const Model& model, double density);

/// The field on a jump of the density, where |q′| is greatest.
struct JumpLayer {
  double q;
  double p;
  double inner_width, outer_width;
};

/// On either side of a jump, ½q′² = W(q) − W(well). On the outer side `energy` is added to that, for a field
/// that is too light to reach its well within the layer.
[[nodiscard]] JumpLayer layer_at_jump(const Model& model, const Well& inner, const Well& outer,
                                      double energy);

/// The density at which a symmetron's symmetry breaks; NaN for any other model. V′ may miss zero at the limit
/// by this share of m² q.
[[nodiscard]] double critical_density(const Model& model, double asymmetry);

/// Where the density passes that one with a `slope`, the field is the Hastings–McLeod solution of Painlevé's
/// second equation.
struct CriticalLayer {
  double gradient;  ///< the greatest |q′|
  double width;
};
[[nodiscard]] CriticalLayer layer_at_critical_density(const Model& model, double slope);

}  // namespace screenmap
