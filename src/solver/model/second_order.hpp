#pragma once

#include "screenmap/physics/equation.hpp"
#include "solver/model/model.hpp"

namespace screenmap {

/// The master equation of Sirera, Baker, Hallam and Naidoo (arXiv:2605.04154): G = 1 + k p², V′ = m² q + c q²
/// and β = 1.
[[nodiscard]] Model second_order_model(const Groups& groups);

[[nodiscard]] std::shared_ptr<const KineticFunction> second_order_kinetic(double k);
[[nodiscard]] std::shared_ptr<const PotentialFunction> second_order_potential(const Potential& potential);

/// The equation of a free field of this mass.
[[nodiscard]] Model linear_model(double mass2);

}  // namespace screenmap
