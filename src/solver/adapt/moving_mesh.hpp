#pragma once

#include <optional>
#include <vector>

#include "solver/bvp/jacobian.hpp"

namespace screenmap {

/// A thin layer in which q′ changes sign: the elements from `first` up to, but without, `last`.
struct Layer {
  int first;
  int middle;  ///< the element in which it does so
  int last;
  /// Whether the term e q′² carries the field into it from both sides. Its place then follows from theirs.
  bool is_shock;
};

/// The layers of the field that `equations` last chose on, from the centre outward.
void find_layers(const Discretisation& equations, const Field& field, std::vector<Layer>& layers);

/// The ln x of the breaks that must stay where they are: the source's knots, except those that a layer is
/// about to pass and at which the source is continuous. The next mesh has them back.
void find_anchors(const Source& source, double tolerance, const Field& field, std::span<const Layer> layers,
                  std::vector<double>& anchors);

/// How the breaks of a mesh move in one change of a field.
struct MeshMotion {
  std::vector<double> shifts;  ///< in ln x; empty if the mesh stands still
  double room = kInfinity;     ///< the multiple of the change that would carry a layer to an anchor
  double widths = 0;           ///< the greatest shift of a layer, in widths of its middle element

  void apply(double multiple, std::vector<double>& breaks) const {
    for (std::size_t i = 1; i < shifts.size(); ++i) breaks[i] += multiple * shifts[i];
  }
};

/// Lets the mesh travel with each Layer.
///
/// A change of the field that moves a layer is linear only over the layer's own width. As a move of the mesh
/// it is linear over any distance. So the shift σ of a layer joins the unknowns u, with a phase condition φ,
/// which says that the layer keeps its place among its own elements. The bordered system is solved by block
/// elimination:
///
///     [ ∂F/∂u  ∂F/∂σ ] [ δu ]   [ b ]
///     [   φ      0   ] [ δσ ] = [ 0 ]
class MovingMesh {
 public:
  /// `change` comes in as the solution for a mesh that stands still, and `jacobian` holds the factors that
  /// gave it. The mesh stretches evenly between a layer and the nearest of `anchors`, which are in ln x.
  [[nodiscard]] MeshMotion extract(const Discretisation& equations, Jacobian& jacobian, const Field& field,
                                   std::span<const Layer> layers, std::span<const double> anchors,
                                   Field& change);

 private:
  /// Fills in `unit_shifts_`, for a layer that moves by 1 in ln x between two anchors.
  void shift_by_one(const Field& field, const Layer& layer, double inner, double outer);
  /// Fills in `unit_change_`, with which the equations still hold after that shift.
  void respond(const Discretisation& equations, Jacobian& jacobian, const Field& field);

  std::vector<double> unit_shifts_;
  Field unit_change_;
  Field displaced_;
  Discretisation displaced_equations_;
  std::vector<double> rows_;
};

}  // namespace screenmap
