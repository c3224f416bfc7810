#pragma once

#include <functional>

#include "shells/integrator.hpp"

namespace screenmap {

/// A search along t = ln |A − e|, for the seed at which something happens just at the end.
struct SeedSearch {
  std::function<ShellRun(double t)> follow;
  /// Of a run that has not broken down. It falls through zero as t grows, or is infinite if the search is for
  /// the breakdown itself.
  std::function<double(const ShellRun&)> miss;
  double precision;  ///< of t
  double greatest;   ///< t
};

/// Where a search starts, or has ended.
struct SeedEstimate {
  double t;
  double slope = -1;         ///< of the miss, or of the margin if that vanishes first
  bool knows_slope = false;  ///< from two runs nearby, perhaps on a coarser mesh
};

struct FoundSeed {
  SeedEstimate root;  ///< its t is NaN if there is none up to the greatest
  ShellRun run;       ///< within the precision of it, and not broken down unless every run was
  /// `folded`, `crossed` or `unstable` if that happens first, and is what was found; else `survives`.
  Fate breakdown = Fate::survives;
};

/// The secant method, kept within a bracket.
[[nodiscard]] FoundSeed find_seed(const SeedSearch& search, SeedEstimate guess);

}  // namespace screenmap
