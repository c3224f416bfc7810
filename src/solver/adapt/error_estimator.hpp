#pragma once

#include <span>
#include <vector>

#include "solver/adapt/element_measures.hpp"
#include "solver/adapt/heavy_norm.hpp"
#include "solver/asymptotics/outer_radius.hpp"
#include "solver/mesh/accuracy.hpp"

namespace screenmap {

/// The greater of two errors. Unlike std::max, it keeps a NaN in either.
[[nodiscard]] inline double max_or_nan(double one, double other) {
  return other > one || std::isnan(other) ? other : one;
}

/// Estimates the error of a field element by element, and weighs the equations to match.
///
/// The error of q′ is the larger of two estimates: the next term of its Legendre series, and the element's
/// share of the jump of q′ at its ends.
class ErrorEstimator {
 public:
  /// For the field that `equations` last chose on.
  void estimate(const Discretisation& equations, const Accuracy& accuracy);

  /// Weights under which a residual of 1 is a relative error of `tolerance`, or a small fraction of the error
  /// of the mesh where that is larger.
  [[nodiscard]] std::span<const double> weigh(const Discretisation& equations, double tolerance);

  /// Nearly the same weights without an `estimate`, for a smooth field of one sign. They may only tell
  /// Newton's method when to pause, and not whether it has converged.
  [[nodiscard]] std::span<const double> weigh_roughly(const Discretisation& equations,
                                                      const Accuracy& accuracy, double tolerance);

  /// Counts it as an error of an element that Newton's method cannot bring its `rows` within the last
  /// weights.
  void blame(std::span<const double> rows, double tolerance);

  [[nodiscard]] std::span<const ErrorIndicator> indicators() const { return indicators_; }
  [[nodiscard]] double worst_error() const { return worst_error_; }

  /// The least Operators::margin on the elements that are firm.
  [[nodiscard]] double least_margin() const { return least_margin_; }

  /// The layers that the mesh may have left unresolved.
  [[nodiscard]] std::span<const ThinLayer> thin_layers() const { return heavy_norm_.layers(); }

  /// See find_overrun.
  [[nodiscard]] int overrun() const { return overrun_; }

  [[nodiscard]] OuterRadius outer_radius(const Discretisation& equations, const Accuracy& accuracy) const {
    return {equations.problem(), equations.amplitude(), accuracy, peak_flux_, peak_energy_, reach_q_};
  }

 private:
  void add_inherited_noise(const Discretisation& equations, const Accuracy& accuracy);
  void find_peak_and_reach(const Discretisation& equations, const Accuracy& accuracy);

  [[nodiscard]] std::span<const double> weights_for_allowed(const Discretisation& equations,
                                                            double tolerance);

  ElementMeasures measures_;
  std::vector<double> allowed_;  ///< the error of dq/dξ that Newton's method may leave in each element
  HeavyNorm heavy_norm_;
  std::vector<ErrorIndicator> indicators_;
  std::vector<double> weights_;
  double worst_error_ = 0;
  double least_margin_ = 1;
  double peak_flux_ = 0;
  double peak_energy_ = 0;
  double reach_q_ = 0;
  int overrun_ = -1;
};

}  // namespace screenmap
