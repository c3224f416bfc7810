#pragma once

/// With κ₊ = κ₋, no potential and a constant coupling, the equation has a first integral, J = −λ M(x).
/// Phaedrus terms of the wrong sign then turn Z_r at rest negative out to a front, whose radius grows as λ.
/// Favourable operators hold the field up inside it, as a cone.
///
/// Newton's method cannot follow that far. A step moves the front by only its own width, and the terms of J
/// cancel to 1/(d q)². But the first integral gives q′ from q, so the field is integrated inward instead.

#include "solver/mesh/accuracy.hpp"
#include "solver/mesh/field.hpp"
#include "solver/model/model.hpp"

namespace screenmap {

/// Whether the problem is of that kind. It then has one solution at every amplitude, unless K-mouflage of the
/// wrong sign folds it.
[[nodiscard]] bool may_form_cone(const Problem& problem);

/// Returns `solved` or `failed`; `no_solution` if no q′ carries the flux somewhere; or `out_of_range` if the
/// cone is too tall, or its front too thin. Only the first changes `field`.
[[nodiscard]] Status integrate_cone(const Problem& problem, double amplitude, const Accuracy& accuracy,
                                    Field& field);

}  // namespace screenmap
