#pragma once

#include "solver/continuation/angular_limit.hpp"

namespace screenmap {

/// Where a solution that is raised from nothing first stops being stable: Z_r or Z_θ vanishes, or its branch
/// ends.
struct StabilityLimit {
  double amplitude = kNaN;  ///< NaN if the point comes first, or if the search fails
  Mechanism culprit = Mechanism::undefined;
};

/// `outcome` is where the branch of `problem` has led toward `amplitude`, at `accuracy`. If it is solved,
/// then `least_z_angular` and `centre`, which is q(0), are those of its field. `smoothed` may be a cheaper
/// stand-in for the source.
[[nodiscard]] StabilityLimit find_stability_limit(AngularLimit& search, const Problem& problem,
                                                  const Source* smoothed, double amplitude,
                                                  const Accuracy& accuracy, const ContinuationResult& outcome,
                                                  double least_z_angular, double centre);

}  // namespace screenmap
