#pragma once

#include <memory>

#include "screenmap/physics/source.hpp"
#include "solver/mesh/nodes.hpp"
#include "solver/model/functions.hpp"
#include "solver/model/operators.hpp"

namespace screenmap {

/// For each derivative operator, the reciprocal of the field at which it is as strong as the linear term. It
/// is zero for one that is absent.
struct Scales {
  double phaedrus = 0;    ///< of q
  double feedback = 0;    ///< of q; see Operators::feedback
  double vainshtein = 0;  ///< of q′/x
  double kinetic = 0;     ///< of q′

  [[nodiscard]] double of_field() const { return std::max(phaedrus, feedback); }
  [[nodiscard]] bool any() const { return of_field() > 0 || vainshtein > 0 || kinetic > 0; }
};

/// How the terms of Z_r change with p.
struct ZSlopes {
  double vainshtein_by_p;
  double kinetic_by_p;
};

/// One equation of the form in operators.hpp. It is all that the other layers know of the physics.
class Model {
 public:
  Model() = default;
  Model(const QuadraticOperators& quadratic, std::shared_ptr<const KineticFunction> kinetic,
        std::shared_ptr<const PotentialFunction> potential);

  /// Equal for two models only if all their numbers and formulas are.
  [[nodiscard]] std::string key() const;

  // The equation at one place.

  [[nodiscard]] Operators operators(const Sample& at) const {
    const Jet<double> kinetic = kinetic_at(at.p);
    return {quadratic_, at.x > 0 ? 1 / at.x : 0, at.q, at.p, kinetic.value, kinetic.first};
  }
  /// The operators where the field is `q` and has no gradient.
  [[nodiscard]] Operators at_rest(double q) const { return {quadratic_, 0, q, 0, 0, 0}; }
  [[nodiscard]] ZSlopes z_slopes(const Sample& at) const {
    const Jet<double> kinetic = kinetic_at(at.p);
    return {at.x > 0 ? -4 * quadratic_.f * (1 / at.x) : 0, 2 * kinetic.first + at.p * kinetic.second};
  }

  /// V′(q) and V″(q).
  [[nodiscard]] Jet<double> potential_slope(double q) const { return potential_->slope(q); }
  /// V′(q)/q − V″(0).
  [[nodiscard]] double self_interaction(double q) const { return potential_->self_interaction(q); }
  /// V′(q) − β(q) λ s, where `density` is λ s.
  [[nodiscard]] double drive(double q, double density) const {
    return potential_slope(q).value - coupling(q).value * density;
  }
  /// β(q) and β′(q).
  [[nodiscard]] Jet<double> coupling(double q) const {
    return has_coupling_ ? potential_->coupling(q) : Jet<double>{1};
  }

  // The equation on a mesh.

  /// Fills in all of `terms` but `sign`, which it reads. The terms of a Wall are left to the caller.
  void tabulate(std::span<const NodeBlock> nodes, double amplitude, std::span<TermBlock> terms) const;

  [[nodiscard, gnu::always_inline]] OperatorsOf<Lanes> operators(const NodeBlock& nodes,
                                                                 const TermBlock& terms, int j) const {
    return {quadratic_, nodes.inverse_x[j], terms.q[j], terms.p[j], terms.kinetic[j], terms.kinetic_slope[j]};
  }
  /// The operators without the kinetic function.
  template <class Number>
  [[nodiscard, gnu::always_inline]] OperatorsOf<Number> quadratic_operators(const Number& inverse_x,
                                                                            const Number& q,
                                                                            const Number& p) const {
    return {quadratic_, inverse_x, q, p, Number{}, Number{}};
  }
  /// β x² s dx/dξ.
  [[nodiscard]] const NodeLanes& load(const NodeBlock& nodes, const TermBlock& terms) const {
    return has_coupling_ ? terms.load : nodes.load;
  }

  // Where the equation is defined.

  [[nodiscard]] const StrongField& strong_field() const { return strong_field_; }
  [[nodiscard]] const std::optional<Wall>& wall() const { return strong_field_.wall; }
  /// 1 − q/StrongField::limit.
  [[nodiscard]] double gap(double q) const { return 1 - q / strong_field_.limit; }

  /// The |p| at which G has a pole; infinite if it has none.
  [[nodiscard]] double pole() const { return pole_; }

  [[nodiscard]] KineticFunction::KnownGradients known_gradients() const {
    return kinetic_->known_gradients();
  }

  /// The same with a coupling of 1, but in the resolvent of a Wall.
  [[nodiscard]] Model with_coupling_in_wall() const {
    Model model = *this;
    model.has_coupling_ = false;
    return model;
  }

  /// Whether the flux has a pole, or grows faster than the cube of q′.
  [[nodiscard]] bool has_steep_flux() const { return has_steep_flux_; }

  /// Whether V′ is undefined beyond some q, so that Newton's steps must be kept short of it.
  [[nodiscard]] bool is_bounded() const { return is_bounded_; }
  /// The multiple of `change` that takes `q` there; infinite if none does.
  [[nodiscard]] double distance_to_boundary(double q, double change) const;

  // What kind of equation it is.

  /// V″(0), and ½V‴(0): all that a faint field knows of the potential.
  [[nodiscard]] double mass2() const { return mass2_; }
  [[nodiscard]] double mass() const { return mass_; }
  [[nodiscard]] double anharmonicity() const { return anharmonicity_; }

  [[nodiscard]] bool has_self_interaction() const { return has_self_interaction_; }
  [[nodiscard]] bool has_potential() const { return mass2_ > 0 || has_self_interaction_; }
  [[nodiscard]] bool has_coupling() const { return has_coupling_; }
  [[nodiscard]] bool is_nonlinear() const { return scales().any() || has_self_interaction_ || has_coupling_; }

  [[nodiscard]] Scales scales() const {
    return {std::abs(quadratic_.d), std::abs(quadratic_.e), std::abs(2 * quadratic_.f),
            std::abs(kinetic_scale_)};
  }
  /// The scales of the operators that lower Z_r, for a field of this sign that falls outward in size.
  [[nodiscard]] Scales adverse_scales(double sign = 1) const {
    return {std::max(0.0, -sign * quadratic_.d), 0, std::max(0.0, -2 * sign * quadratic_.f),
            std::max(0.0, -kinetic_scale_)};
  }
  /// Whether there is a kinetic function that keeps Z_r positive, and whether it lowers Z_r on the way.
  [[nodiscard]] bool has_kinetic_screening() const { return kinetic_scale_ > 0; }
  [[nodiscard]] bool has_kinetic_dip() const { return kinetic_->dips(); }
  /// Whether V″ falls as a field of this sign grows, so that it may roll away; and whether it does so from
  /// the start.
  [[nodiscard]] bool softens(double sign = 1) const { return weakens(sign) && !strong_field_.is_confined; }
  [[nodiscard]] bool softens_when_faint(double sign) const {
    return softens(sign) && sign * anharmonicity_ <= 0;
  }
  /// Whether q = 0 solves the equation for any source.
  [[nodiscard]] bool has_trivial_solution() const { return coupling(0).value == 0; }

  /// The least |q| of either sign at which the self-interaction has this size.
  [[nodiscard]] double self_interaction_onset(double size) const {
    return std::min(potential_->onset(1, size), potential_->onset(-1, size));
  }
  /// The least |q| of either sign at which the coupling has changed by this much.
  [[nodiscard]] double coupling_onset(double change) const {
    return has_coupling_ ? potential_->coupling_onset(change) : kInfinity;
  }

 private:
  friend class Favourable;

  [[nodiscard]] bool weakens(double sign) const {
    return sign > 0 ? weakens_above_ : sign < 0 && weakens_below_;
  }
  [[nodiscard]] Jet<double> kinetic_at(double p) const {
    return kinetic_scale_ == 0 ? Jet<double>{} : kinetic_->at(std::clamp(p, -steepest_, steepest_));
  }

  QuadraticOperators quadratic_;
  std::shared_ptr<const KineticFunction> kinetic_;
  std::shared_ptr<const PotentialFunction> potential_;
  StrongField strong_field_;
  double kinetic_scale_ = 0;
  double pole_ = kInfinity;
  double steepest_ = kInfinity;  ///< the last |p| before it at which G can be evaluated
  double mass2_ = 0;
  double mass_ = 0;
  double anharmonicity_ = 0;
  bool weakens_above_ = false;
  bool weakens_below_ = false;
  bool has_self_interaction_ = false;
  bool has_coupling_ = false;
  bool is_bounded_ = false;
  bool has_steep_flux_ = false;
};

/// One equation with one source shape. The amplitude λ belongs to the field that solves it.
struct Problem {
  Model model;
  const Source* source = nullptr;
};

}  // namespace screenmap
