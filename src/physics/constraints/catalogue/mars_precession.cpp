/// With P(r) = q_Mars F, the fifth force turns a nearly circular orbit by
///
///     2π [(1 + r P′/(1 + P))^(−1/2) − 1]
///
/// each time round. The bound is on a precession that all the planets share, which ranging hardly sees. The
/// far tighter one for Mars alone does not hold for nDGP or K-mouflage, which turn all orbits at nearly one
/// rate.

#include <numbers>

#include "physics/constraints/solar_system.hpp"

namespace screenmap::catalogue {
namespace {

constexpr Ball kMars{6.4171e23, 3389.5e3};
constexpr std::array kSunAtMars = sun_with({"r_probe", "1.523679 AU"});
constexpr double kMarsOrbit = 1.523679 * si::kAstronomicalUnit;
constexpr double kJulianYearsOfMars = 1.880848;
constexpr double kMilliarcsecondsInRadian = 180 * 3.6e6 / std::numbers::pi;

double orbit_in_metres(const Values& point) {
  return point.body.probe * point.body.R / point.cosmology.h * si::kMegaparsec;
}

/// The charge of Mars in the Sun's field, when it is nearer by a factor.
double charge_in_orbit(Trial& trial, double nearer) {
  Values sun = trial.point;
  sun.body.probe /= nearer;
  const std::optional<Prediction> there = trial.solve(sun, Trial::Wanted::field, {});
  return there ? charge_of(trial, kMars, there->at_probe) : kNaN;
}

/// q and r dq/dr. A symmetron's charge does not depend on the field around it, but any other potential's may.
std::pair<double, double> charge_of_mars(Trial& trial) {
  const FieldEquation& equation = trial.point.equation;
  if (!is_screened_by_potential(equation) || !admits_host(equation) || is_symmetron(equation))
    return {charge_of(trial, kMars), 0};
  if (has_wall(equation)) {
    const Outputs& sun = trial.object.outputs;
    const WallCharge charge = charge_at_wall(equation, kMars, trial.object.at_probe.field);
    const double potential = sun.mu / (trial.point.body.probe * trial.point.body.R);
    return {charge.value, charge.slope * 2 * sun.force_ratio * potential / matter_coupling(equation)};
  }
  // The Sun's field is nearly linear in 1/r, so a wide central difference in that is good.
  const double near = charge_in_orbit(trial, 1.25);
  const double far = charge_in_orbit(trial, 0.75);
  return {charge_of(trial, kMars, trial.object.at_probe),
          are_same_charges(trial, near, far) ? 0 : 2 * (far - near)};
}

double precession_in_a_century(Trial& trial) {
  constexpr double kTurn = 2 * std::numbers::pi;
  const Outputs& sun = trial.object.outputs;
  const double F = sun.force_ratio;
  if (F == 0) return 0;
  // `precession` is the formula above for a charge of 1, which gives r F′.
  const double change = (1 + F) * std::expm1(-2 * std::log1p(sun.precession / kTurn));
  const auto [q, change_of_q] = charge_of_mars(trial);
  const double turn = kTurn * std::expm1(-0.5 * std::log1p((q * change + change_of_q * F) / (1 + q * F)));
  const double years = kJulianYearsOfMars * std::sqrt(std::pow(orbit_in_metres(trial.point) / kMarsOrbit, 3) *
                                                      trial.point.cosmology.h / sun.mass);
  return turn * 100 / years * kMilliarcsecondsInRadian;
}

}  // namespace

extern const Constraint mars_precession{
    .name = "mars_precession",
    .label = "orbit of Mars",
    .subject = "the precession of the planets, at Mars",
    .measurement = "under 20 mas a century, at one standard deviation",
    .source = "Battat, Stubbs & Chandler 2008, arXiv:0805.4466",
    .model =
        "the Sun and planets are uniform balls, each alone in an NFW Milky Way where a potential screens",
    .quantity = "precession in mas a century",
    .least = -40,
    .greatest = 40,
    .z = 0,
    .object = kSunAtMars,
    .value = precession_in_a_century,
    .place = put_in_milky_way,
    .has_excuse = lacks_galaxy};

}  // namespace screenmap::catalogue
