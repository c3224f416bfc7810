#pragma once

/// Measured profiles: tables of δ or ρ, or against r, which set inputs that a mere shape s(x) leaves open.

#include "screenmap/physics/point.hpp"

namespace screenmap {

/// The last radius of a profile over R. It has the limits of the x of any table.
inline constexpr Range kStretchRange{1e-12, 1e12, true, true};

/// r/R over the x of the point's table: 1, unless the table has radii of its own.
[[nodiscard]] double table_stretch(const Point& point);

/// Sets `delta_c` if the source is a profile of δ or ρ, which is the excess over the surroundings. A profile
/// of ρ then has the same `mass` whatever the theory and the epoch, so `Omega_m` and `E` must be set first.
/// An `R` of NaN becomes the last radius of the profile, or the usual default for a source with no radii.
void apply_measured_profile(Point& point);

}  // namespace screenmap
