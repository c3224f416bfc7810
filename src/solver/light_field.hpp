#pragma once

#include <vector>

#include "solver/mesh/nodes.hpp"

namespace screenmap {

/// The linear field of a source that a Compton length spans, from the Green's function:
///
///     −x² q′ = (1 + m x) e^(−m x) ∫₀ˣ s y sinh(m y)/m dy − (m x cosh m x − sinh m x)/m ∫ₓ^∞ s y e^(−m y) dy
class LightField {
 public:
  /// `nodes` are those of the source's massless solution. They resolve its density, and end beyond it.
  explicit LightField(const Nodes& nodes);

  /// The outer radius. One element must be able to follow e^(m x) over all of it.
  [[nodiscard]] double reach() const { return blocks_.back().x[kDegree][kLanes - 1]; }

  /// The greatest |x² q′|, at unit amplitude.
  [[nodiscard]] double peak_flux(double mass);

  struct Block {
    NodeLanes x, inverse_x, load;  ///< as in a NodeBlock
    NodeLanes decay;               ///< e^(−m x)
    NodeLanes flux;
  };

 private:
  std::vector<Block> blocks_;
};

}  // namespace screenmap
