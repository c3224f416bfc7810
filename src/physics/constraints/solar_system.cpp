#include "physics/constraints/solar_system.hpp"

#include <utility>

#include "physics/body/sizes.hpp"

namespace screenmap::catalogue {
namespace {

/// The Milky Way is an NFW halo of this M200c in M☉/h, so that R₂₀₀ = 0.15 Mpc/h.
constexpr double kMilkyWayMass = 7.85e11;
constexpr double kMilkyWayConcentration = 10;
/// The Sun's distance from its centre over R₂₀₀, which is 8.1 kpc for h = 0.7.
constexpr double kSolarCircle = 0.038;

/// An edge of this width changes a charge by less than the tolerance.
constexpr double kEdgeOfPlanet = 1e-4;

/// The semi-major axis of its orbit, in metres.
constexpr double kMoonDistance = 3.844e8;

double in_program_units(const Values& point, double metres) {
  return metres / si::kMegaparsec * point.cosmology.h;
}

/// The point with a ball in place of its object.
Values with_ball(Values point, const Ball& ball) {
  static const Body defaults = Values().body;
  const double delta_inf = std::exchange(point.body, defaults).delta_inf;
  point.body.delta_inf = delta_inf;
  point.body.epsilon = kEdgeOfPlanet;
  point.body.R = in_program_units(point, ball.radius);
  point.body.M_body = ball.mass / si::kSolarMass * point.cosmology.h;
  apply_sizes(point);
  return point;
}

double force_ratio_of(Trial& trial, Values point, double distance) {
  point.body.probe = in_program_units(point, distance) / point.body.R;
  const std::optional<Prediction> solved = trial.solve(point, Trial::Wanted::field, {});
  return solved ? solved->outputs.force_ratio : kNaN;
}

}  // namespace

void put_in_milky_way(Values& point) {
  if (point.has_host() || !is_screened_by_potential(point.equation) || !admits_host(point.equation)) return;
  point.host_source = static_cast<double>(SourceKind::nfw);
  point.host.M200c = kMilkyWayMass;
  point.host.concentration = kMilkyWayConcentration;
  point.host.probe = kSolarCircle;
  apply_sizes(point);
}

bool lacks_galaxy(const Values& point) {
  return is_screened_by_potential(point.equation) && !point.has_host();
}

double force_ratio_at(Trial& trial, double distance) { return force_ratio_of(trial, trial.point, distance); }

double force_ratio_on_moon(Trial& trial) {
  Values earth = with_ball(trial.point, kEarth);
  put_in_milky_way(earth);
  return force_ratio_of(trial, std::move(earth), kMoonDistance);
}

double charge_of(Trial& trial, const Ball& ball, const std::optional<Surroundings>& around) {
  if (!is_screened_by_potential(trial.point.equation) || !admits_host(trial.point.equation)) return 1;
  const std::optional<Prediction> solved =
      trial.solve(with_ball(trial.point, ball), Trial::Wanted::charge, around);
  if (!solved) return kNaN;
  // Where a symmetry is restored nothing couples.
  return solved->outputs.force_ratio_linear == 0 ? 0 : solved->outputs.charge_ratio;
}

bool has_wall(const FieldEquation& equation) {
  return equation.M_nl2 != 0 && equation.potential_power > 0 && std::isfinite(equation.potential_power);
}

/// q = 1 − (1 − x)^(3/2), where x is the distance to the wall over the field (3/2)(b/Γ)Φ that the whole ball
/// would raise at its centre. From x = 1 on the ball is not screened.
WallCharge charge_at_wall(const FieldEquation& equation, const Ball& ball, const FieldValue& around) {
  const double central = 1.5 * matter_coupling(equation) / equation.Gamma * ball.potential();
  const double x = wall_position(equation) * std::exp(around.log_gap) / central;
  if (x >= 1 || x < 0) return {1, 0};
  return {-std::expm1(1.5 * std::log1p(-x)), 1.5 * std::sqrt(1 - x) / central};
}

double opacity(const FieldEquation& equation, const Ball& ball) {
  return -3 * equation.b_1 * ball.potential() / equation.Gamma;
}

}  // namespace screenmap::catalogue
