#pragma once

#include <stdexcept>
#include <vector>

#include "physics/history/forces.hpp"

namespace screenmap {

/// The integration gave up. That says nothing of the theory.
struct IntegrationFailure : std::runtime_error {
  IntegrationFailure() : std::runtime_error("a top-hat could not be followed through the history") {}
};

/// Top-hats that grow from small contrasts on one history. With N = ln a and y = (1 + δ)^(−1/3),
///
///     d/dN (a²E dy/dN) = −½ a²E Ω_m [1 + 2β/(1 + √(1 + χ₁δ))] δ y
///
/// One folds where 1 + χ₁δ = 0, and collapses where y = 0. Each is known by its linear contrast at the end,
/// by the theory's own growth. Any member may throw an IntegrationFailure.
class TopHats {
 public:
  /// `forces` must outlive this, and be stable from ln a = `start` to `end`.
  TopHats(const ForceHistory& forces, double start, double end);

  /// δ_L/a at the end, over that at the start.
  [[nodiscard]] double growth() const { return growth_; }

  /// The linear contrast of the halo that collapses at the end; NaN if it folds first.
  [[nodiscard]] double collapse() const;

  struct Void {
    double linear = kNaN;
    double delta = kNaN;
  };
  /// The deepest void that has not folded by the end; NaN if none with a linear contrast above −100 folds.
  [[nodiscard]] Void deepest_void() const;

  /// The linear contrast of the void that reaches `delta` at the end; NaN if it is deeper than `deepest`.
  [[nodiscard]] double linear_contrast(double delta, const Void& deepest) const;

  /// Whether χ₁ ever passes 1.
  [[nodiscard]] bool folds_when_empty() const { return greatest_chi_ > 1; }

  /// Whether χ₁ is ever negative.
  [[nodiscard]] bool folds_when_dense() const { return least_chi_ < 0; }

  /// Whether the halo that reaches `delta` > 0 at the end folds on its way.
  [[nodiscard]] bool halo_folds(double delta) const;

  /// Whether a top-hat was faint enough at the start for its initial conditions to hold.
  [[nodiscard]] bool starts_linear(double linear) const;

 private:
  struct Path;

  /// Follows a top-hat to the end, or until it has all but collapsed. `initial` is δ_L at the start.
  [[nodiscard]] Path follow(double initial) const;
  /// The greatest −χ₁δ along a path, which is 1 at a fold.
  [[nodiscard]] double nearest_fold(Path path) const;
  /// ln(−linear contrast) of the deepest void that is followed.
  [[nodiscard]] double greatest_log_depth() const;

  const ForceHistory& forces_;
  double start_;
  double end_;
  std::vector<double> times_;
  std::vector<double> chi_;  ///< χ₁ at those
  double least_chi_;
  double greatest_chi_;
  double growth_;
  double gain_;  ///< δ_L at the end over δ_L at the start
};

}  // namespace screenmap
