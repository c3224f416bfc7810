#pragma once

/// Where a Lagrangian is solved on tables, Q is the canonical field. These outputs are defined by φ.

#include "predict/observables.hpp"

namespace screenmap {

/// What turns the slope of r²Q′ into that of r²φ′. It is zero for any other theory, and for one like f(R)
/// whose φ has no kinetic term and is only a label.
[[nodiscard]] double slope_of_normalisation(const Solution& solution, const Sample& field);

/// Phaedrus screening is the growth of (dQ/dφ)², whose strength is the relative change of that. This sets
/// `r_phaedrus`, and names the mechanism where the strength at the probe is 1 or more.
void observe_phaedrus(const Solution& solution, const Sample& at_probe, Outputs& out);

}  // namespace screenmap
