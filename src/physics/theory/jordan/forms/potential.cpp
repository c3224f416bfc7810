/// The potential and the coupling: exact where the theory is of a family, and else of second order.
///
/// The potential is V = −K(φ, 0), and the effective one is V − G₄R at the curvature of the background. A
/// family is sought both in V and in the potential of the Einstein frame, V/(2G₄)².

#include "physics/theory/jordan/forms/instant.hpp"
#include "physics/theory/jordan/forms/potential_shapes.hpp"
#include "physics/theory/jordan/forms/reach.hpp"

namespace screenmap::jordan {
namespace {

/// M_nl² is the potential's own if it is within this fraction of that, or within kLeastNonlinearMass2.
constexpr double kOwnMassTolerance = 1e-2;
/// An empty void can take the field many decades from a wall. It is followed there in steps of this factor,
/// until the change in the Planck mass flags it anyway.
constexpr double kFarStep = 3;

/// Two drifts this close are those of a potential that is a power law in both frames.
constexpr double kSameDrift = 1e-60;

/// `frame` is Needs::of_field or Needs::einstein.
PotentialAt potential_in(Needs frame, const Instant& instant) {
  return [&instant, frame](const Precise& phi) {
    const Partials f = instant.lagrangian.at(frame, phi, Precise(instant.static_X));
    return std::array{-f.K(2, 0), -f.K(3, 0), -f.K(4, 0)};
  };
}

std::optional<PowerLaw> power_law_in_either_frame(const Instant& instant) {
  const double slope = instant.expansion.alpha_M / instant.unit();
  const std::optional<PowerLaw> own = power_law(potential_in(Needs::of_field, instant), instant.phi, slope);
  std::optional<PowerLaw> einstein = power_law(potential_in(Needs::einstein, instant), instant.phi, slope);
  if (!einstein || (own && own->drift + kSameDrift < einstein->drift)) return own;
  einstein->curvature *= std::pow(instant.expansion.planck_mass2, 2);
  return einstein;
}

/// Holds the true mass against the power law's, further from the wall than that was fitted.
double far_remainder(const Instant& instant, const PowerLaw& law, double M2) {
  if (law.power < -1) return 0;  // the mass falls to zero at a finite field, which was within the fit
  const double index = 1 / (law.power + 1);
  for (double reached = -1 / (law.steepness * instant.unit());
       std::abs(instant.expansion.alpha_M * kFarStep * reached) < 1 && std::abs(reached) < ladder().back();
       reached *= kFarStep) {
    const double step = instant.unit() * kFarStep * reached;
    const double stretch = -law.steepness * step;
    const double kept = M2 * std::exp(index != 0 ? -std::log1p(index * stretch) / index : -stretch);
    const double mass2 = instant.mass_unit() * double(instant.effective_potential(instant.phi + step)[0]);
    if (!(std::abs(mass2 - kept) <= std::max(kept, instant.hubble_mass2()))) return 1 / std::abs(reached);
  }
  return 0;
}

/// M² is the potential's own, however small: a part of Hubble size would move the wall.
std::optional<Form> set_wall(const Instant& instant, const Coupling& coupling, FieldEquation& equation,
                             Dropped& dropped) {
  const std::optional<PowerLaw> law =
      instant.expansion.coupling() != 0 ? power_law_in_either_frame(instant) : std::nullopt;
  if (!law || law->power == kQuadraticPower) return std::nullopt;
  double M2 = law->curvature * instant.mass_unit();
  if (coupling.shape != Coupling::Shape::constant) {
    M2 = instant.own_masses[0];  // the mean density adds to the mass through such a coupling
    if (M2 < instant.hubble_mass2()) return std::nullopt;
  }
  if (M2 == 0) return std::nullopt;
  equation.M2 = M2;
  equation.M_nl2 = M2 * law->steepness * instant.unit() / 2;
  equation.potential_power = law->power;
  dropped.push_back({DroppedTerm::Origin::potential, &FieldEquation::dropped_field,
                     "the potential far from its wall", far_remainder(instant, *law, M2)});
  return Form{std::isinf(law->power) ? "exact: exponential" : "exact: power law", true, "potential_power",
              law->wall};
}

/// Holds the true change of the mass with Q against the kept one. Well inside the horizon, the gradient terms
/// weigh at least as much as a mass of Hubble size.
double polynomial_remainder(const Instant& instant, double M2, double M_nl2, double M_nl3) {
  const auto mass2 = [&, unit = instant.mass_unit()](double Q) {
    const Partials f =
        instant.lagrangian.at(Needs::of_field, instant.state.phi + instant.unit() * Q, instant.static_X);
    return -unit * (f.K(2, 0) + f.G4(2) * instant.ricci());
  };
  const double ambient = mass2(0);
  return reciprocal_signed_reach([&](double Q) {
    const double linear = 2 * M_nl2 * Q;
    const double quadratic = 3 * M_nl3 * Q * Q;
    return ratio_of(mass2(Q) - ambient - linear - quadratic,
                    std::max(std::abs(M2), instant.hubble_mass2()) + std::abs(linear) + std::abs(quadratic));
  });
}

/// Makes a slope exactly odd about the zero of the coupling, if it nearly is.
///
/// The symmetry is that of the Lagrangian. The expansion breaks it by masses of Hubble size and by the change
/// in the Planck mass, and either would hide the exponentially small coupling inside a screened body.
bool restore_symmetron(const Instant& instant, FieldEquation& e) {
  const double b = instant.expansion.coupling();
  if (e.b_1 == 0 || b == 0 || e.M_nl3 <= 0 || e.M2 < instant.hubble_mass2()) return false;
  const double centre = -b / e.b_1;
  const double slack = instant.hubble_mass2() + kFrameFactor * std::abs(b * centre) * e.M2;
  const double asymmetry =
      std::max(std::abs(e.M2 - 2 * e.M_nl3 * centre * centre), std::abs(e.M2 + e.M_nl2 * centre / 1.5));
  if (asymmetry > std::min(slack, kMostFrameDrift * e.M2)) return false;
  e.M_nl2 = -1.5 * e.M2 / centre;
  e.M_nl3 = e.M2 / (2 * centre * centre);
  return true;
}

Form set_polynomial(const Instant& instant, const Coupling& coupling, int degree, FieldEquation& e,
                    Dropped& dropped) {
  using Shape = Coupling::Shape;
  const std::array<double, 3>& own = instant.own_masses;
  const double Gamma = std::abs(instant.expansion.Gamma);
  // Q = H δφ/φ̇ oscillates with φ̇, and the expansion counts that against the mass.
  e.M2 = instant.oscillates ? own[0] : instant.expansion.M2;
  e.M_nl2 = instant.oscillates ? own[1] : instant.expansion.M_nl2;
  // The cubic equation is that of a field on its minimum.
  const bool is_off_minimum = instant.oscillates && (degree == 4 || coupling.shape == Shape::linear);
  // Where K_X or G₃ depends steeply on φ, the motion of the background adds a series of its own.
  const bool is_exact =
      degree != 0 && coupling.shape != Shape::other && !is_off_minimum &&
      std::abs(e.M_nl2 - own[1]) <= kLeastNonlinearMass2 * Gamma + kOwnMassTolerance * std::abs(own[1]);
  e.M_nl3 = is_exact && degree == 4 ? own[2] : 0;
  e.b_1 = is_exact ? coupling.b_1 : 0;
  const std::string_view family = e.M_nl3 != 0 ? "exact: quartic" : "exact: cubic at most";
  if (std::abs(e.M2) < instant.hubble_mass2()) {
    if (std::abs(e.M_nl2) < kLeastNonlinearMass2 * Gamma && std::abs(e.M_nl3) < kLeastCubicMass2 * Gamma)
      e.M_nl2 = e.M_nl3 = e.b_1 = 0;
    // Without its own small mass, a cubic slope could have a false zero beside Q = 0.
    e.M2 = e.M_nl3 != 0 && own[0] > 0 ? own[0] : 0;
  }
  dropped.push_back({DroppedTerm::Origin::potential, &FieldEquation::dropped_field,
                     "higher powers of Q in the effective potential",
                     polynomial_remainder(instant, e.M2, e.M_nl2 != 0 ? own[1] : 0, e.M_nl3)});
  if (is_exact) e.dropped_potential = 0;  // the solver would take a cubic for the start of a series
  if (restore_symmetron(instant, e)) return {"exact: symmetron", true};
  if (e.M2 == 0 && e.M_nl2 == 0 && e.M_nl3 == 0) return {"none above Hubble size", true};
  return {is_exact ? family : "cut off at second order", is_exact};
}

}  // namespace

Form set_potential(const Instant& instant, const Coupling& coupling, FieldEquation& equation,
                   Dropped& dropped) {
  int degree = polynomial_degree(potential_in(Needs::of_field, instant), instant.phi);
  if (degree == 0) degree = polynomial_degree(potential_in(Needs::einstein, instant), instant.phi);
  const std::optional<Form> wall =
      degree == 0 ? set_wall(instant, coupling, equation, dropped) : std::nullopt;
  return wall ? *wall : set_polynomial(instant, coupling, degree, equation, dropped);
}

}  // namespace screenmap::jordan
