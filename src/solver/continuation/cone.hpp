#pragma once

/// With κ₊ = κ₋, no potential and a constant coupling, the equation has a first integral, J = −λ M(x).
/// Phaedrus terms of the wrong sign then turn Z_r at rest negative out to a front, whose radius grows as λ.
/// Favourable operators hold the field up inside it, as a cone.
///
/// Newton's method cannot follow that far. A step moves the front by only its own width, and the terms of J
/// cancel to 1/(d q)². But the first integral gives q′ from q, so the field is integrated inward instead.

#include "solver/model/model.hpp"

namespace screenmap {

/// Whether the problem is of that kind. It then has one solution at every amplitude, unless K-mouflage of the
/// wrong sign folds it.
[[nodiscard]] bool may_form_cone(const Problem& problem);

/// With e = d the linearised equation is δJ′ = x² V″ δq. If V″ is not negative, no δq that is regular at the
/// centre can decay, so the branch has no turning point. In a cone, rounding acts as an e − d and makes one.
[[nodiscard]] bool turns_only_by_rounding(const Problem& problem);

}  // namespace screenmap
