#pragma once

/// Whether a potential is a polynomial or a power law, from its derivatives at many values of the field.
///
/// With V″ ∝ (φ_s − φ)^(−p−1), the index V″V⁗/V‴² − 1 is 1/(p + 1) everywhere, and φ_s − φ = V″/(index V‴).
/// An exponential has the index 0.

#include <functional>
#include <limits>
#include <optional>

#include "physics/formula/precise.hpp"

namespace screenmap::jordan {

/// Another frame or another variable for the field bends a power law by some multiple of the change in ln G₄
/// between the field and the wall. That change is dropped, and flagged, in any case.
inline constexpr double kFrameFactor = 30;
inline constexpr double kMostFrameDrift = 0.03;

/// V″, V‴ and V⁗ at a value of φ.
using PotentialAt = std::function<std::array<Precise, 3>(const Precise& phi)>;

/// 4 for a quartic, 3 for any lower polynomial, and 0 for any other potential.
[[nodiscard]] int polynomial_degree(const PotentialAt& potential, const Precise& phi);

struct PowerLaw {
  double power;      ///< p, which is infinite for an exponential
  double curvature;  ///< V″
  double steepness;  ///< (p + 1)/(φ_s − φ), which is V‴/V″
  double drift;      ///< the greatest departure of the index from 1/(p + 1)
  double wall = std::numeric_limits<double>::quiet_NaN();  ///< φ_s
};

/// The convex power law that the potential is, if any. `planck_slope` is d ln G₄/dφ.
[[nodiscard]] std::optional<PowerLaw> power_law(const PotentialAt& potential, const Precise& phi,
                                                double planck_slope);

}  // namespace screenmap::jordan
