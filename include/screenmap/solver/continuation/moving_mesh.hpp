#pragma once

#include <vector>

#include "screenmap/solver/mesh/accuracy.hpp"
#include "screenmap/solver/mesh/nodes.hpp"

namespace screenmap {

/// Lets the mesh travel with each thin layer in which q′ changes sign, such as a shock of the term e q′².
///
/// A change of the field that moves such a layer is linear only over the layer's own width. As a move of the
/// mesh it is linear over any distance.
class MovingMesh {
 public:
  /// Finds how far `change` moves each layer of `field`, and makes `change` that which follows the moving
  /// nodes. `nodes` and `changed` hold the two as they were.
  void extract(const Field& field, const Nodes& nodes, const Nodes& changed, const Source& source,
               const Accuracy& accuracy, Field& change);

  [[nodiscard]] bool is_moving() const { return !shifts_.empty(); }

  /// The multiple of the change that would carry a layer to a break that must stay.
  [[nodiscard]] double room() const { return room_; }

  void move(double multiple, std::vector<double>& breaks) const;

 private:
  std::vector<double> shifts_;  ///< of each break, in ln x; empty if the mesh stands still
  std::vector<double> knots_;
  double room_ = kInfinity;
};

}  // namespace screenmap
