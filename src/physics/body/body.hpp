#pragma once

#include "screenmap/physics/measured.hpp"
#include "screenmap/physics/source.hpp"

namespace screenmap {

struct Values;

/// A shell that starts where the one before it ends.
struct UniformLayer {
  double outer;    ///< r/R
  double density;  ///< the whole of it, over that of the surroundings
};

/// A spherical object in uniform surroundings, and the radius at which its field is read.
/// parameters/common.cpp describes the members.
struct Body {
  SourceChoice source;
  double delta_c{}, R{}, delta_inf{}, probe{};
  double epsilon{}, concentration{}, hsw_scale{}, extent = 1;
  double halo_slope = kNaN;  ///< NaN stands for the default of the source

  /// The sizes, which set some of the above: see sizes.hpp.
  double M200c = kNaN, M200m = kNaN, M200b = kNaN, M500c = kNaN, M2500c = kNaN, Mvir = kNaN;
  double M_body = kNaN, R_comoving = kNaN, r_probe = kNaN;

  /// In Mpc/h, if the source is a table with radii of its own.
  double last_radius = kNaN;

  /// The same body as its table gives, if it is made of uniform layers. A table holds the excess over the
  /// surroundings, in which the density of a vacuum is lost.
  std::span<const UniformLayer> layers;
};

/// r/R over the x of the body's table: 1, unless the table has radii of its own.
[[nodiscard]] inline double table_stretch(const Body& body) {
  return std::isnan(body.last_radius) ? 1 : body.last_radius / body.R;
}

/// The value of the input that sets the shape of a built-in source; zero if none does.
[[nodiscard]] double shape_input(const Body& body);

[[nodiscard]] Shape shape_of(const Body& body);

/// Sets `last_radius`, and `delta_c` if the source is a profile of δ or ρ, which is the excess over the
/// surroundings. A profile of ρ then has the same `mass` whatever the theory and the epoch, so `Omega_m` and
/// `E` must be set first. An `R` of NaN becomes the last radius, or the usual default for a source with no
/// radii.
void apply_measured_profile(Values& point);

}  // namespace screenmap
