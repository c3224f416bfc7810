#pragma once

/// The stability tests, and the scaling of an equation to the variables of equation.hpp.

#include "physics/parameters/values.hpp"
#include "screenmap/physics/scaling.hpp"

namespace screenmap {

/// Applies the stability tests, in the surroundings set by `delta_inf`, and scales an equation that passes.
[[nodiscard]] Classified classify(const FieldEquation& equation, const Body& body);

/// The same in given surroundings, for an equation that has passed in the body's own.
[[nodiscard]] Classified classify(const FieldEquation& equation, const Body& body,
                                  const Surroundings& around);

/// The first, for a point whose numbers may have no meaning. It takes no account of a host, whose field must
/// be solved for.
[[nodiscard]] Classified classify(const Values& point);

/// Whether the point asks for uniform surroundings of a field that has no potential. The field then has no
/// static value there, which is a fault of the request and not of the theory.
[[nodiscard]] bool is_massless_in_surroundings(const Values& point);

/// Whether a theory's own potential has no minimum in the surroundings. The field then rolls for ever, which
/// the static equation cannot describe. That too says nothing against the theory.
[[nodiscard]] bool has_potential_without_minimum(const Values& point);

/// β = b²/(2Γ), the fifth force of a massless linear field over Newton's.
[[nodiscard]] inline double linear_force_ratio(const Scaled& scaled) {
  return scaled.around.field.coupling * scaled.around.field.coupling / (2 * scaled.Gamma);
}

/// The range of the force in the surroundings, in Mpc/h.
[[nodiscard]] inline double compton_length(const Body& body, const Scaled& scaled) {
  return body.R / std::sqrt(scaled.groups.potential.m2);
}

}  // namespace screenmap
