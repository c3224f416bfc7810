#pragma once

/// The slow solution of a heavy field, which stays at the minimum of its effective potential.
///
/// Given φ̇ and φ̈, the Friedmann, pressure and scalar equations are algebraic in H, Ḣ and φ. With the field at
/// rest their root is the minimum, which includes the coupling to the mean density. Solving them again with
/// the φ̇ and φ̈ of the roots at neighbouring times adds the next term of the adiabatic series in H²/m².

#include "physics/theory/jordan/background/universe.hpp"
#include "physics/theory/jordan/equations.hpp"

namespace screenmap::jordan {

/// There is no stable minimum nearby, or the field cannot keep up with it.
struct NoMinimum : std::exception {};

/// The scalar's equation about a state, with H and Ḣ eliminated:
///
///     inertia δφ̈ + stiffness δφ + residual = 0
///
/// Its numbers are NaN where the Lagrangian has no value.
struct Linearised {
  /// Newton's step in H or Ḣ, as `constant` + `factor` δφ.
  struct MetricStep {
    Precise constant, factor;
  };

  State<Precise> state;
  Precise residual, stiffness, inertia;
  Precise coupling;  ///< the coefficient of Ḣ, through which matter pulls on the field
  MetricStep to_H, to_H_dot;
  double mass2 = kNaN;  ///< m²/H²
};

/// The minimum at one time. Its members throw NoMinimum.
class FieldMinimum {
 public:
  /// Newton's method has converged when a step changes H and the stiffness by less than this. Its error is
  /// then the square, which leaves enough digits for the highest difference in time.
  static constexpr double kNewtonTolerance = 1e-24;
  /// The same where only the place and the mass are wanted.
  static constexpr double kRoughTolerance = 1e-3;

  /// The Lagrangian must outlive it.
  FieldMinimum(Lagrangian& lagrangian, const Universe& universe, const Precise& log_a);

  /// The universe in which the field is held at `phi`.
  [[nodiscard]] State<Precise> at_rest(const Precise& phi) const;
  [[nodiscard]] Linearised linearised(const State<Precise>& state) const;
  /// Damped Newton steps in φ, H and Ḣ from `guess`, whose φ̇ and φ̈ are kept.
  [[nodiscard]] Linearised root(const State<Precise>& guess, double tolerance = kNewtonTolerance) const;
  /// The state with no oscillation, with all its derivatives. For a field that `is_light` the series does not
  /// converge, and is summed only while its terms shrink.
  [[nodiscard]] State<Precise> slow_state(const State<Precise>& guess, bool is_light) const;

  /// The effective potential −K − G₄R at `phi`, above its tangent at `centre`. The tangent is not quite
  /// level, since the slow solution lags behind the bottom of the potential.
  [[nodiscard]] Precise rise(const State<Precise>& centre, const Precise& phi) const;

  /// a³.
  [[nodiscard]] double volume() const { return std::exp(3 * static_cast<double>(log_a_)); }

 private:
  [[nodiscard]] std::optional<Linearised> trial(const Linearised& now, const Precise& step) const;

  Lagrangian& lagrangian_;
  Universe universe_;
  Precise log_a_, matter_, radiation_;
};

}  // namespace screenmap::jordan
