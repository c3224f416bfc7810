#pragma once

#include "solver/model/model.hpp"

namespace screenmap {

/// A model without the terms that can end a branch, as it acts on the size of a field of one sign. Every
/// source then has one solution, which makes it safe for first guesses and far fields. Here q > 0 and p < 0.
class Favourable {
 public:
  Favourable() = default;
  /// `sign` is any number with the sign of the field. The model must outlive this view of it.
  explicit Favourable(const Model& model, double sign = 1)
      : model_(&model),
        sign_(std::copysign(1.0, sign)),
        quadratic_{std::max(0.0, sign_ * model.quadratic_.d), sign_ * model.quadratic_.e,
                   std::max(0.0, sign_ * model.quadratic_.f)} {}

  [[nodiscard]] Operators operators(const Sample& at) const {
    const Jet<double> kinetic = model_->has_kinetic_screening() ? model_->kinetic_at(at.p) : Jet<double>{};
    return {quadratic_, 1 / at.x, at.q, at.p, kinetic.value, kinetic.first};
  }
  [[nodiscard]] Operators at_rest(double q) const { return {quadratic_, 0, q, 0, 0, 0}; }
  [[nodiscard]] double flux(const Sample& at) const {
    return at.x * at.x * at.p * operators(at).conductance();
  }

  /// p ∂/∂p of the kinetic function's term of Z_r.
  [[nodiscard]] double z_kinetic_growth(const Sample& at) const {
    return model_->has_kinetic_screening() ? at.p * model_->z_slopes(at).kinetic_by_p : 0;
  }

  [[nodiscard]] Scales scales() const {
    return {quadratic_.d, std::abs(quadratic_.e), 2 * quadratic_.f, std::max(0.0, model_->kinetic_scale_)};
  }

  [[nodiscard]] double mass2() const { return model_->mass2(); }
  [[nodiscard]] double mass() const { return model_->mass(); }
  [[nodiscard]] double self_interaction(double q) const {
    return model_->has_self_interaction() ? std::max(0.0, model_->self_interaction(sign_ * q)) : 0;
  }
  /// V′(q)/q, and V″(q).
  [[nodiscard]] double stiffness(double q) const { return mass2() + self_interaction(q); }
  [[nodiscard]] double curvature(double q) const {
    return std::max(mass2(), model_->potential_slope(sign_ * q).first);
  }

  /// The q at which V′(q) = `density`; infinite if there is no potential.
  [[nodiscard]] double equilibrium(double density) const;

  /// The |p| at which |J| is `size`, to a few per cent.
  [[nodiscard]] double gradient_for_flux(double x, double q, double size) const;

  /// The |p| at which the Vainshtein and kinetic terms of J/(x² p) add up to `sum`.
  [[nodiscard]] double gradient_for_conductance(double x, double sum) const;

 private:
  const Model* model_ = nullptr;
  double sign_ = 1;
  QuadraticOperators quadratic_;
};

}  // namespace screenmap
