#include "physics/theory/jordan/background/oscillation.hpp"

namespace screenmap::jordan {
namespace {

/// The action is conserved, and the curvature steady, over an oscillation of this frequency in units of H.
constexpr double kLeastFrequency = 30;
/// The energy of an oscillation is left out of the Friedmann equation, up to this fraction of the total.
constexpr double kMostEnergy = 1e-3;
/// The action is worked out with one inertia, which the start may change by this fraction.
constexpr double kMostInertiaChange = 0.5;
/// A turning point is found to this fraction of its distance, which is ample for an estimate.
constexpr double kTurningTolerance = 0.01;
/// The first step towards it is this fraction of the harmonic amplitude, since a wall may be much nearer.
constexpr double kFirstClimb = 1e-3;
/// Enough to find a wall that is 1e-100 of that step away.
constexpr int kMostClimbs = 400;

/// How far the field climbs on one side. It is infinite if it passes a barrier or meets a singularity.
double turning_distance(const FieldMinimum& minimum, const Linearised& centre, const Precise& energy,
                        int direction) {
  const int sign = centre.inertia < 0 ? -1 : 1;
  Precise distance;
  Precise height;
  Precise step = kFirstClimb * sqrt(2 * energy / abs(centre.stiffness));
  for (int climbs = 0; climbs < kMostClimbs; ++climbs) {
    const Precise reached =
        sign * minimum.rise(centre.state, centre.state.phi + direction * (distance + step));
    if (reached >= energy && step <= kTurningTolerance * distance)
      return static_cast<double>(distance + step);
    if (height < reached && reached < energy) {
      distance = distance + step;
      height = reached;
      step = 1.5 * step;
    } else {
      step = step / 4;
    }
  }
  return kInfinity;
}

}  // namespace

double action_of_oscillation(const FieldMinimum& minimum, const Linearised& centre,
                             const State<Precise>& start) {
  const State<Precise>& state = centre.state;
  const Precise inertia = abs(centre.inertia);
  if (!(abs(minimum.linearised(start).inertia / centre.inertia - 1) <= kMostInertiaChange)) return kInfinity;
  const Precise rise = minimum.rise(state, start.phi);
  if (!(rise * centre.inertia >= 0)) return kInfinity;  // it starts beyond a barrier
  const Precise kick = start.phi_dot - state.phi_dot;
  const Precise energy = abs(rise) + inertia * kick * kick / 2;
  if (energy > kMostEnergy * 3 * state.H * state.H) return kInfinity;
  if (energy == 0) return 0;
  const auto speed = static_cast<double>(sqrt(2 * energy / inertia));
  const double half_width =
      (turning_distance(minimum, centre, energy, -1) + turning_distance(minimum, centre, energy, 1)) / 2;
  if (speed < kLeastFrequency * static_cast<double>(state.H) * half_width) return kInfinity;
  return minimum.volume() * static_cast<double>(inertia) * speed * half_width;
}

double size_of_oscillation(const FieldMinimum& minimum, const Linearised& centre, double action) {
  if (action == 0 || std::isinf(action)) return action;
  const State<Precise>& state = centre.state;
  const Precise inertia = abs(centre.inertia);
  const Precise mass = std::sqrt(centre.mass2) * state.H;
  const Precise amplitude = sqrt(action / (minimum.volume() * inertia * mass));
  const Precise speed = mass * amplitude;
  if (inertia * speed * speed / 2 > kMostEnergy * 3 * state.H * state.H) return kInfinity;
  double size = 0;
  for (const auto& [member, change] :
       {std::pair(&State<Precise>::phi, amplitude), std::pair(&State<Precise>::phi, -amplitude),
        std::pair(&State<Precise>::phi_dot, speed), std::pair(&State<Precise>::phi_dot, -speed)}) {
    State<Precise> extreme = state;
    extreme.*member = state.*member + change;
    const Linearised there = minimum.linearised(extreme);
    for (const auto part : {&Linearised::stiffness, &Linearised::inertia, &Linearised::coupling}) {
      const auto fraction = static_cast<double>(abs(there.*part / centre.*part - 1));
      if (std::isnan(fraction)) return kInfinity;
      size = std::max(size, fraction);
    }
  }
  return size;
}

}  // namespace screenmap::jordan
