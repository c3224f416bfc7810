#include "solver/model/favourable.hpp"

#include "solver/model/inverse.hpp"

namespace screenmap {

double Favourable::equilibrium(double density) const {
  if (density == 0) return 0;
  const bool stiffens = model_->has_self_interaction() && !model_->weakens(sign_);
  return stiffens ? sign_ * model_->potential_->equilibrium(sign_ * density) : density / mass2();
}

double Favourable::gradient_for_flux(double x, double q, double size) const {
  // Each part alone gives an upper bound, and Newton's method on a convex function improves it from above.
  const double linear = x * x * at_rest(q).z_at_rest();
  double p = 2 * size / (linear + std::sqrt(linear * linear + 8 * quadratic_.f * x * size));
  if (!model_->has_kinetic_screening()) return p;
  p = std::min(p, model_->kinetic_->gradient_for(size / (x * x)));
  for (int pass = 0; pass < 2; ++pass) {
    const Operators at = operators({x, q, -p});
    p = std::clamp(p + (size / (x * x) - p * at.conductance()) / at.z_radial(), 0.5 * p, model_->pole());
  }
  return p;
}

double Favourable::gradient_for_conductance(double x, double sum) const {
  const auto terms = [&](double p) {
    return operators({x, 0, -p}).strengths().vainshtein + operators({x, 0, -p}).strengths().kmouflage;
  };
  return invert_rising(terms, sum, model_->pole());
}

}  // namespace screenmap
