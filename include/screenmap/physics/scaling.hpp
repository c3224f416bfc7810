#pragma once

#include <optional>

#include "screenmap/physics/equation.hpp"
#include "screenmap/physics/outputs.hpp"
#include "screenmap/physics/point.hpp"
#include "screenmap/physics/surroundings.hpp"

namespace screenmap {

inline constexpr double kHubbleDistance = 2997.92458;  ///< c/H₀ in Mpc/h

class KineticTable;

/// What a theory that is typed as formulas has in place of a Completion, beside the table of its
/// surroundings.
struct TableScales {
  std::shared_ptr<const KineticTable> kinetic;
  double drive_unit = 0;      ///< the table's drive is drive_unit V′(q)
  double gradient_unit = 0;   ///< dQ/dr = gradient_unit H₀ dq/dx
  bool is_one_sided = false;  ///< the source has one sign, so q is never negative
};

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
  Completion completion;
  Surroundings around;
  double baseline = 0;       ///< the δ_c at which there is no source
  double contrast = 0;       ///< δ_c less that
  double coupling_unit = 0;  ///< b + b₁Q = coupling_unit β(q)
  TableScales tables{};
};

/// What a point is before anything is solved: an equation to solve, or already a verdict.
struct Classified {
  std::optional<Scaled> scaled;
  Status status = Status::pending;  ///< the verdict; `solved` means general relativity
  BranchEnd branch_end = BranchEnd::undefined;
  std::optional<Surroundings> around;  ///< if the point has come as far as having any
};

/// Applies the stability tests, in the surroundings set by `delta_inf`, and scales a point that passes.
/// It takes no account of a host, whose field must be solved for.
[[nodiscard]] Classified classify(const Point& point);

/// The same in given surroundings, for a point that has passed in its own.
[[nodiscard]] Classified classify(const Point& point, const Surroundings& around);

/// Whether the point asks for uniform surroundings of a field that has no potential. The field then has no
/// static value there, which is a fault of the request and not of the theory.
[[nodiscard]] bool is_massless_in_surroundings(const Point& point);

/// A sum under this share of its terms is only their rounding. A value in a range is rounded at the scale of
/// the range's ends, which may be a thousand times its own.
inline constexpr double kRoundingOfAlphas = 1e-12;

/// What is left of a sum of α's that should cancel has either sign, and could fold the field of the Sun or a
/// cusp.
[[nodiscard]] inline double sum_of_alphas(double one, double other) {
  const double sum = one + other;
  return std::abs(sum) < kRoundingOfAlphas * std::abs(one) ? 0 : sum;
}

/// b = α_B + 2α_M, the coupling to matter.
[[nodiscard]] inline double matter_coupling(const Point& p) {
  return sum_of_alphas(p.alpha_B, 2 * p.alpha_M);
}

/// v = α_B + α_M, the coefficient of the Vainshtein operator.
[[nodiscard]] inline double vainshtein_coupling(const Point& p) {
  return sum_of_alphas(p.alpha_B, p.alpha_M);
}

/// Under Vainshtein or K-mouflage screening, the gradient of a host would break the symmetry about a body.
[[nodiscard]] inline bool admits_host(const Point& p) {
  return vainshtein_coupling(p) + p.kappa_V == 0 && p.kappa_K == 0;
}

/// D = α_K + (3/2)α_B², the coefficient of Q̈. The field is a ghost unless it is positive.
[[nodiscard]] inline double kinetic_coefficient(const Point& p) {
  return std::isnan(p.kinetic_coefficient) ? p.alpha_K + 1.5 * p.alpha_B * p.alpha_B : p.kinetic_coefficient;
}

/// β = b²/(2Γ), the fifth force of a massless linear field over Newton's.
[[nodiscard]] inline double linear_force_ratio(const Point& /*point*/, const Scaled& scaled) {
  return scaled.around.field.coupling * scaled.around.field.coupling / (2 * scaled.Gamma);
}

/// The range of the force in the surroundings, in Mpc/h.
[[nodiscard]] inline double compton_length(const Point& point, const Scaled& scaled) {
  return point.R / std::sqrt(scaled.groups.potential.m2);
}

/// H in h/Mpc.
[[nodiscard]] inline double hubble_rate(const Point& p) { return p.E / kHubbleDistance; }

}  // namespace screenmap
