#pragma once

#include "screenmap/physics/scaling.hpp"
#include "solver/model/operators.hpp"

namespace screenmap {

/// Z_t for a scaled point.
[[nodiscard]] TimeOperator time_operator(const Point& point, const Scaled& scaled);

}  // namespace screenmap
