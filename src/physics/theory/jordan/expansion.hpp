#pragma once

/// The coefficients of the master equation, from the scalar's equation to second order in δφ = u Q, with
/// u = φ̇/H. A test holds them to the expansion of the action that `derive` makes.

#include "physics/theory/jordan/background/evolver.hpp"

namespace screenmap::jordan {

/// What stays fixed in time in a static solution. The two differ by terms that the quasi-static limit drops.
enum class Held : std::int8_t {
  Q,     ///< as in the paper
  field  ///< δφ
};

/// The masses include their parts of Hubble size. A member is not finite where it has no value.
struct Expansion {
  double alpha_B, alpha_M, alpha_K, Gamma;
  double vainshtein;           ///< α_B + α_M, whose digits that sum loses for a slow field
  double kinetic_coefficient;  ///< α_K + (3/2)α_B²
  double kappa_minus, kappa_plus, kappa_K, M2, M_nl2;
  double g_t, kappa_t;
  double of_K_XXX;  ///< what K_XXX adds to κ_K in Z_t
  double planck_mass2;
  double w_de;  ///< the equation of state of 3H² − ρ_m − ρ_r

  [[nodiscard]] double coupling() const { return alpha_B + 2 * alpha_M; }
};

[[nodiscard]] Expansion expand(Lagrangian& lagrangian, const Moment& moment, Held held);

/// The terms that act on a light field, for Q = δφ: b/u, v/u³ and Γ/u². They are smooth where φ̇ changes sign.
struct LightTerms {
  double b, v, Gamma;
  double size;  ///< the norm of the parts of Γ
};

template <class Number>
[[nodiscard]] LightTerms light_terms(const Partials<Number>& f, const State<Number>& s) {
  const Number braiding = s.X() * f.G3(0, 1);
  const Number fixed = gradient_stiffness(f, s) / (2 * f.G4(0));
  const Number mixed = mixing(f, s) * (3 * f.G4(1) + braiding) / (2 * f.G4(0) * f.G4(0));
  return {double((f.G4(1) + braiding) / f.G4(0)), double(s.H * s.H * f.G3(0, 1) / (2 * f.G4(0))),
          double(fixed + mixed),
          std::hypot(double(fixed), double(mixed), double(inertia(f, s) / (2 * f.G4(0))))};
}

}  // namespace screenmap::jordan
