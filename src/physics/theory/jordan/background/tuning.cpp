#include "physics/theory/jordan/background/tuning.hpp"

#include <fmt/format.h>

#include "physics/theory/jordan/background/evolver.hpp"

namespace screenmap::jordan {
namespace {

/// Of ln H(0). The integration is good to a hundredth of it.
constexpr double kTuningTolerance = 1e-8;
constexpr int kMostTuningTrials = 60;
/// The first step, which only finds the slope, over the guess.
constexpr double kTrialStep = 1e-3;
/// A secant step that must be cut to this share has met a singular model or an extremum of H(0), far short of
/// its goal.
constexpr double kLeastStepShare = 1e-4;
/// The guess times each of these is tried, until a background is regular.
constexpr std::array kGuessFactors{1.0, 0.8, 1.25, 0.5, 2.0, 0.1, 10.0};
/// If the search from there fails, these multiples are tried for two regular neighbours on either side of H₀.
constexpr std::array kBracketFactors{-100.0, -10.0, -3.0, -1.0, -0.3, 0.0,  0.1,
                                     0.3,    1.0,   3.0,  10.0, 30.0, 100.0};

class Tuner {
 public:
  Tuner(const Action& action, std::vector<double> constants, const Universe& universe)
      : action_(action), constants_(std::move(constants)), universe_(universe) {}

  std::vector<double> tune() && {
    const double guess = tuned();
    bool has_regular_guess = false;
    for (const double factor : kGuessFactors) {
      const Trial first = trial(guess * factor);
      if (std::isnan(first.miss)) continue;
      has_regular_guess = true;
      if (converges(first)) return std::move(constants_);
      break;
    }
    Trial last{kNaN, kNaN};
    for (const double factor : kBracketFactors) {
      const Trial next = trial((guess != 0 ? guess : 1) * factor);
      const double step = (last.value - next.value) * next.miss / (next.miss - last.miss);
      if (last.miss * next.miss <= 0 && converges(next, step)) return std::move(constants_);
      last = next;
    }
    // From a guess that is many decades out, the trials may end while the search still gains.
    for (double before = kInfinity; std::abs(nearest_.miss) < before / 2;) {
      before = std::abs(nearest_.miss);
      if (converges(nearest_)) return std::move(constants_);
    }
    if (!has_regular_guess) throw Singular(first_failure_.value());
    throw Singular(
        BackgroundEnd::not_tuned,
        fmt::format("tuning found no regular background with H(0) = H0; the nearest has {} = {:.6g} "
                    "and H(0) = {:.6g} H0",
                    action_.model().tuned, nearest_.value, std::exp(nearest_.miss)));
  }

 private:
  struct Trial {
    double value;
    double miss;  ///< ln H(0); NaN for a singular model
  };

  double& tuned() { return constants_.at(place_of_tuned(action_)); }

  Trial trial(double value) {
    tuned() = value;
    Lagrangian lagrangian(action_, constants_);
    try {
      const Trial made{value,
                       std::log(Evolver(lagrangian, universe_).evolve(std::array{0.0}).moments[0].state.H)};
      if (std::abs(made.miss) < std::abs(nearest_.miss)) nearest_ = made;
      return made;
    } catch (const Singular& failure) {
      // Numerics that gave up are no sign of where the regular models end.
      if (failure.end == BackgroundEnd::too_many_steps) throw;
      if (!first_failure_) first_failure_ = failure;
      return {value, kNaN};
    }
  }

  bool converges(Trial first) { return converges(first, kTrialStep * (first.value != 0 ? first.value : 1)); }

  /// Secant steps, each halved while it ends in a singular model or further from the goal.
  bool converges(Trial now, double step) {
    bool has_slope = false;
    double whole = step;
    for (int trials = 0; trials < kMostTuningTrials && std::abs(step / whole) > kLeastStepShare; ++trials) {
      if (std::abs(now.miss) < kTuningTolerance) break;
      const Trial next = trial(now.value + step);
      if (std::isnan(next.miss) || (has_slope && std::abs(next.miss) >= std::abs(now.miss))) {
        step /= has_slope ? 2 : -2;
        continue;
      }
      if (next.miss == now.miss) {
        throw Singular(BackgroundEnd::bad_start,
                       fmt::format("H(0) does not depend on {} near {:.6g}: tune another constant",
                                   action_.model().tuned, now.value));
      }
      whole = step *= next.miss / (now.miss - next.miss);
      now = next;
      has_slope = true;
    }
    tuned() = now.value;
    return std::abs(now.miss) < kTuningTolerance;
  }

  const Action& action_;
  std::vector<double> constants_;
  const Universe& universe_;
  Trial nearest_{kNaN, kInfinity};
  std::optional<Singular> first_failure_;
};

}  // namespace

std::size_t place_of_tuned(const Action& action) {
  return static_cast<std::size_t>(std::ranges::find(action.names(), action.model().tuned) -
                                  action.names().begin());
}

std::vector<double> tuned_constants(const Action& action, std::vector<double> constants,
                                    const Universe& universe) {
  return action.model().tuned.empty() ? constants : Tuner(action, std::move(constants), universe).tune();
}

}  // namespace screenmap::jordan
