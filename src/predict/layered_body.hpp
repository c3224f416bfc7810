#pragma once

#include <optional>

#include "physics/classify.hpp"
#include "physics/constraints/constraint.hpp"
#include "solver/model/model.hpp"

namespace screenmap {

/// The outputs at the probe of a body of uniform layers, which are solved for in whole densities. The other
/// outputs of the field are undefined. There is no result unless the body has such layers, and the theory is
/// a wall or a symmetron with no derivative operator.
[[nodiscard]] std::optional<Prediction> observe_layered_body(const Values& point, const Scaled& scaled,
                                                             const Problem& problem, double tolerance);

}  // namespace screenmap
