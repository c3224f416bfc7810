#pragma once

#include <span>
#include <vector>

#include "solver/adapt/element_measures.hpp"
#include "solver/adapt/error_indicator.hpp"
#include "solver/adapt/thin_layers.hpp"

namespace screenmap {

/// Whether a problem may have thin layers, and all of its outputs can do without them. With a derivative
/// operator they cannot, since Z_θ and Z_t are sought at every radius.
[[nodiscard]] bool is_worth_selecting(const Problem& problem);

/// A heavy field has a layer at every row of a table, and another where it leaves a Wall. They may be thinner
/// than the rounding of x. No mesh gets q′ right in all of them, and none need: an element that holds neither
/// an output nor the peak of the flux matters only through the error of q that it passes on to those that do.
/// That error fades over the local Compton length.
class HeavyNorm {
 public:
  [[nodiscard]] static bool applies(const Problem& problem, const Accuracy& accuracy) {
    return problem.model.wall() || accuracy.is_selective;
  }

  /// Raises the `scale` of such elements, lowers their `error` to match, and finds each `contact` and focus.
  void relax(const Discretisation& equations, const Accuracy& accuracy, const ElementMeasures& measures,
             std::span<ErrorIndicator> indicators);

  void clear() { layers_.clear(); }
  [[nodiscard]] std::span<const ThinLayer> layers() const { return layers_; }

  /// What the norm knows of one element.
  struct Stretch {
    double inner, outer;  ///< x
    double inner_mass, outer_mass, least_mass;
    double range;   ///< the distance over which an error of flux builds up an error of q
    double fading;  ///< the factor by which an error of q falls across the element
    /// The errors of q, in tolerances, that the element may have by itself, and that those inside and outside
    /// it allow.
    double allowed, from_inside, from_outside;
    bool is_near_wall;
    bool is_stiff;  ///< so many Compton lengths wide that each node is at its own minimum
    bool holds_output;
    bool may_hold_peak;
    bool is_relaxed;
  };

 private:
  std::vector<Stretch> stretches_;
  std::vector<ThinLayer> layers_;
};

}  // namespace screenmap
