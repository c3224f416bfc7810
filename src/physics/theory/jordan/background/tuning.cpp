#include "physics/theory/jordan/background/tuning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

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
/// The last trials do not depend on the guess. They are 0, and these powers of ten and their inverses, with
/// either sign. Most lie near 1, which is the natural size of a constant where 8πG = H₀ = 1.
constexpr std::array kLadderDecades{0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 21, 24, 27, 30};
/// A search starts from at most this many of the trials that are nearer to H₀ than their neighbours.
constexpr std::size_t kMostDescents = 4;
/// A miss under this, which no search can close, may be the error of the integration.
constexpr double kDoubtfulMiss = 1e-5;
/// The search ends when this many trials have used all of their steps, since each costs as much as a hundred
/// others.
constexpr int kMostExhaustedTrials = 3;

class Tuner {
 public:
  Tuner(const Action& action, std::vector<double> constants, const Universe& universe)
      : action_(action), constants_(std::move(constants)), universe_(universe) {}

  std::vector<double> tune() && {
    const double guess = tuned();
    if (converges_near(guess) || converges_around(guess) || converges_anywhere(guess))
      return std::move(constants_);
    throw finding();
  }

 private:
  struct Trial {
    double value;
    double miss;  ///< ln H(0); NaN for a singular model
  };

  double& tuned() { return constants_.at(place_of_tuned(action_)); }

  Trial trial(double value) {
    if (!std::isfinite(value)) return {value, kNaN};
    const auto [entry, is_new] = misses_.try_emplace(value, kNaN);
    if (!is_new) return {value, entry->second};
    tuned() = value;
    Lagrangian lagrangian(action_, constants_);
    try {
      entry->second = std::log(Evolver(lagrangian, universe_).evolve(std::array{0.0}).moments[0].state.H);
      if (std::abs(entry->second) < std::abs(nearest_.miss)) nearest_ = {value, entry->second};
    } catch (const Singular& failure) {
      if (!first_failure_) first_failure_ = failure;
      if (failure.end == BackgroundEnd::too_many_steps) {
        if (!first_exhausted_) first_exhausted_ = failure;
        if (++exhausted_ == kMostExhaustedTrials) throw Singular(*first_exhausted_);
      }
    }
    return {value, entry->second};
  }

  bool converges_near(double guess) {
    for (const double factor : kGuessFactors) {
      const Trial first = trial(guess * factor);
      if (std::isnan(first.miss)) continue;
      has_regular_guess_ = true;
      return converges(first);
    }
    return false;
  }

  bool converges_around(double guess) {
    Trial last{kNaN, kNaN};
    for (const double factor : kBracketFactors) {
      const Trial next = trial((guess != 0 ? guess : 1) * factor);
      const double step = (last.value - next.value) * next.miss / (next.miss - last.miss);
      if (last.miss * next.miss <= 0 && converges(next, step)) return true;
      last = next;
    }
    return descends(nearest_);
  }

  /// Between any two neighbouring trials on either side of H₀, and from those that come nearest to it. Such a
  /// descent finds a root that lies beside singular models, or on a peak between two trials. The guess only
  /// sets their order, and so chooses among several roots.
  bool converges_anywhere(double guess) {
    trial(0);
    for (const int decade : kLadderDecades) {
      for (const double size : {std::pow(10.0, decade), std::pow(10.0, -decade)}) {
        for (const double sign : {1.0, -1.0}) trial(sign * size);
      }
    }
    struct Lead {
      Trial start;
      std::optional<Trial> across;
    };
    std::vector<Lead> leads;
    const std::vector<Trial> ladder = trials();
    for (std::size_t i = 1; i < ladder.size(); ++i) {
      if (ladder[i - 1].miss * ladder[i].miss <= 0) leads.push_back({ladder[i - 1], ladder[i]});
    }
    for (const Trial& start : nearest_locally()) leads.push_back({start, std::nullopt});
    const double scale = guess != 0 ? std::abs(guess) : 1;
    std::ranges::stable_sort(leads, {}, [&](const Lead& lead) {
      return std::abs(std::asinh(lead.start.value / scale) - std::asinh(guess / scale));
    });
    return std::ranges::any_of(leads, [&](const Lead& lead) {
      return lead.across ? bisects(lead.start, *lead.across) : descends(lead.start);
    });
  }

  /// All so far, in the order of their values.
  [[nodiscard]] std::vector<Trial> trials() const {
    std::vector<Trial> all;
    all.reserve(misses_.size());
    for (const auto& [value, miss] : misses_) all.push_back({value, miss});
    return all;
  }

  /// The regular trials that no neighbour betters, the nearest first. Those inside a plateau lead nowhere.
  [[nodiscard]] std::vector<Trial> nearest_locally() const {
    const std::vector<Trial> all = trials();
    const auto distance = [](const Trial& of) { return std::isnan(of.miss) ? kInfinity : std::abs(of.miss); };
    std::vector<Trial> found;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const double before = distance(all[i > 0 ? i - 1 : i]);
      const double after = distance(all[std::min(i + 1, all.size() - 1)]);
      if (distance(all[i]) <= std::min(before, after) &&
          distance(all[i]) + kTuningTolerance < std::max(before, after))
        found.push_back(all[i]);
    }
    std::ranges::stable_sort(found, {}, distance);
    found.resize(std::min(found.size(), kMostDescents));
    return found;
  }

  /// It fails where H(0) jumps past H₀, or where singular models lie between the two.
  bool bisects(Trial one, Trial other) {
    for (int trials = 0; trials < kMostTuningTrials; ++trials) {
      const Trial middle = trial(std::midpoint(one.value, other.value));
      if (std::isnan(middle.miss)) return false;
      if (accepts(middle)) return true;
      (middle.miss * one.miss > 0 ? one : other) = middle;
    }
    return false;
  }

  /// From a start that is many decades out, the trials may end while the search still gains.
  bool descends(Trial start) {
    for (double before = kInfinity; std::abs(start.miss) < before / 2; start = trial(tuned())) {
      before = std::abs(start.miss);
      if (converges(start)) return true;
    }
    return false;
  }

  /// Leaves the constant at that trial's value.
  bool accepts(Trial made) {
    tuned() = made.value;
    return std::abs(made.miss) < kTuningTolerance;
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
      if (next.miss == now.miss) break;  // a plateau, as where the field decays
      whole = step *= next.miss / (now.miss - next.miss);
      now = next;
      has_slope = true;
    }
    return accepts(now);
  }

  /// What the trials show, once all have missed.
  [[nodiscard]] Singular finding() const {
    // Numerics that gave up are no sign of where the regular models end.
    if (first_exhausted_) return *first_exhausted_;
    std::vector<Trial> regular = trials();
    std::erase_if(regular, [](const Trial& each) { return std::isnan(each.miss); });
    const std::string& name = action_.model().tuned;
    const std::string nearest = fmt::format("the nearest has {} = {:.6g} and H(0) = {:.6g} H0", name,
                                            nearest_.value, std::exp(nearest_.miss));
    if (std::abs(nearest_.miss) < kDoubtfulMiss) {
      return {BackgroundEnd::too_many_steps,
              fmt::format("tuning brought H(0) within {:.1g} of H0, but not within {:g}: {}",
                          std::abs(nearest_.miss), kTuningTolerance, nearest)};
    }
    // What is wrong with the guess itself says more, unless it is only that the guess is no valid start.
    if (!has_regular_guess_ && (regular.empty() || first_failure_.value().end != BackgroundEnd::bad_start))
      return first_failure_.value();
    const auto is_alike = [&](const Trial& each) {
      return std::abs(each.miss - nearest_.miss) < kTuningTolerance;
    };
    if (regular.size() > 1 && std::ranges::all_of(regular, is_alike)) {
      return {BackgroundEnd::bad_start,
              fmt::format("H(0) does not depend on {} from {:.6g} to {:.6g}: tune another constant", name,
                          regular.front().value, regular.back().value)};
    }
    return {BackgroundEnd::not_tuned,
            fmt::format("tuning found no regular background with H(0) = H0 for {} from {:.3g} to {:.3g}; {}",
                        name, misses_.begin()->first, misses_.rbegin()->first, nearest)};
  }

  const Action& action_;
  std::vector<double> constants_;
  const Universe& universe_;
  Trial nearest_{kNaN, kInfinity};
  std::map<double, double> misses_;  ///< of each value that was tried
  bool has_regular_guess_ = false;
  std::optional<Singular> first_failure_, first_exhausted_;
  int exhausted_ = 0;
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
