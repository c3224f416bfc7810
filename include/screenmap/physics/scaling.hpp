#pragma once

#include <optional>

#include "screenmap/physics/equation.hpp"
#include "screenmap/physics/outputs.hpp"
#include "screenmap/physics/point.hpp"

namespace screenmap {

inline constexpr double kHubbleDistance = 2997.92458;  ///< c/H₀ in Mpc/h

/// A point in the variables of equation.hpp.
///
/// The groups are those of a source of unit contrast, and the contrast itself is the amplitude λ. All the
/// points along a `delta_c` axis then lie on one branch of one equation.
struct Scaled {
  Groups groups;
  double amplitude =
      0;  ///< |δ_c − δ_∞|, or 1 for a point with no source, which is solved in the linear limit
  double sign = 0;        ///< of δ_c − δ_∞
  double field_unit = 0;  ///< Q = field_unit q; zero for a point with no source
  double Gamma = 0;       ///< Γ in the surroundings
};

/// What a point is before anything is solved: an equation to solve, or already a verdict.
struct Classified {
  std::optional<Scaled> scaled;
  Status status = Status::pending;  ///< the verdict; `solved` means general relativity
  BranchEnd branch_end = BranchEnd::undefined;
};

/// Applies the stability tests, in the surroundings set by `delta_inf`, and scales a point that passes.
[[nodiscard]] Classified classify(const Point& point);

/// b = α_B + 2α_M, the coupling to matter.
[[nodiscard]] inline double matter_coupling(const Point& p) { return p.alpha_B + 2 * p.alpha_M; }

/// v = α_B + α_M, the coefficient of the Vainshtein operator.
[[nodiscard]] inline double vainshtein_coupling(const Point& p) { return p.alpha_B + p.alpha_M; }

/// β = b²/(2Γ), the fifth force of a massless linear field over Newton's.
[[nodiscard]] inline double linear_force_ratio(const Point& p, const Scaled& scaled) {
  return matter_coupling(p) * matter_coupling(p) / (2 * scaled.Gamma);
}

/// H in h/Mpc.
[[nodiscard]] inline double hubble_rate(const Point& p) { return p.E / kHubbleDistance; }

}  // namespace screenmap
