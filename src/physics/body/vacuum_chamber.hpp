#pragma once

/// The idealised chamber of an atom interferometer (Elder et al., arXiv:1603.06587): a tungsten sphere at the
/// centre of a spherical vacuum. Its steel wall, and the air around that, are our choice.

#include "physics/parameters/values.hpp"

namespace screenmap {

/// Replaces the body of a point by the chamber, with no host and with the probe at the atoms, 18.3 mm from
/// the centre. The theory must have been applied.
void put_in_vacuum_chamber(Values& point);

/// GM/r² at the atoms in m/s², where M is the excess over air of the mass inside them.
[[nodiscard]] double chamber_newtonian_pull();

}  // namespace screenmap
