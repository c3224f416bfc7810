#include "physics/theory/jordan/background/minimum.hpp"

#include <utility>

namespace screenmap::jordan {
namespace {

/// A speed that stands for rest, at which Xᵐ/X still has a value.
constexpr double kRestingSpeed = 1e-100;
/// A step that changes H and the stiffness by less than this is inside the region where Newton's method
/// contracts.
constexpr double kNearlyLinear = 0.5;
/// From beside a wall Newton's method gains only a constant factor in each step.
constexpr int kMostNewtonTrials = 400;

/// Seven times in ln a hold the first three terms of the series. Their spacing adds an error of 1e-25.
constexpr int kStencil = 7;
constexpr int kMiddle = kStencil / 2;
constexpr double kStencilSpacing = 1e-5;
/// Each sweep gains a factor of some H²/m², and the stencil has no higher derivatives than these need.
constexpr int kLastSweep = 3;
/// The series is summed until a term changes φ̇ by less than this fraction.
constexpr double kSeriesTolerance = 1e-8;
/// It does not converge if its last term is over this. At m = 100 H that term is up to about 1e-6.
constexpr double kGreatestLastTerm = 1e-4;

using Stencil = std::array<State<Precise>, kStencil>;

/// Sets the member `rate` of each state to d/dt of the polynomial through the values of `of`.
void differentiate_in_time(Stencil& states, Precise State<Precise>::*of, Precise State<Precise>::*rate) {
  static const auto matrix = [] {
    constexpr std::array<int, kStencil> kBarycentricWeights{1, -6, 15, -20, 15, -6, 1};
    std::array<std::array<Precise, kStencil>, kStencil> made;
    for (int i = 0; i < kStencil; ++i) {
      for (int j = 0; j < kStencil; ++j) {
        if (i != j)
          made.at(i).at(j) =
              kBarycentricWeights.at(j) / (Precise(kStencilSpacing) * kBarycentricWeights.at(i) * (i - j));
      }
    }
    return made;
  }();
  for (int i = 0; i < kStencil; ++i) {
    Precise slope;
    for (int j = 0; j < kStencil; ++j)
      slope = slope + matrix.at(i).at(j) * (states.at(j).*of - states.at(i).*of);
    states.at(i).*rate = states.at(i).H * slope;
  }
}

/// The relative change in the stiffness or in H.
double change_between(const Linearised& one, const Linearised& other) {
  return static_cast<double>(
      std::max(abs(one.stiffness / other.stiffness - 1), abs(one.state.H / other.state.H - 1)));
}

State<Precise> moved(const Linearised& from, const Precise& step) {
  State<Precise> state = from.state;
  state.phi = state.phi + step;
  state.H = state.H + from.to_H.constant + from.to_H.factor * step;
  state.H_dot = state.H_dot + from.to_H_dot.constant + from.to_H_dot.factor * step;
  return state;
}

}  // namespace

FieldMinimum::FieldMinimum(Lagrangian& lagrangian, const Universe& universe, const Precise& log_a)
    : lagrangian_(lagrangian), universe_(universe), log_a_(log_a) {
  const Precise stretch = exp(-log_a);
  const Precise dilution = 3 * stretch * stretch * stretch;
  matter_ = universe.Omega_m0 * dilution;
  radiation_ = universe.Omega_r0 * dilution * stretch;
}

State<Precise> FieldMinimum::at_rest(const Precise& phi) const {
  State<Precise> state{0, phi, kRestingSpeed};
  const Partials f = lagrangian_.at(Needs::of_field, phi, state.X());
  if (!(f.G4(0) > 0 && matter_ + radiation_ > f.K(0, 0))) throw NoMinimum();
  state.H = sqrt((matter_ + radiation_ - f.K(0, 0)) / (6 * f.G4(0)));
  state.H_dot = -(matter_ + 4 * radiation_ / 3) / (4 * f.G4(0));
  return state;
}

Precise FieldMinimum::rise(const State<Precise>& centre, const Precise& phi) const {
  const Precise ricci = 6 * (centre.H_dot + 2 * centre.H * centre.H);
  const auto potential = [&](const Precise& field) {
    const Partials f = lagrangian_.at(Needs::of_field, field, Precise(kRestingSpeed * kRestingSpeed / 2));
    return std::pair(-f.K(0, 0) - f.G4(0) * ricci, -f.K(1, 0) - f.G4(1) * ricci);
  };
  const auto [height, slope] = potential(centre.phi);
  return potential(phi).first - height - slope * (phi - centre.phi);
}

Linearised FieldMinimum::linearised(const State<Precise>& state) const {
  const Partials f = lagrangian_.at(Needs::stiffness, state.phi, state.X());
  const Partials by_phi = f.by_phi();
  // Each equation is a quadratic in H, so a central difference is exact.
  State<Precise> faster = state;
  State<Precise> slower = state;
  faster.H = 2 * state.H;
  slower.H = 0;
  const Precise density_H = (density(f, faster) - density(f, slower)) / faster.H;
  const Precise pressure_H = (pressure(f, faster) - pressure(f, slower)) / faster.H;
  const Precise scalar_H = (scalar(f, faster) - scalar(f, slower)) / faster.H;
  const Precise pressure_H_dot = -4 * f.G4(0);
  const Precise cross = mixing(f, state);

  Linearised made{.state = state, .coupling = 6 * cross};
  made.to_H = {(matter_ + radiation_ - density(f, state)) / density_H, -density(by_phi, state) / density_H};
  made.to_H_dot = {(radiation_ / 3 - pressure(f, state) - pressure_H * made.to_H.constant) / pressure_H_dot,
                   -(pressure(by_phi, state) + pressure_H * made.to_H.factor) / pressure_H_dot};
  made.residual =
      -(scalar(f, state) + scalar_H * made.to_H.constant + made.coupling * made.to_H_dot.constant);
  made.stiffness =
      -(scalar(by_phi, state) + scalar_H * made.to_H.factor + made.coupling * made.to_H_dot.factor);
  made.inertia = inertia(f, state) + 3 * cross * cross / f.G4(0);
  if (isfinite(made.residual) && made.inertia != 0)
    made.mass2 = static_cast<double>(made.stiffness / (made.inertia * state.H * state.H));
  return made;
}

/// The equation after a step in φ, unless that is too long.
std::optional<Linearised> FieldMinimum::trial(const Linearised& now, const Precise& step) const {
  Linearised after = linearised(moved(now, step));
  if (!(after.mass2 > 0)) return std::nullopt;
  if (abs(after.residual) < abs(now.residual)) return after;
  // The steps in H and Ḣ may raise the residual too. So may a jump to the mirror image of a wall, which only
  // the way there reveals.
  const Linearised halfway = linearised(moved(now, step / 2));
  if (change_between(after, now) < kNearlyLinear && change_between(halfway, now) < kNearlyLinear)
    return after;
  return std::nullopt;
}

Linearised FieldMinimum::root(const State<Precise>& guess, double tolerance) const {
  Linearised now = linearised(guess);
  double damping = 1;
  for (int trials = 0; trials < kMostNewtonTrials && now.mass2 > 0; ++trials) {
    const std::optional<Linearised> next = trial(now, -damping * now.residual / now.stiffness);
    if (!next) {
      damping /= 2;
      continue;
    }
    if (damping == 1 && change_between(*next, now) < tolerance) return *next;
    now = *next;
    damping = std::min(1.0, 4 * damping);
  }
  throw NoMinimum();
}

State<Precise> FieldMinimum::slow_state(const State<Precise>& guess, bool is_light) const {
  using Of = State<Precise>;
  std::vector<FieldMinimum> times;
  times.reserve(kStencil);
  for (int i = 0; i < kStencil; ++i)
    times.emplace_back(lagrangian_, universe_, log_a_ + Precise(kStencilSpacing) * (i - kMiddle));
  Stencil states;
  states.fill(root(guess).state);
  double last_term = kInfinity;
  for (int sweep = 0; sweep <= kLastSweep; ++sweep) {
    for (int i = 0; i < kStencil; ++i) states.at(i) = times[i].root(states.at(i)).state;
    State<Precise> slow = states[kMiddle];
    differentiate_in_time(states, &Of::phi, &Of::phi_dot);
    differentiate_in_time(states, &Of::phi_dot, &Of::phi_ddot);
    const Precise& speed = states[kMiddle].phi_dot;
    if (speed == 0) break;  // the minimum does not move with the density
    const auto term = static_cast<double>(abs(slow.phi_dot / speed - 1));
    const bool has_ended = sweep == kLastSweep || term > std::exchange(last_term, term);
    if (term > kSeriesTolerance && !(has_ended && (is_light || term < kGreatestLastTerm))) continue;
    differentiate_in_time(states, &Of::H_dot, &Of::H_ddot);
    differentiate_in_time(states, &Of::phi_ddot, &Of::phi_dddot);
    slow.H_ddot = states[kMiddle].H_ddot;
    slow.phi_dddot = states[kMiddle].phi_dddot;
    return slow;
  }
  throw NoMinimum();
}

}  // namespace screenmap::jordan
