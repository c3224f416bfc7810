#include "shells/search.hpp"

namespace screenmap {
namespace {

/// Enough to bisect the whole range of t to the finest precision, with two other shots between bisections.
constexpr int kMostSeedShots = 150;
/// Two runs this close in t give a slope that is good to about a tenth.
constexpr double kNearShots = 0.1;
/// Two runs under this many precisions apart differ mostly by the noise of their steps.
constexpr double kNoisyShots = 0.2;
/// The first step in t that has no bracket is at most this, and each may be twice the last.
constexpr double kFirstReach = 0.5;
/// No seed is sought that is weaker than the first guess by more e-folds than this.
constexpr double kWeakestSeed = 150;
/// A shot within a bracket keeps at least these shares of it from its ends.
constexpr double kFromShallowEnd = 0.2;
constexpr double kFromDeepEnd = 0.02;

struct Shot {
  double t;
  double value = kNaN;
};

}  // namespace

/// The value is the miss or the margin, whichever is less. Beyond a breakdown it is only an extrapolation, so
/// slopes are taken from runs that reached the end.
FoundSeed find_seed(const SeedSearch& search, SeedEstimate guess) {
  FoundSeed shallow{};
  Shot low{-kInfinity};
  Shot high{kInfinity};
  Shot whole{kNaN};  // the latest run that did not break down
  Fate beyond = Fate::survives;
  double reach = kFirstReach;
  std::array<double, 3> widths{kInfinity, kInfinity, kInfinity};
  const double weakest = guess.t - kWeakestSeed;
  double t = std::min(guess.t, search.greatest);
  for (int shots = 0; shots < kMostSeedShots; ++shots) {
    ShellRun run = search.follow(t);
    const bool is_whole = !run.has_broken_down();
    const double miss = is_whole ? search.miss(run) : kInfinity;
    const Shot shot{t, std::min(miss, run.nearest.value)};
    const Fate breakdown = run.nearest.value < miss ? run.threat : Fate::survives;
    if (is_whole) {
      const double apart = std::abs(t - whole.t);
      if (apart > kNoisyShots * search.precision) {
        const double slope = (shot.value - whole.value) / (t - whole.t);
        guess.knows_slope = slope < 0 && apart < kNearShots;
        guess.slope = slope < 0 ? slope : guess.slope / 4;
      }
      whole = shot;
      if (shot.value == 0 || (guess.knows_slope && std::abs(shot.value / guess.slope) <= search.precision))
        return {{t - shot.value / guess.slope, guess.slope, guess.knows_slope}, std::move(run), breakdown};
    }
    if (shot.value > 0) {
      low = shot;
      shallow.run = std::move(run);
      if (t == search.greatest) return {{kNaN}, std::move(shallow.run)};
    } else {
      high = shot;
      beyond = breakdown;
      if (t < weakest) return {{kNaN}, std::move(run), breakdown};
    }
    const double width = high.t - low.t;
    if (width <= search.precision)
      return {{low.t, guess.slope, guess.knows_slope}, std::move(shallow.run), beyond};

    // Near a breakdown it aims a little short, since only a run that reaches the end can end the search.
    const Shot& from = std::isnan(whole.t) ? shot : whole;
    double next =
        from.t - from.value / guess.slope - (breakdown != Fate::survives ? search.precision / 2 : 0);
    if (std::isinf(width)) {
      const double sign = shot.value > 0 ? 1 : -1;
      const double step =
          is_whole ? sign * (next - t) : 2 * std::max(sign * (next - t), shots > 0 ? reach / 8 : 0);
      next = std::min(search.greatest, t + sign * std::clamp(step, search.precision / 2, reach));
      if (step >= reach || !is_whole) reach *= 2;
    } else if (width > widths.front() / 2) {
      next = low.t + width / 2;
    } else if (!(next > low.t && next < high.t - search.precision / 4)) {
      const double share = low.value / (low.value - high.value);
      next = low.t + width * std::clamp(share * share, kFromShallowEnd, 1 - kFromDeepEnd);
    }
    widths = {widths[1], widths[2], width};
    t = next;
  }
  throw ShellFailure(Status::failed, "the search for a seed has not converged");
}

}  // namespace screenmap
