#pragma once

/// The profiles of haloes, and how they go on beyond R.

#include "physics/body/body.hpp"

namespace screenmap {

[[nodiscard]] constexpr bool is_halo(SourceKind kind) {
  return kind == SourceKind::nfw || kind == SourceKind::burkert;
}

/// ∫₀ʸ t² ρ dt, where ρ is 1/[t (1 + t)²] for NFW, and 1/[(1 + t)(1 + t²)] for Burkert.
[[nodiscard]] double halo_mass(SourceKind kind, double y);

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
