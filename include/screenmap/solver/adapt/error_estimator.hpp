#pragma once

#include <span>
#include <vector>

#include "screenmap/solver/asymptotics/outer_radius.hpp"
#include "screenmap/solver/bvp/discretisation.hpp"
#include "screenmap/solver/mesh/accuracy.hpp"

namespace screenmap {

/// How good a field is on one element.
struct ErrorIndicator {
  double error;      ///< of q′, relative to the scale that the Accuracy sets there
  double roughness;  ///< the same error, relative to the element's own greatest q′
  double scale;      ///< that scale, as a dq/dξ
  double noise;      ///< the rounding error of dq/dξ
  double peak_flux;  ///< the greatest |x² p|
  bool is_firm;      ///< whether the error is too small to pass for a fold
  double jump;       ///< of p at the inner end

  /// Whether the polynomial has at least the right shape.
  [[nodiscard]] bool is_resolved() const { return roughness < 1e-2; }
};

/// Estimates the error of a field element by element, and weighs the equations to match.
///
/// The error of q′ is the larger of two estimates: the next term of its Legendre series, and the element's
/// share of the jump of q′ at its ends.
class ErrorEstimator {
 public:
  /// Grades the field that `equations` last evaluated.
  void estimate(const Discretisation& equations, const Field& field, const Accuracy& accuracy);

  /// Weights under which a residual of 1 is a relative error of `tolerance`, or a small fraction of the error
  /// of the mesh where that is larger.
  [[nodiscard]] std::span<const double> weigh(const Discretisation& equations, double tolerance);

  [[nodiscard]] std::span<const ErrorIndicator> indicators() const { return indicators_; }
  [[nodiscard]] double worst_error() const { return worst_error_; }

  /// The least Z_r over the sum of its positive terms, on resolved elements: 1 when no operator works against
  /// the linear term, and 0 at a fold.
  [[nodiscard]] double least_margin() const { return least_margin_; }

  /// The first element that runs past a front, or −1. Such an element rings, or else lets q reach zero with
  /// flux to spare, which satisfies a degenerate equation at the nodes but is no solution.
  [[nodiscard]] int overrun() const { return overrun_; }

  [[nodiscard]] OuterRadius outer_radius(const Discretisation& equations, const Accuracy& accuracy) const {
    return {equations.problem(), equations.amplitude(), accuracy, peak_flux_, peak_energy_, reach_q_};
  }

  /// What the kernel measures on four elements. Slopes are dq/dξ.
  struct Measures {
    NodeLanes stiffness;  ///< the residual at each node that a unit error of slope makes
    Lanes truncation, least_slope, greatest_slope, fold_slope, noise, peak_flux, margin;
    Lanes cancellation;  ///< how far the mass or e q′² outweighs diffusion across the element
  };

 private:
  void add_jumps(const Discretisation& equations);
  void set_scales(const Discretisation& equations, const Field& field, const Accuracy& accuracy);
  void find_peak_and_reach(const Discretisation& equations, const Accuracy& accuracy);
  [[nodiscard]] double measure(Lanes Measures::*what, int e) const {
    return (measures_[e / kLanes].*what)[e % kLanes];
  }

  std::vector<Measures> measures_;
  std::vector<ErrorIndicator> indicators_;
  std::vector<double> slope_errors_;
  std::vector<double> weights_;
  double worst_error_ = 0;
  double least_margin_ = 1;
  double peak_flux_ = 0;
  double reach_q_ = 0;
  int overrun_ = -1;
  double peak_energy_ = 0;
};

}  // namespace screenmap
