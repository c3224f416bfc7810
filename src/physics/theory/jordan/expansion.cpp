#include "physics/theory/jordan/expansion.hpp"

namespace screenmap::jordan {
namespace {

/// The coefficient of (∂Q)², times M*². It comes from the change −½(∂δφ)² of X, and from the gradient of
/// δφ̇ = w Q.
template <class Number>
Number gradient_square(const Partials<Number>& f, const State<Number>& s, const Number& u, const Number& w) {
  const Number X = s.X();
  const Number friction = s.H * s.phi_dot;
  const Number of_K =
      f.K(1, 1) / 2 + X * f.K(1, 2) + (friction + s.phi_ddot) * f.K(0, 2) / 2 + X * s.phi_ddot * f.K(0, 3);
  const Number of_G3 = (s.H * s.H + s.H_dot) * (f.G3(0, 1) + 3 * X * f.G3(0, 2)) +
                       friction * s.phi_ddot * (4 * f.G3(0, 2) + 3 * X * f.G3(0, 3)) +
                       friction * (2 * f.G3(1, 1) + 3 * X * f.G3(1, 2)) - X * s.phi_ddot * f.G3(1, 2) -
                       f.G3(2, 0) - X * f.G3(2, 1);
  const Number of_w =
      2 * s.phi_dot * (f.K(0, 2) - 2 * f.G3(1, 1)) + 4 * s.H * (f.G3(0, 1) + 3 * X * f.G3(0, 2));
  return u * (u * u * (of_K + of_G3) + u * w * of_w - 2 * w * w * (f.G3(0, 1) + X * f.G3(0, 2)));
}

template <class Number>
Expansion expand_at(Lagrangian& lagrangian, const State<Number>& s, Held held) {
  const Number X = s.X();
  const Partials f = lagrangian.at(Needs::coefficients, s.phi, X);
  const Number planck_mass2 = 2 * f.G4(0);
  const Number u = s.phi_dot / s.H;
  State<Number> change{.phi = u};
  if (held == Held::Q) {
    change.phi_dot = (s.phi_ddot - u * s.H_dot) / s.H;
    change.phi_ddot = (s.phi_dddot - 2 * change.phi_dot * s.H_dot - u * s.H_ddot) / s.H;
  }
  const Along along(f, s, change);
  const Quadratic drive = scalar(along, along.state);
  const Quadratic mass = inertia(along, along.state);
  const Number of_square = u * u / planck_mass2;
  const Number of_drive = -u / (s.H * s.H * planck_mass2);
  const Number cross = mixing(f, s);
  const Number excess = planck_mass2 - 1;
  return {.alpha_B = double(-u * cross / f.G4(0)),
          .alpha_M = double(u * f.G4(1) / f.G4(0)),
          .alpha_K = double(of_square * mass.value),
          .Gamma = double(u * u) * light_terms(f, s).Gamma,
          .vainshtein = double(u * X * f.G3(0, 1) / f.G4(0)),
          .kinetic_coefficient = double(of_square * (mass.value + 3 * cross * cross / f.G4(0))),
          .kappa_minus = double(of_square * gradient_stiffness(along, along.state).first),
          .kappa_plus = double(gradient_square(f, s, u, change.phi_dot) / planck_mass2),
          .kappa_K = double(-of_square * X * f.K(0, 2)),
          .M2 = double(of_drive * drive.first),
          .M_nl2 = double(of_drive * drive.second),
          .g_t = f.G3(0, 1) == 0 ? 1 : double(1 + X * f.G3(0, 2) / f.G3(0, 1)),
          .kappa_t = double(of_square * mass.first),
          .of_K_XXX = double(-2 * of_square * X * X * f.K(0, 3)),
          .planck_mass2 = double(planck_mass2),
          // By the field's own terms, since 3H² − ρ_m is lost to rounding early on.
          .w_de = double((field_pressure(f, s) - excess * (3 * s.H * s.H + 2 * s.H_dot)) /
                         (field_density(f, s) + 3 * excess * s.H * s.H))};
}

}  // namespace

Expansion expand(Lagrangian& lagrangian, const Moment& moment, Held held) {
  return moment.on_minimum ? expand_at(lagrangian, *moment.on_minimum, held)
                           : expand_at(lagrangian, moment.state, held);
}

}  // namespace screenmap::jordan
