#pragma once

#include "physics/theory/field_equation.hpp"
#include "solver/model/operators.hpp"

namespace screenmap {

/// Z_t for an equation that is scaled to a body of radius `R`.
[[nodiscard]] TimeOperator time_operator(const FieldEquation& equation, double R, const Scaled& scaled);

}  // namespace screenmap
