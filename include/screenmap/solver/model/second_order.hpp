#pragma once

#include "screenmap/physics/scaling.hpp"
#include "screenmap/solver/model/model.hpp"

namespace screenmap {

/// The master equation of Sirera, Baker, Hallam and Naidoo (arXiv:2605.04154): G = 1 + k p², V′ = m² q + c q²
/// and β = 1.
[[nodiscard]] Model second_order_model(const Groups& groups);

/// The model that a point asks for.
[[nodiscard]] inline Model model_of(const Scaled& scaled) { return second_order_model(scaled.groups); }

/// The equation of a free field of this mass.
[[nodiscard]] Model linear_model(double mass2);

}  // namespace screenmap
