#include "physics/theory/jordan/completions.hpp"

#include "physics/theory/jordan/forms/reach.hpp"

namespace screenmap::jordan {
namespace {

using Origin = DroppedTerm::Origin;

/// The Newtonian potential of the heaviest clusters. No weak-field body raises |Q| above b/Γ times this.
constexpr double kClusterPotential = 1e-4;
/// The field is tabulated where the terms that its coefficients lack could reach this share in such a body.
constexpr double kNoticedShare = 1e-3;
/// A potential needs a minimum, so one with less than this m²/H² is given it. That changes the force at r by
/// (Hr)²/200, which is far under what the quasi-static limit drops.
constexpr double kLeastTableMass2 = 0.01;
/// Under this X G₃X/G₄φ, the Vainshtein term neither lenses nor adds to the coupling.
constexpr double kSlightBraiding = 1e-4;
/// A sum under this share of its terms is zero but for the rounding of the background.
constexpr double kRoundingOfBalance = 1e-12;
/// A term of second order is 1% of those kept at a third of the size at which it would flag a point.
constexpr double kSecondOrderCaution = 3;
/// A coefficient that is held constant moves the force by up to twice its own relative change, so it flags a
/// point this many times sooner.
constexpr double kFirstOrderCaution = 10;

/// What the formulas take from the background. No constant can have such a name.
struct Ambient {
  double phi, phi_rest;  ///< φ̄ is their sum
  double X, planck_mass2;
  double stiffness;  ///< the part of the gradient term that the formula lacks
  double tilt, spring;
};
constexpr auto kAmbientNames =
    std::to_array<std::pair<std::string_view, double Ambient::*>>({{"#phi", &Ambient::phi},
                                                                   {"#phi_rest", &Ambient::phi_rest},
                                                                   {"#X", &Ambient::X},
                                                                   {"#planck_mass2", &Ambient::planck_mass2},
                                                                   {"#stiffness", &Ambient::stiffness},
                                                                   {"#tilt", &Ambient::tilt},
                                                                   {"#spring", &Ambient::spring}});

Ambient ambient_of(const Instant& instant) {
  const auto phi = static_cast<double>(instant.phi);
  return {phi, static_cast<double>(instant.phi - phi), instant.state.X(), instant.expansion.planck_mass2};
}

TypedEquation equation_of(std::shared_ptr<TypedFamily> family, const Instant& instant, const Ambient& ambient,
                          const Cosmology& cosmology) {
  std::vector<double> values = instant.lagrangian.constants();
  for (const auto& [name, member] : kAmbientNames) values.push_back(ambient.*member);
  return {std::move(family), std::move(values), cosmology};
}

double weight_of(const Row& row, std::initializer_list<Origin> origins) {
  double weight = 0;
  for (const DroppedTerm& term : row.dropped) {
    if (std::ranges::count(origins, term.origin) > 0) weight = std::max(weight, term.weight);
  }
  return weight;
}

double deepest_Q(const Instant& instant) {
  return std::abs(instant.expansion.coupling() / instant.expansion.Gamma) * kClusterPotential;
}

/// One over the Q at which the effective potential has a mass above Hubble size.
double weight_of_potential(const Instant& instant) {
  if (std::abs(instant.own_masses[0]) >= instant.hubble_mass2()) return kInfinity;
  return reciprocal_signed_reach([&, unit = instant.mass_unit() / instant.hubble_mass2()](double Q) {
    const Partials f =
        instant.lagrangian.at(Needs::of_field, instant.state.phi + instant.unit() * Q, instant.static_X);
    return std::abs(unit * (f.K(2, 0) + f.G4(2) * instant.ricci()));
  });
}

/// One over the Q′/H at which K_X has changed Γ by as much as it is.
double weight_of_gradient(const Instant& instant) {
  const auto slope = [&](double X) {
    return instant.lagrangian.at(Needs::of_gradient, instant.state.phi, X).K(0, 1);
  };
  const double X = instant.state.X();
  const double unit = std::pow(instant.unit(), 2) / instant.expansion.planck_mass2;
  return reciprocal_reach([&, ambient = slope(X)](double gradient) {
    return ratio_of(unit * (slope(X * (1 - gradient * gradient)) - ambient), instant.expansion.Gamma);
  });
}

/// The parts of |κ±|/Γ that come from K_XX and G₃X. They are time derivatives, and have no static completion.
double weight_of_kappas(const Instant& instant) {
  if (instant.lagrangian.is_linear_in_X() && !instant.lagrangian.has_braiding()) return 0;
  const Expansion& x = instant.expansion;
  const Partials f = instant.lagrangian.at(Needs::stiffness, instant.state.phi, instant.state.X());
  const double of_Z = std::pow(instant.unit(), 3) * (f.K(1, 1) - 2 * f.G3(2, 0)) / x.planck_mass2;
  return std::max(std::abs(x.kappa_minus - of_Z), std::abs(x.kappa_plus - of_Z / 2)) / x.Gamma;
}

/// Sets the tilt that makes φ̄ a stationary point of the effective potential, which in truth the motion of the
/// field balances, and the spring that makes it a minimum.
void hold_field(const Instant& instant, double matter, Ambient& ambient) {
  const Partials f = instant.lagrangian.at(Needs::of_field, instant.phi, Precise());
  const auto V = [&](int order) { return -static_cast<double>(f.K(order, 0)); };
  const auto G4 = [&](int order) { return static_cast<double>(f.G4(order)); };
  const double curvature = matter + 2 * V(0) / G4(0);  // R, for a field at rest
  const double slope = V(1) - G4(1) * curvature;
  if (!instant.is_on_minimum && std::abs(slope) >= kRoundingOfBalance * std::abs(G4(1) * curvature))
    ambient.tilt = slope;
  const double run = G4(1) / G4(0);
  const double bend = V(2) - G4(2) * curvature + run * (6 * run * V(0) - 4 * V(1));
  ambient.spring = std::max(0.0, kLeastTableMass2 * instant.expansion.Gamma / instant.mass_unit() - bend);
}

void drop_potential(FieldEquation& e) {
  e.M2 = e.M_nl2 = e.M_nl3 = e.b_1 = 0;
  e.potential_power = kQuadraticPower;
}

}  // namespace

Completions::Completions(const Action& action) {
  std::vector<std::string> names;
  for (const std::string& name : action.names()) names.push_back("$" + name);
  for (const auto& [name, member] : kAmbientNames) names.emplace_back(name);

  Algebra algebra;
  const auto [K, G3, G4] = functions_of(action.model(), algebra,
                                        [&](const std::string& name) { return algebra.name("$" + name); });
  const auto ambient = [&](double Ambient::*member) {
    return algebra.name(
        std::ranges::find(kAmbientNames, member, [](const auto& each) { return each.second; })->first);
  };
  const Expression X = algebra.name("X");
  const Expression planck_mass2 = ambient(&Ambient::planck_mass2);
  const Expression psi = algebra.name("phi") - ambient(&Ambient::phi) - ambient(&Ambient::phi_rest);
  const Expression N = G4.by("phi");
  const Expression W = (K.by("X") - 2 * G3.by("phi")).with("X", ambient(&Ambient::X)) +
                       ambient(&Ambient::stiffness) + 3 * (N * N) / G4;
  const Expression F = 2 * G4 / planck_mass2;
  const Expression V = -K.with("X", algebra.number(0)) / (F * F) +
                       (0.5 * ambient(&Ambient::spring) * psi - ambient(&Ambient::tilt)) * psi;
  TheoryFormulas formulas{.A = algebra.apply(Operation::exp, -G4 / planck_mass2).formula(),
                          .K = (W / planck_mass2 * X).formula(),
                          .minimum_near = (ambient(&Ambient::phi) + ambient(&Ambient::phi_rest)).formula(),
                          .feels_mean_density = false};
  of_massless_field_ = typed_family(std::make_shared<const TheoryFormulas>(formulas), names);
  formulas.V = (V / planck_mass2).formula();
  formulas.feels_mean_density = true;
  of_field_ = typed_family(std::make_shared<const TheoryFormulas>(formulas), names);
  const Expression of_X =
      K.with("phi", ambient(&Ambient::phi)) / planck_mass2 + ambient(&Ambient::stiffness) * X;
  of_gradient_ =
      typed_family(std::make_shared<const TheoryFormulas>(TheoryFormulas{.K = of_X.formula()}), names);
}

std::optional<StaticForm> Completions::in_field(const Instant& instant, const Row& row, Cosmology cosmology,
                                                double potential_weight) const {
  const Expansion& x = instant.expansion;
  Lagrangian& lagrangian = instant.lagrangian;
  const bool is_cut_off = !row.potential.is_exact && std::isinf(potential_weight);
  const double weight = weight_of(row, {Origin::potential, Origin::coupling, Origin::Gamma});
  if (!is_cut_off && weight * deepest_Q(instant) < kNoticedShare) return std::nullopt;
  if (instant.oscillates || instant.static_X != 0 || instant.own_masses[0] <= -instant.hubble_mass2() ||
      !(std::abs(x.vainshtein) < kSlightBraiding * std::abs(x.alpha_M)))
    return std::nullopt;

  const bool is_massless = potential_weight * deepest_Q(instant) < 1;
  const double matter = 3 * row.equation.Omega_m * std::pow(instant.state.H, 2);  // over M*²
  Ambient ambient = ambient_of(instant);
  hold_field(instant, matter, ambient);
  if (lagrangian.has_braiding()) {
    const Partials f = lagrangian.at(Needs::motion, instant.state.phi, instant.state.X());
    ambient.stiffness = gradient_stiffness(f, instant.state) - (f.K(0, 1) - 2 * f.G3(1, 0));
  }
  cosmology.Omega_m0 /= x.planck_mass2;

  static const FieldEquation defaults = Values().equation;
  StaticForm form{defaults, std::sqrt(x.Gamma), is_massless};
  FieldEquation& e = form.equation;
  e.Omega_m = row.equation.Omega_m;
  e.E = row.equation.E;
  e.alpha_M = x.alpha_M;  // by which G drifts
  e.alpha_B = -x.alpha_M;
  // Its Q is the canonical field, which falls as φ rises.
  e.kappa_V = x.vainshtein / std::pow(-std::copysign(form.Q_scale, instant.unit()), 3);
  e.formulas = std::make_shared<const TypedEquation>(
      equation_of(is_massless ? of_massless_field_ : of_field_, instant, ambient, cosmology));
  e.has_typed_potential = true;
  // The static equation lacks the mass that comes from the motion of the background.
  const double of_motion = instant.is_on_minimum ? 0 : std::abs(x.M2 - instant.own_masses[0]);
  e.background_rate = std::max({1.0, std::abs(x.kappa_minus) / x.Gamma, std::sqrt(of_motion / x.Gamma)});
  e.dropped_field =
      std::max({weight_of_kappas(instant), is_massless ? potential_weight : 0,
                lagrangian.has_braiding() ? weight_of(row, {Origin::Gamma, Origin::vainshtein}) : 0}) /
      form.Q_scale;
  if (!lagrangian.is_linear_in_X())
    e.dropped_gradient = kSecondOrderCaution * weight_of_gradient(instant) / form.Q_scale;
  for (const DroppedTerm& term : row.dropped) {
    if (term.origin == Origin::braiding) e.*term.flag = std::max(e.*term.flag, term.weight / form.Q_scale);
  }
  return form;
}

FieldEquation Completions::in_gradient(const Instant& instant, const Row& row,
                                       const Cosmology& cosmology) const {
  FieldEquation e = row.equation;
  if (row.kinetic.is_exact) return e;
  const Expansion& x = instant.expansion;
  Ambient ambient = ambient_of(instant);
  const double K_X = instant.lagrangian.at(Needs::of_gradient, instant.state.phi, ambient.X).K(0, 1);
  ambient.stiffness = x.Gamma / std::pow(instant.unit(), 2) - K_X / x.planck_mass2;
  auto table = std::make_shared<const KineticTable>(
      equation_of(of_gradient_, instant, ambient, cosmology).bound(), ambient.X);
  if (!(table->Gamma() > 0 && table->is_real())) return e;
  e.kinetic_table = std::move(table);
  e.field_unit = instant.unit();
  e.has_typed_kinetic = true;
  e.kappa_K = e.kinetic = e.kinetic_shift = e.dropped_gradient = 0;
  e.kinetic_power = 2;
  for (const DroppedTerm& term : row.dropped) {
    if (term.origin != Origin::kinetic) e.*term.flag = std::max(e.*term.flag, term.weight);
  }
  return e;
}

std::vector<StaticForm> Completions::of(const Instant& instant, const Row& row, Cosmology cosmology) const {
  const Expansion& x = instant.expansion;
  if (!(x.Gamma > 0 && x.kinetic_coefficient > 0) || x.coupling() == 0) return {{row.equation}};
  std::vector<StaticForm> forms;
  const double potential_weight = weight_of_potential(instant);
  if (std::optional<StaticForm> form = in_field(instant, row, cosmology, potential_weight))
    forms.push_back(std::move(*form));
  FieldEquation own = in_gradient(instant, row, cosmology);
  const double of_constants =
      weight_of(row, {Origin::coupling, Origin::planck_mass, Origin::vainshtein, Origin::kmouflage});
  own.dropped_field = std::max(own.dropped_field, kFirstOrderCaution * of_constants);
  // A power law keeps even a slight mass, which would count as a way to screen.
  if (own.potential_power != kQuadraticPower && potential_weight * deepest_Q(instant) < 1) {
    FieldEquation& light = forms.emplace_back(StaticForm{own, 1, true}).equation;
    drop_potential(light);
    light.dropped_field = std::max(light.dropped_field, potential_weight);
  }
  forms.push_back({own});
  return forms;
}

}  // namespace screenmap::jordan
