#include "physics/theory/jordan/background/evolver.hpp"

#include <fmt/format.h>

#include <utility>

#include "physics/theory/jordan/background/oscillation.hpp"
#include "screenmap/physics/theory.hpp"

namespace screenmap::jordan {
namespace {

/// The least m²/H² at which the minimum is followed. The adiabatic series is then good to about 1e-7, and a
/// lighter field oscillates under 16 times in an e-fold, which is cheap to integrate.
constexpr double kHeavyMass2 = 1e4;
/// An oscillation is left out if it changes the mass and the coupling by less than this fraction wherever
/// they are wanted. Its effect on their means is the square of that.
constexpr double kMostOscillation = 0.1;
/// In ln a. The m² of f(R) with n = 1 falls by a third in such a step.
constexpr double kLongestPathStep = 0.05;
/// Over a step, m² and the field's move may differ by this factor from what the step's start predicts. More
/// could be a jump to another minimum.
constexpr double kMostStepRatio = 2;
/// A minimum that changes by that factor within this many radians of the oscillation leaves the field behind.
constexpr double kLeastStepPhase = 3;
/// From the highest start, a smooth path takes about 400.
constexpr int kMostPathSteps = 5000;
/// About what the integrator takes for one period.
constexpr int kStepsOfOscillation = 15;

bool are_alike(double one, double other) {
  return one / other > 1 / kMostStepRatio && one / other < kMostStepRatio;
}

/// The same minimum at a later time, unless it has changed too much to be sure of that.
std::optional<Linearised> step_to(const FieldMinimum& later, const Linearised& before) try {
  const Linearised first = later.linearised(later.at_rest(before.state.phi));
  Linearised after = later.root(first.state, FieldMinimum::kRoughTolerance);
  const bool has_jumped =
      abs(after.state.phi - before.state.phi) > kMostStepRatio * abs(first.residual / first.stiffness);
  if (has_jumped || !are_alike(static_cast<double>(after.stiffness / before.stiffness), 1))
    return std::nullopt;
  return after;
} catch (const NoMinimum&) {
  return std::nullopt;
}

Course course_of(Trajectory& trajectory, std::span<const double> log_a) {
  Course course;
  for (const double time : log_a) course.moments.push_back({time, trajectory.with_rates_at(time)});
  return course;
}

}  // namespace

Linearised Evolver::first_minimum() const {
  // With no coupling a minimum is at rest, and nothing need be followed.
  if (!lagrangian_.is_coupled()) throw NoMinimum();
  const FieldMinimum at_start = minimum(start_);
  const double density = universe_.matter(start_) + universe_.radiation(start_);
  const State<Precise> guess = at_start.at_rest(lagrangian_.start(Precise(std::sqrt(density / 3))).first);
  if (!lagrangian_.model().minimum_near && at_start.linearised(guess).mass2 < kLeastMass2) throw NoMinimum();
  Linearised first = at_start.root(guess, FieldMinimum::kRoughTolerance);
  // A lighter field that is told to start there is integrated from there.
  if (first.mass2 < (lagrangian_.model().minimum_near ? kLeastMass2 : kHeavyMass2)) throw NoMinimum();
  return first;
}

/// For as long as the field can.
Evolver::Path Evolver::follow(double log_a, Linearised point, double goal) const {
  Path made{{{log_a, point}}};
  double step = kLongestPathStep;
  for (int steps = 0; steps < kMostPathSteps && log_a < goal; ++steps) {
    const double later = std::min(goal, log_a + step);
    const double mass = std::sqrt(point.mass2);
    const std::optional<Linearised> after = step_to(minimum(later), point);
    if (after && after->mass2 >= kHeavyMass2) {
      made.periods += mass * (later - std::exchange(log_a, later)) / (2 * std::numbers::pi);
      made.points.emplace(later, point = *after);
      step = std::min(kLongestPathStep, 1.5 * step);
    } else if (after || step * mass < kLeastStepPhase) {
      break;
    } else {
      step /= 2;
    }
  }
  return made;
}

const Evolver::Path& Evolver::path() {
  if (path_) return *path_;
  try {
    return path_.emplace(follow(start_, first_minimum(), end_));
  } catch (const NoMinimum&) {
    return path_.emplace(Path{});
  }
}

Linearised Evolver::slow(double log_a) {
  const bool is_last = log_a == path().points.rbegin()->first;
  if (is_last && last_slow_) return *last_slow_;
  const auto& [earlier, before] = *std::prev(path().points.upper_bound(log_a));
  const Path rest = follow(earlier, before, log_a);
  const Linearised& point = rest.points.rbegin()->second;
  const FieldMinimum then = minimum(log_a);
  Linearised found = then.linearised(then.slow_state(point.state, point.mass2 < kHeavyMass2));
  // Else its speed changes its inertia, so the path at rest says too little.
  if (!are_alike(found.mass2, point.mass2)) throw NoMinimum();
  if (is_last) last_slow_ = found;
  return found;
}

double Evolver::oscillation(std::span<const double> log_a) {
  if (lagrangian_.model().minimum_near) return 0;
  if (!action_) {
    const Linearised centre = slow(start_);
    State<Precise> start = centre.state;
    std::tie(start.phi, start.phi_dot) = lagrangian_.start(start.H);
    action_ = action_of_oscillation(minimum(start_), centre, start);
  }
  if (std::isinf(*action_)) return kInfinity;
  const double last = path().points.rbegin()->first;
  double size = size_of_oscillation(minimum(last), slow(last), *action_);
  for (const double time : log_a) {
    if (time < last) size = std::max(size, size_of_oscillation(minimum(time), slow(time), *action_));
  }
  return size;
}

template <class First>
Trajectory& Evolver::integrated(Attempt& attempt, double start, const First& first) {
  if (!attempt.trajectory && !attempt.failure) {
    try {
      attempt.trajectory = std::make_shared<Trajectory>(lagrangian_, universe_, start, first(), end_);
    } catch (const Singular& failure) {
      attempt.failure = failure;
    }
  }
  if (attempt.failure) throw Singular(*attempt.failure);
  return *attempt.trajectory;
}

Course Evolver::from_start(std::span<const double> log_a) {
  return course_of(integrated(whole_, start_, [&] { return starting_state(lagrangian_, universe_, start_); }),
                   log_a);
}

std::optional<Course> Evolver::from_first_minimum(std::span<const double> log_a) try {
  if (path().points.empty() || path().periods * kStepsOfOscillation > kMostTrajectorySteps)
    return std::nullopt;
  const State<double> first = slow(start_).state.as<double>();
  return course_of(integrated(whole_, start_, [&] { return first; }), log_a);
} catch (const NoMinimum&) {
  return std::nullopt;
}

std::optional<Course> Evolver::along_minimum(std::span<const double> log_a) try {
  if (path().points.empty()) return std::nullopt;
  Course course{.oscillation = oscillation(log_a)};
  if (*course.oscillation > kMostOscillation) return course;
  const double last = path().points.rbegin()->first;
  const State<double> handed = slow(last).state.as<double>();
  Trajectory* after = last < end_ ? &integrated(after_minimum_, last, [&] { return handed; }) : nullptr;
  for (const double time : log_a) {
    if (time > last && after != nullptr) {
      course.moments.push_back({time, after->with_rates_at(time)});
    } else {
      const State<Precise> state = slow(time).state;
      course.moments.push_back({time, state.as<double>(), state});
    }
  }
  return course;
} catch (const NoMinimum&) {
  return std::nullopt;
}

Course Evolver::evolve(std::span<const double> log_a) {
  const auto [earliest, latest] = std::ranges::minmax(log_a);
  if (latest > end_) return Evolver(lagrangian_, universe_, start_, latest).evolve(log_a);

  if (std::optional<Course> course = along_minimum(log_a)) {
    if (!course->moments.empty()) return std::move(*course);
    const std::string offset =
        fmt::format("the field starts too far from its minimum, at phi = {:.12g}, to settle",
                    static_cast<double>(path().points.begin()->second.state.phi));
    if (path().periods > kMostTrajectorySteps) {
      throw Singular(
          BackgroundEnd::too_many_steps,
          fmt::format("{}, and {:.2g} oscillations are too many to integrate: write 'minimum_near' in place "
                      "of 'phi' and 'phi_dot' to start it there",
                      offset, path().periods));
    }
    try {
      return from_start(log_a);
    } catch (const Singular& failure) {
      throw Singular(failure.end, fmt::format("{}, and {}", offset, failure.what()));
    }
  }
  if (!lagrangian_.model().minimum_near) return from_start(log_a);
  if (std::optional<Course> course = from_first_minimum(log_a)) return std::move(*course);

  // A field on its minimum has no memory. So a minimum that is not there at the start, like a symmetron's, is
  // taken up at the first time that is wanted.
  if (const double first = std::min(earliest, 0.0); first > start_) {
    Course course = Evolver(lagrangian_, universe_, first, end_).evolve(log_a);
    course.late_start = redshift_of(first);
    return course;
  }
  throw Singular(
      BackgroundEnd::no_minimum,
      fmt::format("from z = {:.4g}, no minimum that moves with the density and has m > {:g} H could be "
                  "followed: change 'minimum_near', or give 'phi' and 'phi_dot' instead. A symmetron rests "
                  "until its symmetry breaks, so ask only for later z, or use 'theory: symmetron'",
                  redshift_of(start_), std::sqrt(kLeastMass2)));
}

std::shared_ptr<Trajectory> Evolver::trajectory(double end) {
  if (end > end_) return Evolver(lagrangian_, universe_, start_, end).trajectory(end);
  if (lagrangian_.model().minimum_near || !path().points.empty()) return nullptr;
  static_cast<void>(from_start({}));
  return whole_.trajectory;
}

std::size_t Evolver::bytes() const {
  std::size_t steps = 0;
  for (const Attempt* attempt : {&whole_, &after_minimum_})
    steps += attempt->trajectory ? attempt->trajectory->steps() : 0;
  return sizeof(*this) + steps * sizeof(State<double>) +
         (path_ ? path_->points.size() * sizeof(Linearised) : 0);
}

}  // namespace screenmap::jordan
