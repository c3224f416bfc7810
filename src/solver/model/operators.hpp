#pragma once

/// The equation that every model fills in. With x = r/R, p = dq/dx, and a source of shape s(x) and amplitude
/// λ:
///
///     J  = x² p [ G(p) + d q − 2 f p/x ]
///     J′ = x² [ V′(q) − (e − d) p² − β(q) λ s(x) ]
///
/// This file holds all that follows from the first line, for plain numbers and for SIMD lanes alike.

#include <algorithm>
#include <cmath>

#include "screenmap/physics/equation.hpp"
#include "screenmap/physics/outputs.hpp"
#include "solver/basis/lanes.hpp"

namespace screenmap {

/// The operators that are quadratic in the field: Phaedrus (d, e) and Vainshtein (f). They are numbers and
/// not functions, since neither has a completion that all theories share.
struct QuadraticOperators {
  double d = 0;
  double e = 0;
  double f = 0;
};

/// The coefficient of Q̈ in the equation of short waves, term by term.
struct TimeOperator {
  double at_rest = 1;                ///< D/Γ
  double of_field = 0;               ///< of q
  double of_vainshtein = 1;          ///< g, of −2f∇²q
  double of_kinetic = 1;             ///< of G − 1
  double of_gradient = 0;            ///< of p², where G = 1
  double of_kinetic_slope = 0;       ///< of G′/p
  double kinetic_slope_at_rest = 0;  ///< that term where p = 0, which `at_rest` already holds
};

/// The derivative operators at one place.
template <class Number>
class OperatorsOf {
 public:
  /// `kinetic` is G − 1 at `p`, and `kinetic_slope` is G′. `inverse_x` is zero at the centre.
  [[gnu::always_inline]] OperatorsOf(const QuadraticOperators& quadratic, const Number& inverse_x,
                                     const Number& q, const Number& p, const Number& kinetic,
                                     const Number& kinetic_slope)
      : inverse_x_(inverse_x),
        q_(q),
        p_(p),
        kinetic_(kinetic),
        kinetic_slope_(kinetic_slope),
        g_(quadratic) {}

#define SCREENMAP_TERM [[nodiscard, gnu::always_inline]] Number

  /// J/(x² p), and its derivative by q.
  SCREENMAP_TERM conductance() const { return z_at_rest() + 0.5 * z_vainshtein() + kinetic_; }
  [[nodiscard]] double conductance_by_q() const { return g_.d; }

  /// Z_r = (∂J/∂p)/x² is 1 plus these three. The equation is elliptic while Z_r and Z_θ are positive.
  SCREENMAP_TERM z_phaedrus() const { return g_.d * q_; }
  SCREENMAP_TERM z_vainshtein() const { return -4.0 * g_.f * p_ * inverse_x_; }
  SCREENMAP_TERM z_kinetic() const { return kinetic_ + p_ * kinetic_slope_; }
  SCREENMAP_TERM z_radial() const { return z_at_rest() + z_vainshtein() + z_kinetic(); }

  /// Z_r where the gradient vanishes.
  SCREENMAP_TERM z_at_rest() const { return 1.0 + z_phaedrus(); }

  /// The sum of the sizes of the terms of Z_r.
  SCREENMAP_TERM gross_z() const {
    return 1.0 + lanes::abs(z_phaedrus()) + lanes::abs(z_vainshtein()) + lanes::abs(z_kinetic());
  }

  /// Z_r over the sum of its positive terms: 1 when no operator works against the linear term, and 0 at a
  /// fold.
  SCREENMAP_TERM margin() const { return 2.0 * z_radial() / (gross_z() + z_radial()); }

  /// The term −(e − d) p² of J′/x², over p.
  SCREENMAP_TERM gradient_source() const { return (g_.d - g_.e) * p_; }

  /// The term e p² carries a small change of the field along, at this velocity. Z_r diffuses it.
  SCREENMAP_TERM advection() const { return -2.0 * g_.e * p_; }

  /// e q: the size of that term against the linear one. It feeds the field where this is positive, and
  /// absorbs its flux where this is negative.
  SCREENMAP_TERM feedback() const { return g_.e * q_; }

  /// Z_r ∇²q: the equation solved for its highest derivative. `drive` is V′(q) − β(q) λ s.
  SCREENMAP_TERM laplacian_times_z(const Number& drive) const {
    const Number u = p_ * inverse_x_;
    return drive - g_.e * p_ * p_ + 2.0 * u * (p_ * kinetic_slope_ - 3.0 * g_.f * u);
  }

  /// Z_θ = J/(x² p) − 2 f q″, given ∇²q.
  SCREENMAP_TERM z_angular(const Number& laplacian) const {
    return z_at_rest() - 2.0 * g_.f * (laplacian - p_ * inverse_x_) + kinetic_;
  }

  /// The same where the terms of J/(x² p) all but cancel, and it is known better from the integral of J′.
  SCREENMAP_TERM z_angular(const Number& known_conductance, const Number& drive) const {
    const Number u = p_ * inverse_x_;
    const Number bend = drive - g_.e * p_ * p_ - 2.0 * u * (known_conductance + g_.f * u);
    return known_conductance - 2.0 * g_.f * bend / z_radial();
  }

  /// Z_θ over the sum of its positive terms, of which −2 f q″ is one.
  SCREENMAP_TERM angular_margin(const Number& z_angular) const {
    const Number gross = 1.0 + lanes::abs(z_phaedrus()) + 0.5 * lanes::abs(z_vainshtein()) +
                         lanes::abs(kinetic_) + lanes::abs(z_angular - conductance());
    return 2.0 * z_angular / (gross + z_angular);
  }

  /// Z_t, given ∇²q. The field is a ghost where it is not positive.
  SCREENMAP_TERM z_time(const TimeOperator& time, const Number& laplacian) const {
    Number z = time.at_rest + time.of_field * q_ + time.of_kinetic * kinetic_ + time.of_gradient * p_ * p_;
    if (g_.f != 0) z -= 2.0 * g_.f * time.of_vainshtein * laplacian;
    if (time.of_kinetic_slope == 0) return z;
    return kinetic_ == 0 ? z
                         : z + (time.of_kinetic_slope * (kinetic_slope_ / p_) - time.kinetic_slope_at_rest);
  }

  /// One of the `strengths`.
  SCREENMAP_TERM strength(double Strengths::*which) const {
    if (which == &Strengths::vainshtein) return lanes::abs(0.5 * z_vainshtein());
    if (which == &Strengths::kmouflage) return lanes::abs(kinetic_);
    return std::max(std::abs(g_.d), std::abs(g_.e)) * lanes::abs(q_);
  }

#undef SCREENMAP_TERM

  /// Z_r = Z_θ at a regular centre, where q′/x tends to a root of a quadratic.
  [[nodiscard]] double central_z(double drive) const {
    return std::sqrt(z_at_rest() * z_at_rest() - 8 * g_.f * drive / 3);
  }

  /// The operator that lowers Z_r most, and the one that lowers Z_θ most.
  [[nodiscard]] Mechanism radial_culprit() const { return lowest_of(z_vainshtein(), z_kinetic()); }
  [[nodiscard]] Mechanism angular_culprit(double z_angular) const {
    return lowest_of(z_angular - z_at_rest() - kinetic_, kinetic_);
  }

  /// The size of each operator against the linear term. A screening radius is where one equals 1.
  [[nodiscard]] Strengths strengths() const {
    return {strength(&Strengths::vainshtein), strength(&Strengths::phaedrus),
            strength(&Strengths::kmouflage)};
  }

 private:
  [[nodiscard]] Mechanism lowest_of(double vainshtein, double kinetic) const {
    if (z_phaedrus() <= std::min(vainshtein, kinetic)) return Mechanism::phaedrus;
    return vainshtein < kinetic ? Mechanism::vainshtein : Mechanism::kmouflage;
  }

  Number inverse_x_, q_, p_, kinetic_, kinetic_slope_;
  QuadraticOperators g_;
};

using Operators = OperatorsOf<double>;

}  // namespace screenmap
