/// In the gap u, the equation is u″ = (m²/p)(1 + κ y − u^−p). It is shot inward from the surface, and the gap
/// there is bisected until the shot neither turns back nor falls into the wall.

#include "solver/adapt/wall_foot.hpp"

#include <array>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

namespace screenmap {
namespace {

/// The error of one step of a shot. A hundred steps then leave under 1e-8.
constexpr double kFootStepError = 1e-10;
/// A shot that has fallen to this share of its first gap has met the wall, for all that the surface can tell.
constexpr double kGapAtWall = 1e-8;
/// A shot takes a few hundred steps, so one that takes this many has gone wrong.
constexpr int kMostFootSteps = 5000;
/// The first step of a shot, over the distance in which its gap changes. The steps adapt from there.
constexpr double kFirstFootStep = 1e-3;
/// The least −ln u at the surface that is tried. A field that is nearer to its minimum is linear.
constexpr double kShallowestFoot = 1e-10;
/// The greatest such value, times p + 1. It keeps V″ finite.
constexpr double kDeepestFoot = 600;
/// That range is halved this many times. A nearly linear field has its steepest slope 14 Compton lengths in,
/// where an error at the surface has grown a millionfold.
constexpr int kFootBisections = 48;

struct FootShot {
  bool has_turned_back;
  FootLayer layer;
};

/// `log_gap` is ln u at the surface.
std::optional<FootShot> shoot_from_foot(const Wall& wall, double kappa, double energy, double log_gap) {
  namespace odeint = boost::numeric::odeint;
  const double p = wall.power;
  const double gap = std::exp(log_gap);
  const double of_power = p == 1 ? log_gap : std::expm1((1 - p) * log_gap) / (1 - p);
  const double rate = std::sqrt(2 * std::max(0.0, wall.m2 / p * (std::expm1(log_gap) - of_power)) +
                                2 * energy / (wall.position * wall.position));
  if (!(rate > 0)) return FootShot{true, {}};

  // The state is the fall of u over `unit`, and its slope over `rate`. Depths are in units of `length`.
  using State = std::array<double, 2>;
  const double unit = std::min(gap, -log_gap);
  const double length = unit / rate;
  const auto share_left = [&](const State& state) { return 1 - state[0] * unit / gap; };
  const auto bend = [&](const State& state, double depth) {
    const double log_u = log_gap + std::log1p(std::max(0.5 * kGapAtWall - 1, -state[0] * unit / gap));
    return wall.m2 / p * length / rate * (std::expm1(-p * log_u) - kappa * length * depth);
  };
  const auto rates = [&](const State& state, State& change, double depth) {
    change = {state[1], bend(state, depth)};
  };
  auto stepper =
      odeint::make_dense_output(kFootStepError, kFootStepError, odeint::runge_kutta_dopri5<State>());
  stepper.initialize(State{0, 1}, 0, kFirstFootStep);
  double steepest = 0;
  for (int steps = 0; steps < kMostFootSteps; ++steps) {
    const double before = bend(stepper.current_state(), stepper.current_time());
    const auto [from, to] = stepper.do_step(rates);
    const State& state = stepper.current_state();
    const double after = bend(state, to);
    if (before > 0 && after <= 0) {
      State peak{};
      stepper.calc_state(std::lerp(from, to, before / (before - after)), peak);
      steepest = peak[1];
    }
    // Past its steepest, the true field stays above the minimum of the local density.
    const bool has_fallen = share_left(state) < kGapAtWall || (before <= 0 && after > 0);
    if (has_fallen || state[1] <= 0) {
      const double slope = wall.position * rate;
      return FootShot{
          !has_fallen,
          {-wall.position * std::expm1(log_gap), -slope, steepest * std::abs(slope), to * length}};
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<FootLayer> layer_at_foot(const Wall& wall, double slope, double energy) {
  const double kappa = wall.power * slope / (wall.m2 * wall.position);
  if (!(kappa > 0 && wall.power > 0)) return std::nullopt;
  double shallow = kShallowestFoot;
  double deep = kDeepestFoot / (wall.power + 1);
  std::optional<FootLayer> layer;
  bool has_fallen = false;
  for (int i = 0; i < kFootBisections; ++i) {
    const double middle = std::sqrt(shallow * deep);
    const std::optional<FootShot> shot = shoot_from_foot(wall, kappa, energy, -middle);
    if (!shot) return std::nullopt;
    (shot->has_turned_back ? shallow : deep) = middle;
    if (shot->has_turned_back) layer = shot->layer;
    has_fallen = has_fallen || !shot->has_turned_back;
  }
  return has_fallen && layer && layer->steepest > 0 ? layer : std::nullopt;
}

}  // namespace screenmap
