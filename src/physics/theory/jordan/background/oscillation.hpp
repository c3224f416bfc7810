#pragma once

/// The oscillation about the minimum that a starting state sets off, and how much of it is left later.
///
/// While the period is far under the Hubble time, the action a³ ∮ (inertia) δφ̇ dφ is conserved. Once the
/// oscillation is small that is π a³ (inertia) m A², for an amplitude A.

#include "physics/theory/jordan/background/minimum.hpp"

namespace screenmap::jordan {

/// a³ (inertia) m A² for a field that is let go in `start`. It is infinite where that is not conserved.
[[nodiscard]] double action_of_oscillation(const FieldMinimum& minimum, const Linearised& centre,
                                           const State<Precise>& start);

/// The greatest fraction by which an oscillation of that action changes the stiffness, inertia or coupling.
[[nodiscard]] double size_of_oscillation(const FieldMinimum& minimum, const Linearised& centre,
                                         double action);

}  // namespace screenmap::jordan
