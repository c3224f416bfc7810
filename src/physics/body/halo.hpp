#pragma once

/// How a halo goes on beyond R.

#include "physics/body/body.hpp"
#include "physics/body/source_definition.hpp"

namespace screenmap {

/// ∫₀ʸ t² ρ dt, for the ρ that the source of a halo declares.
[[nodiscard]] double halo_mass(const Body& halo, double y);

[[nodiscard]] inline bool goes_beyond_radius(const Body& body) {
  return body.extent != 1 && is_halo(body.source.kind);
}

/// A halo that ends at `extent` × R is a larger, thinner and more concentrated one that ends at its own R.
struct WholeHalo {
  explicit WholeHalo(const Body& halo);

  /// The `delta_c` inside the first R that goes with one of the whole.
  [[nodiscard]] double inner_contrast(double delta_c) const {
    return body.delta_inf + (delta_c - body.delta_inf) / dilution;
  }

  Body body;
  double dilution;  ///< the mean excess of the whole, over that inside the first R
};

}  // namespace screenmap
