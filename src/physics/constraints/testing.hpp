#pragma once

/// What a test of the catalogue makes of a point.

#include "physics/constraints/observations.hpp"
#include "physics/parameters/values.hpp"
#include "screenmap/physics/outputs.hpp"

namespace screenmap {

/// The point as it is solved for its test. Where a potential screens, the Sun is put in the Milky Way, unless
/// the point has a host of its own.
[[nodiscard]] Values in_surroundings(const Observation& test, Values point);

/// Sets `test_result` and `test_value` from the other outputs of such a point. The bound of the
/// test takes the place of `max_force_ratio` and `max_slip`.
void apply_test(const Observation& test, const Values& point, Outputs& outputs);

}  // namespace screenmap
