#pragma once

#include <memory>

#include "screenmap/physics/source.hpp"
#include "screenmap/solver/mesh/nodes.hpp"
#include "screenmap/solver/model/functions.hpp"
#include "screenmap/solver/model/operators.hpp"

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

/// How the terms of Z_r change with q and with p.
struct ZSlopes {
  double phaedrus_by_q;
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
    const Jet<double> kinetic = kinetic_scale_ == 0 ? Jet<double>{} : kinetic_->at(at.p);
    return {quadratic_, at.x > 0 ? 1 / at.x : 0, at.q, at.p, kinetic.value, kinetic.first};
  }
  /// The operators where the field is `q` and has no gradient.
  [[nodiscard]] Operators at_rest(double q) const { return {quadratic_, 0, q, 0, 0, 0}; }
  [[nodiscard]] ZSlopes z_slopes(const Sample& at) const;

  /// V′(q) and V″(q).
  [[nodiscard]] Jet<double> potential_slope(double q) const { return potential_->slope(q); }
  /// V′(q)/q − V″(0).
  [[nodiscard]] double self_interaction(double q) const { return potential_->self_interaction(q); }
  /// V′(q) − β(q) λ s, where `density` is λ s.
  [[nodiscard]] double drive(double q, double density) const {
    return potential_slope(q).value - (has_coupling_ ? potential_->coupling(q).value : 1) * density;
  }

  // The equation on a mesh.

  /// Fills in all of `terms` but `sign`, which it reads.
  void tabulate(std::span<const NodeBlock> nodes, double amplitude, std::span<TermBlock> terms) const;

  [[nodiscard, gnu::always_inline]] OperatorsOf<Lanes> operators(const NodeBlock& nodes,
                                                                 const TermBlock& terms, int j) const {
    return {quadratic_, nodes.inverse_x[j], terms.q[j], terms.p[j], terms.kinetic[j], terms.kinetic_slope[j]};
  }
  /// β x² s dx/dξ.
  [[nodiscard]] const NodeLanes& load(const NodeBlock& nodes, const TermBlock& terms) const {
    return has_coupling_ ? terms.load : nodes.load;
  }

  // Where the equation is defined.

  [[nodiscard]] bool is_bounded() const { return is_bounded_; }
  /// The multiple of `change` that takes `at` to the edge of the domain; infinite if none does.
  [[nodiscard]] double distance_to_boundary(const Sample& at, const Sample& change) const;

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
  /// Whether there is a kinetic function that only raises Z_r.
  [[nodiscard]] bool has_kinetic_screening() const { return kinetic_scale_ > 0; }
  /// Whether V″ falls as a faint field of this sign grows, so that it may roll away.
  [[nodiscard]] bool softens(double sign = 1) const { return sign * anharmonicity_ < 0; }

  /// The least |q| of either sign at which the self-interaction has this size.
  [[nodiscard]] double self_interaction_onset(double size) const {
    return std::min(potential_->onset(1, size), potential_->onset(-1, size));
  }
  /// The least |q| of either sign at which the coupling has changed by this much.
  [[nodiscard]] double coupling_onset(double change) const {
    return has_coupling_ ? change / std::abs(potential_->coupling(0).first) : kInfinity;
  }

 private:
  friend class Favourable;

  QuadraticOperators quadratic_;
  std::shared_ptr<const KineticFunction> kinetic_;
  std::shared_ptr<const PotentialFunction> potential_;
  double kinetic_scale_ = 0;
  double mass2_ = 0;
  double mass_ = 0;
  double anharmonicity_ = 0;
  bool has_self_interaction_ = false;
  bool has_coupling_ = false;
  bool is_bounded_ = false;
};

/// One equation with one source shape. The amplitude λ belongs to the field that solves it.
struct Problem {
  Model model;
  const Source* source = nullptr;
};

}  // namespace screenmap
