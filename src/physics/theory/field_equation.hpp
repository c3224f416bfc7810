#pragma once

#include <cmath>

#include "screenmap/physics/scaling.hpp"

namespace screenmap {

class KineticTable;
class TypedEquation;

/// Where a mass of Hubble size is dropped, so are nonlinear ones under these, in units of |Γ| H². Each adds
/// no more than that mass at Q = 0.01.
inline constexpr double kLeastNonlinearMass2 = 1e4;
inline constexpr double kLeastCubicMass2 = 1e6;

/// The master equation of one theory at one epoch. parameters/common.cpp describes its coefficients.
struct FieldEquation {
  double Omega_m{}, E{};
  double alpha_B{}, alpha_M{}, alpha_K{}, Gamma{};
  double kappa_minus{}, kappa_plus{}, kappa_V{};
  double kappa_K{}, kinetic{}, kinetic_power{}, kinetic_shift{};
  double M2{}, M_nl2{}, M_nl3{}, potential_power{}, b_1{};
  double g_t{}, kappa_t{}, kappa_K_t{};
  double dropped_field{}, dropped_gradient{}, dropped_curvature{}, dropped_potential{};

  /// α_K + (3/2)α_B², where a theory gives it. Under a strong coupling the sum itself is all rounding.
  double kinetic_coefficient = kNaN;

  /// The formulas of a theory that no coefficients can stand for. Of those above, only `Omega_m`, `E` and
  /// `kappa_V` then have a meaning: `classify` gives Γ, the coupling and the mass.
  std::shared_ptr<const TypedEquation> formulas{};
  bool has_typed_potential = false;  ///< they hold a potential, or a coupling that runs
  bool has_typed_kinetic = false;    ///< they hold a K that is not linear in X

  /// A kinetic function in place of κ_K, beside the other coefficients, and δφ/Q for it.
  std::shared_ptr<const KineticTable> kinetic_table{};
  double field_unit = kNaN;
  /// Where formulas stand for a Lagrangian, the rate at which its background changes, over H. Else 0.
  double background_rate = 0;
};

/// b = α_B + 2α_M, the coupling to matter.
[[nodiscard]] inline double matter_coupling(const FieldEquation& e) {
  return sum_of_alphas(e.alpha_B, 2 * e.alpha_M);
}

/// v = α_B + α_M, the coefficient of the Vainshtein operator.
[[nodiscard]] inline double vainshtein_coupling(const FieldEquation& e) {
  return sum_of_alphas(e.alpha_B, e.alpha_M);
}

/// Under Vainshtein or K-mouflage screening, the gradient of a host would break the symmetry about a body.
[[nodiscard]] inline bool admits_host(const FieldEquation& e) {
  return vainshtein_coupling(e) + e.kappa_V == 0 && e.kappa_K == 0 && !e.has_typed_kinetic;
}

/// Whether the mass or the coupling changes with the field.
[[nodiscard]] inline bool is_screened_by_potential(const FieldEquation& e) {
  return e.M_nl2 != 0 || e.M_nl3 != 0 || e.b_1 != 0 || e.has_typed_potential;
}

/// D = α_K + (3/2)α_B², the coefficient of Q̈. The field is a ghost unless it is positive.
[[nodiscard]] inline double kinetic_coefficient(const FieldEquation& e) {
  return std::isnan(e.kinetic_coefficient) ? e.alpha_K + 1.5 * e.alpha_B * e.alpha_B : e.kinetic_coefficient;
}

/// H in h/Mpc.
[[nodiscard]] inline double hubble_rate(const FieldEquation& e) { return e.E / kHubbleDistance; }

/// Q_s = (p + 1) M²/(2 M_nl²), at which the base of a power law vanishes.
[[nodiscard]] inline double wall_position(const FieldEquation& e) {
  return (e.potential_power + 1) * e.M2 / (2 * e.M_nl2);
}

/// Whether V is a quartic well that is even about the field at which the coupling vanishes.
[[nodiscard]] bool is_symmetron(const FieldEquation& e);

/// The field at its stable minimum in uniform surroundings of the contrast `delta`, if it has one.
[[nodiscard]] std::optional<Surroundings> background(const FieldEquation& e, double delta);

[[nodiscard]] ShiftedCoefficients shifted_coefficients(const FieldEquation& e, const Surroundings& around);

}  // namespace screenmap
