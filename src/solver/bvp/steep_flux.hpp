#pragma once

#include <span>

#include "solver/model/model.hpp"

namespace screenmap {

/// Under a high power of q′, a tangent to the flux J holds only over a few per cent of q′. Near a pole of G,
/// J hangs on digits that q′ does not have. In both cases J is better known from the integral of its sources,
/// and `kinetic` and `kinetic_slope` are replaced by the tangent at the q′ that carries that flux. At a
/// solution this is the iterate's own q′.
void linearise_steep_flux(const Model& model, std::span<const NodeBlock> nodes, double amplitude,
                          std::span<TermBlock> terms);

}  // namespace screenmap
