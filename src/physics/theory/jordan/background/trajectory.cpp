#include "physics/theory/jordan/background/trajectory.hpp"

#include <fmt/format.h>

#include <boost/math/tools/toms748_solve.hpp>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>

namespace screenmap::jordan {
namespace {

/// Of one step. The coefficients then have errors of about 1e-10.
constexpr double kTrajectoryTolerance = 1e-11;
/// A floor for the error of φ and φ̇, which may start at zero. It is far below any speed that matters.
constexpr double kLeastField = 1e-24;
/// In ln a. A longer step could pass over the moment at which a frozen field starts to roll.
constexpr double kLongestTrajectoryStep = 0.25;
constexpr double kFirstTrajectoryStep = 1e-3;
/// Steps shrink under this only as they close in on a singularity.
constexpr double kLeastTrajectoryStep = 1e-12;

/// H at the start is sought from 1e-3 to 1e6 times its value with no field, in steps of 12%.
constexpr int kStartStepsPerDecade = 20;
constexpr int kStartDecadesBelow = 3;
constexpr int kStartDecadesAbove = 6;
/// Where the Friedmann equation changes sign but misses by more than this, it has a pole.
constexpr double kFriedmannMiss = 1e-6;

/// At a singularity, the expansion has stopped if H² is under this share of the density of matter, and G₄ has
/// reached zero if it is under the next.
constexpr double kStoppedExpansion = 1e-6;
constexpr double kVanishedG4 = 5e-7;
/// The kinetic term has reached zero if it has fallen under this share over the next stretch of ln a. It
/// falls as the square root of the time that is left.
constexpr double kVanishedKineticTerm = 0.01;
constexpr double kLastStretch = 1e-3;

/// Where H only tends to zero, as in Brans–Dicke theory with ω = −1, the steps shrink too slowly to show a
/// singularity. So the expansion has also stopped if H is that small and falls, the field does not turn, and
/// this many steps have not covered the last stretch.
constexpr std::size_t kStalledSteps = 1000;
/// A field oscillates if it turns at least once in this many steps. A period takes about 15.
constexpr std::size_t kStepsOfSlowTurn = 400;

/// At the start it is zero, but for rounding, under this share of K_X.
constexpr double kRoundingOfKineticTerm = 1e-12;

constexpr std::string_view kNotReal = "K, G3 or G4 has no finite, real value or derivative";

Singular singular_at(double log_a, BackgroundEnd end, std::string_view cause) {
  return {end, fmt::format("at z = {:.4g}, {}", redshift_of(log_a), cause)};
}

/// The pressure equation and the scalar's, as a linear system for the highest derivatives of H and φ.
struct Accelerations {
  Accelerations(const Partials<double>& f, const State<double>& state)
      : G4(f.G4(0)),
        cross(mixing(f, state)),
        own(inertia(f, state)),
        determinant(4 * G4 * own + 12 * cross * cross) {}

  /// Those that cancel what is left of each equation without them.
  [[nodiscard]] std::pair<double, double> cancel(double of_pressure, double of_scalar) const {
    return {(own * of_pressure - 2 * cross * of_scalar) / determinant,
            (6 * cross * of_pressure + 4 * G4 * of_scalar) / determinant};
  }

  double G4, cross, own;
  double determinant;  ///< proportional to α_K + (3/2)α_B²
};

}  // namespace

State<double> starting_state(Lagrangian& lagrangian, const Universe& universe, double log_a) {
  const double total = universe.matter(log_a) + universe.radiation(log_a);
  const auto state_for = [&](double H) {
    const auto [phi, phi_dot] = lagrangian.start(H);
    return State<double>{H, phi, phi_dot};
  };
  bool has_value = false;
  const auto excess = [&](double H) {
    const State<double> state = state_for(H);
    const double value = density(lagrangian.at(Needs::motion, state.phi, state.X()), state) / total - 1;
    has_value = has_value || std::isfinite(value);
    return std::isfinite(value) ? value : kNaN;
  };
  const auto rate = [&](int step) {
    return std::sqrt(total / 3) * std::pow(10.0, 1.0 * step / kStartStepsPerDecade);
  };
  for (int distance = 0; distance < kStartDecadesAbove * kStartStepsPerDecade; ++distance) {
    for (const int step : {-distance - 1, distance}) {
      const double below = excess(rate(step));
      const double above = excess(rate(step + 1));
      if (step < -kStartDecadesBelow * kStartStepsPerDecade || !(below * above <= 0)) continue;
      std::uintmax_t trials = 100;
      const auto [low, high] =
          boost::math::tools::toms748_solve(excess, rate(step), rate(step + 1), below, above,
                                            boost::math::tools::eps_tolerance<double>(), trials);
      if (std::abs(excess(low)) < kFriedmannMiss) return state_for(low);
    }
  }
  if (!has_value)
    throw singular_at(log_a, BackgroundEnd::bad_start, fmt::format("{} in the starting state", kNotReal));
  throw singular_at(log_a, BackgroundEnd::no_expansion,
                    "no positive H solves the Friedmann equation in the starting state");
}

Trajectory::Trajectory(Lagrangian& lagrangian, const Universe& universe, double start,
                       const State<double>& first, double end)
    : lagrangian_(lagrangian),
      universe_(universe),
      nodes_{{start, {first.H * std::exp(1.5 * start), first.phi, first.phi_dot}}} {
  const Partials f = lagrangian_.at(Needs::motion, first.phi, first.X());
  // Such a theory may be sound, as general relativity and the cuscuton are, so it is not ruled out.
  if (const double determinant = Accelerations(f, first).determinant;
      std::isfinite(determinant) &&
      std::abs(determinant) <= kRoundingOfKineticTerm * std::abs(f.G4(0) * f.K(0, 1))) {
    throw singular_at(
        start, BackgroundEnd::bad_start,
        "the scalar's kinetic term, alpha_K + 1.5 alpha_B^2, is zero in the starting state, so no "
        "equation carries the field forward: give it a kinetic term, a coupling or another start");
  }
  static_cast<void>(state_of(nodes_.front().values, start));
  if (obstacle_ == BackgroundEnd::not_real) throw singular_at(start, BackgroundEnd::bad_start, kNotReal);
  if (obstacle_ != BackgroundEnd::undefined) throw cause_of_end(obstacle_);
  integrate(end);
}

State<double> Trajectory::state_of(const Unknowns& values, double log_a) {
  const double inverse_root = std::exp(-0.5 * log_a);
  const double dilution = inverse_root * inverse_root * inverse_root;
  State<double> state{values[0] * dilution, values[1], values[2]};
  const Partials f = lagrangian_.at(Needs::motion, state.phi, state.X());
  const Accelerations system(f, state);
  const double of_radiation = universe_.Omega_r0 * std::pow(inverse_root * dilution, 2);
  std::tie(state.H_dot, state.phi_ddot) = system.cancel(pressure(f, state) - of_radiation, scalar(f, state));
  if (orientation_ == 0) orientation_ = std::copysign(1.0, system.determinant);

  const BackgroundEnd obstacle = state.H <= 0                             ? BackgroundEnd::no_expansion
                                 : system.G4 <= 0                         ? BackgroundEnd::zero_planck_mass
                                 : system.determinant * orientation_ <= 0 ? BackgroundEnd::zero_kinetic_term
                                 : !std::isfinite(state.H_dot + state.phi_ddot) ? BackgroundEnd::not_real
                                                                                : BackgroundEnd::undefined;
  if (obstacle == BackgroundEnd::undefined) return state;
  // The later stages of a step only inherit its NaN.
  if (obstacle_ == BackgroundEnd::undefined) obstacle_ = obstacle;
  state.H_dot = state.phi_ddot = kNaN;
  return state;
}

void Trajectory::rates(const Unknowns& values, Unknowns& rate, double log_a) {
  const State<double> state = state_of(values, log_a);
  const double time = 1 / state.H;
  rate = {values[0] * (1.5 + state.H_dot * time * time), state.phi_dot * time, state.phi_ddot * time};
}

void Trajectory::integrate(double end) {
  namespace odeint = boost::numeric::odeint;
  using Stepper = odeint::controlled_runge_kutta<odeint::runge_kutta_fehlberg78<Unknowns>>;
  static const Stepper::stepper_type blank;  // a temporary would be copied before its arrays have values
  Stepper stepper(Stepper::error_checker_type(kLeastField, kTrajectoryTolerance, 1, 1), {}, blank);
  double step = kFirstTrajectoryStep;
  BackgroundEnd ahead = BackgroundEnd::undefined;
  while (nodes_.back().log_a < end) {
    if (step < kLeastTrajectoryStep) throw cause_of_end(ahead);
    if (nodes_.size() % kStalledSteps == 0 && has_stalled()) throw cause_of_end(BackgroundEnd::no_expansion);
    if (nodes_.size() == kMostTrajectorySteps) {
      const bool oscillates = turns_in_last(nodes_.size()) * kStepsOfSlowTurn >= nodes_.size();
      throw singular_at(
          nodes_.back().log_a, BackgroundEnd::too_many_steps,
          fmt::format("the integration has used its {} steps, {}", kMostTrajectorySteps,
                      oscillates ? "since the field oscillates: start later, or on the field's minimum "
                                   "with 'minimum_near'"
                                 : "though the field does not oscillate: look there for a function that "
                                   "changes very fast, or for terms that cancel"));
    }
    Node next = nodes_.back();
    const double tried = step = std::min({step, kLongestTrajectoryStep, end - next.log_a});
    const bool is_last = tried == end - next.log_a;
    obstacle_ = BackgroundEnd::undefined;
    const bool is_accurate = stepper.try_step(std::bind_front(&Trajectory::rates, this), next.values,
                                              next.log_a, step) == odeint::success;
    if (is_accurate) static_cast<void>(state_of(next.values, next.log_a));
    if (obstacle_ != BackgroundEnd::undefined) {
      ahead = obstacle_;
      step = tried / 4;
    } else if (is_accurate) {
      nodes_.push_back({is_last ? end : next.log_a, next.values});
      // Only an obstacle that is about as near as the singularity can be its cause.
      if (step > tried) ahead = BackgroundEnd::undefined;
    }
  }
}

std::size_t Trajectory::turns_in_last(std::size_t nodes) const {
  std::size_t turns = 0;
  for (std::size_t i = nodes_.size() - nodes + 1; i < nodes_.size(); ++i)
    turns += nodes_[i - 1].values[2] * nodes_[i].values[2] < 0 ? 1 : 0;
  return turns;
}

bool Trajectory::has_stalled() {
  const Node& before = nodes_[nodes_.size() - kStalledSteps];
  const auto& [log_a, values] = nodes_.back();
  return log_a - before.log_a < kLastStretch && values[0] < before.values[0] &&
         turns_in_last(kStalledSteps) == 0 && has_stopped(state_of(values, log_a), log_a);
}

bool Trajectory::has_stopped(const State<double>& state, double log_a) const {
  return state.H * state.H < kStoppedExpansion * universe_.matter(log_a);
}

Singular Trajectory::cause_of_end(BackgroundEnd obstacle) {
  const auto& [log_a, values] = nodes_.back();
  const State<double> state = state_of(values, log_a);
  const Accelerations system(lagrangian_.at(Needs::motion, state.phi, state.X()), state);
  if (has_stopped(state, log_a))
    return singular_at(log_a, BackgroundEnd::no_expansion, "the expansion stops");
  if (system.G4 < kVanishedG4) return singular_at(log_a, BackgroundEnd::zero_planck_mass, "G4 reaches zero");
  const Node& earlier = *std::ranges::lower_bound(nodes_, log_a - kLastStretch, {}, &Node::log_a);
  const Node& before = &earlier == nodes_.data() ? earlier : *std::prev(&earlier);
  const State<double> then = state_of(before.values, before.log_a);
  const double shrinking =
      system.determinant / Accelerations(lagrangian_.at(Needs::motion, then.phi, then.X()), then).determinant;
  if (obstacle == BackgroundEnd::zero_kinetic_term || shrinking < kVanishedKineticTerm)
    return singular_at(log_a, BackgroundEnd::zero_kinetic_term,
                       "the scalar's kinetic term, alpha_K + 1.5 alpha_B^2, reaches zero");
  if (obstacle == BackgroundEnd::not_real) return singular_at(log_a, obstacle, kNotReal);
  return singular_at(log_a, BackgroundEnd::diverges, "the field's acceleration diverges");
}

State<double> Trajectory::at(double log_a) {
  const Node& node =
      *std::prev(std::ranges::upper_bound(nodes_.begin() + 1, nodes_.end(), log_a, {}, &Node::log_a));
  Unknowns values = node.values;
  if (log_a != node.log_a) {
    boost::numeric::odeint::runge_kutta_fehlberg78<Unknowns>().do_step(
        std::bind_front(&Trajectory::rates, this), values, node.log_a, log_a - node.log_a);
  }
  return state_of(values, log_a);
}

State<double> Trajectory::with_rates_at(double log_a) {
  State<double> state = at(log_a);
  const Partials f = lagrangian_.at(Needs::coefficients, state.phi, state.X());
  const Along in_time(f, state, {state.H_dot, state.phi_dot, state.phi_ddot});
  std::tie(state.H_ddot, state.phi_dddot) = Accelerations(f, state).cancel(
      pressure(in_time, in_time.state).first + 4 * state.H * universe_.radiation(log_a) / 3,
      scalar(in_time, in_time.state).first);
  return state;
}

}  // namespace screenmap::jordan
