#pragma once

#include <span>
#include <vector>

#include "solver/bvp/discretisation.hpp"

namespace screenmap {

/// What the ErrorEstimator needs to know of four elements. Slopes are dq/dξ.
struct MeasureBlock {
  NodeLanes stiffness;  ///< the residual at each node that a unit error of slope makes
  Lanes truncation;     ///< the next term of the slope's Legendre series
  Lanes jump;           ///< of p at the inner end
  Lanes slope_error;    ///< the greater of what those two suggest
  Lanes least_slope, greatest_slope;
  Lanes fold_slope;    ///< the error of slope that would use up Z_r
  Lanes noise;         ///< the rounding error of the slope
  Lanes peak_flux;     ///< the greatest |x² p|
  Lanes margin;        ///< the least Operators::margin
  Lanes cancellation;  ///< how far the mass or e q′² outweighs diffusion across the element
};

/// The relative rounding error of a residual, with room for the sums that make it.
inline constexpr double kRounding = 4e-15;

class ElementMeasures {
 public:
  /// Measures the field that `equations` last chose on.
  void take(const Discretisation& equations);

  [[nodiscard]] double operator()(Lanes MeasureBlock::*what, int e) const {
    const auto index = static_cast<unsigned>(e);
    return (blocks_[index / kLanes].*what)[index % kLanes];
  }
  [[nodiscard]] std::span<const MeasureBlock> blocks() const { return blocks_; }

 private:
  std::vector<MeasureBlock> blocks_;
};

}  // namespace screenmap
