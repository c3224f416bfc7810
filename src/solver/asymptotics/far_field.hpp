#pragma once

/// The decaying solution beyond the mesh.

#include "solver/model/favourable.hpp"

namespace screenmap {

/// y = −x q′/q on the decaying solution where the kinetic operators have died out.
/// It is exact for a Yukawa tail, 1 + m x, and for the massless chameleon's 2/(c x²).
[[nodiscard]] double decay_exponent(const Favourable& model, double x, double q);

/// q ∝ x^(−power) e^(−mass x), through a given point.
struct FarField {
  double t;  ///< ln x at that point
  double x;
  double q;
  double power;
  double mass;

  /// The tail where the kinetic operators have died out.
  [[nodiscard]] static FarField weak(const Model& model, double t, double x, double q);

  /// A rough tail where they have not.
  ///
  /// A mass brings a screened field down to nothing at a finite radius, as a power of the distance to it, and
  /// only the last sliver of that front is a Yukawa tail. This estimate becomes exact toward the front, so a
  /// mesh can close in on one without ever holding it unresolved.
  [[nodiscard]] static FarField strong(const Model& model, double t, double x, double q) {
    return strong(Favourable(model, q), t, x, q);
  }
  [[nodiscard]] static FarField strong(const Favourable& model, double t, double x, double q);

  [[nodiscard]] double exponent(double at_x) const { return power + mass * at_x; }
  [[nodiscard]] Sample start() const { return {x, q, -q * exponent(x) / x}; }
  [[nodiscard]] double log_fall(double at_t, double at_x) const {
    return -power * (at_t - t) - mass * (at_x - x);
  }
  [[nodiscard]] double value(double at_t, double at_x) const { return q * std::exp(log_fall(at_t, at_x)); }
};

/// The share of Z_r above which e q absorbs a flux. At 1/2 a front ceases to exist, and the estimate of it
/// fails somewhat before.
inline constexpr double kAbsorbingShare = 0.3;

/// Whether e q′² soaks up the flux so fast that the field has no front, and a strong FarField does not
/// describe it.
[[nodiscard]] inline bool is_absorbing(const Model& model, const Sample& at) {
  const Operators operators = model.operators(at);
  return -operators.feedback() > kAbsorbingShare * operators.z_radial();
}

/// The relative change that the kinetic operators make to a weak FarField.
[[nodiscard]] inline double kinetic_error(const Model& model, const Sample& at) {
  const Strengths strength = model.operators(at).strengths();
  return 2 * strength.vainshtein + strength.phaedrus + 2 * strength.kmouflage;
}

}  // namespace screenmap
