#pragma once

#include "screenmap/physics/outputs.hpp"

namespace screenmap {

/// The exponent p in r ∝ |μ|^p that the exact solutions give for the screening radius of one operator. It is
/// NaN unless the point lies in the regime of that solution: the radius is outside the source, and no other
/// term acts there or changes the source's charge. `varies_radius` is whether μ changes through R rather than
/// through δ_c. Of `outputs` it reads `Q_center` and the three radii.
[[nodiscard]] double expected_exponent(Mechanism mechanism, const Values& point, const Outputs& outputs,
                                       bool varies_radius);

}  // namespace screenmap
