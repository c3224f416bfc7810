#include "physics/theory/jordan/forms/instant.hpp"

namespace screenmap::jordan {
namespace {

/// Q has no meaning for a field at rest, which is given this φ̇/H. No force depends on it, and the α's are
/// zero to any precision.
constexpr double kRestingUnit = 1e-20;

/// d² ln G₄/dφ² is zero but for rounding under this fraction of its terms.
constexpr double kRoundingOfCoupling = 1e-12;
/// The coupling is linear if its slope changes by under this fraction on the way to its zero. The usual ways
/// to write a symmetron differ by the change in ln G₄, which is far less. What is left is flagged.
constexpr double kLinearCoupling = 1e-2;

}  // namespace

Instant::Instant(Lagrangian& of, Moment moment)
    : lagrangian(of),
      log_a(moment.log_a),
      state(moment.state),
      phi(moment.on_minimum ? moment.on_minimum->phi : moment.state.phi),
      is_on_minimum(moment.on_minimum) {
  const bool is_at_rest = state.phi_dot == 0;
  if (is_at_rest) moment.state.phi_dot = state.phi_dot = kRestingUnit * state.H;
  expansion = expand(lagrangian, moment, is_at_rest ? Held::field : Held::Q);

  std::array derivatives = effective_potential(phi);
  if (!isfinite(derivatives[0] + derivatives[1] + derivatives[2])) {
    static_X = state.X();
    derivatives = effective_potential(phi);
  }
  own_masses = {double(derivatives[0] * mass_unit()), double(derivatives[1] * mass_unit() * unit() / 2),
                double(derivatives[2] * mass_unit() * unit() * unit() / 6)};

  const double rate2 = kLeastMass2 * state.H * state.H;
  const bool is_jerked = std::abs(state.phi_dddot) >= rate2 * std::abs(state.phi_dot);
  if (std::abs(own_masses[0]) >= hubble_mass2()) {
    oscillates = is_jerked;
    return;
  }
  // Where a light field turns round, or has just left rest, the unit of Q changes far faster than the
  // universe expands. Holding Q fixed would count that as a mass and as Phaedrus terms.
  const Expansion held = expand(lagrangian, moment, Held::field);
  const auto is_spurious = [&](double Expansion::*mass, double least) {
    return std::abs(expansion.*mass) >= least * std::abs(held.Gamma) &&
           std::abs(held.*mass) < least * std::abs(held.Gamma);
  };
  if (is_jerked || state.phi_ddot * state.phi_ddot >= rate2 * state.phi_dot * state.phi_dot ||
      is_spurious(&Expansion::M2, kLeastMass2) || is_spurious(&Expansion::M_nl2, kLeastNonlinearMass2))
    expansion = held;
}

std::array<Precise, 3> Instant::effective_potential(const Precise& field) const {
  const Partials f = lagrangian.at(Needs::of_field, field, Precise(static_X));
  const Precise R = ricci();
  return {-f.K(2, 0) - f.G4(2) * R, -f.K(3, 0) - f.G4(3) * R, -f.K(4, 0) - f.G4(4) * R};
}

Coupling coupling_at(const Instant& instant) {
  using enum Coupling::Shape;
  const Partials f = instant.lagrangian.at(Needs::of_field, instant.phi, Precise(instant.static_X));
  const auto ratio = [&](int order) { return double(f.G4(order) / f.G4(0)); };
  const auto [f1, f2, f3, f4] = std::array{ratio(1), ratio(2), ratio(3), ratio(4)};
  if (f2 == 0 && f3 == 0 && f4 == 0) return {constant};
  // The derivatives of ln G₄.
  const double second = f2 - f1 * f1;
  const double third = f3 - 3 * f1 * f2 + 2 * std::pow(f1, 3);
  const double fourth = f4 - 4 * f1 * f3 - 3 * f2 * f2 + 12 * f1 * f1 * f2 - 6 * std::pow(f1, 4);
  if (std::abs(second) <= kRoundingOfCoupling * f1 * f1)
    return {std::abs(third) <= kRoundingOfCoupling * std::abs(std::pow(f1, 3)) && f1 != 0 ? constant : other};
  const double distance = std::abs(f1 / second);  // in φ, to where the coupling vanishes
  const bool is_linear =
      (std::abs(third) + std::abs(fourth) * distance / 2) * distance <= kLinearCoupling * std::abs(second);
  // G₃ adds a part of its own to b.
  if (!is_linear || instant.expansion.vainshtein != 0) return {other};
  return {linear, second * instant.unit() * instant.unit()};
}

}  // namespace screenmap::jordan
