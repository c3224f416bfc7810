#pragma once

#include "solver/bvp/discretisation.hpp"
#include "solver/mesh/accuracy.hpp"

namespace screenmap {

/// A place where a heavy field cannot follow its source, and has a q′ that a mesh shows only if it resolves
/// that place: a jump of the density, a table that falls to nothing, or the density at which a symmetry
/// breaks.
struct ThinLayer {
  enum class Flux : std::int8_t {
    exact,       ///< the layer is plane to the tolerance, so that no mesh need resolve it
    resolvable,  ///< `flux` is an estimate, and a mesh can do better
    unknown      ///< it is only an estimate, and the layer is lost in rounding
  };
  /// An estimate of `flux` is good to this factor.
  static constexpr double kRoughness = 5;
  /// A few roundings, by which a row and an output that were typed alike may differ.
  static constexpr double kRoundingOfRadius = 1e-15;

  double t;      ///< ln x
  double width;  ///< in ln x
  double flux;   ///< the greatest |x² p|
  Flux kind;
  std::optional<Sample> on_row;  ///< the field at `t`, if that is a row of a table

  /// Whether `x` is on that row but for rounding, and no mesh shows the field there.
  [[nodiscard]] bool gives_field_at(double x) const {
    return kind != Flux::resolvable && on_row && std::abs(x - on_row->x) < kRoundingOfRadius * x;
  }
};

/// A mesh need not resolve a layer that is this many times thinner than its radius, and than the distance
/// over which the source changes. Its error as a plane is the reciprocal.
[[nodiscard]] double thinness_of_plane(const Accuracy& accuracy);

/// The layers of a problem that `has_wells`, for the field that `equations` last chose on.
void find_thin_layers(const Discretisation& equations, const Accuracy& accuracy,
                      std::vector<ThinLayer>& layers);

/// The same layer, with an exact flux in place of an unknown one if it is that of a wall where a table falls
/// to zero. That takes some milliseconds, so it is left until an output needs it.
[[nodiscard]] ThinLayer settle_foot(const Discretisation& equations, const ThinLayer& layer);

}  // namespace screenmap
