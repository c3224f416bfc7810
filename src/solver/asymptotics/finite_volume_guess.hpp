#pragma once

#include <vector>

#include "solver/asymptotics/extension.hpp"
#include "solver/mesh/mesh_plan.hpp"

namespace screenmap {

/// A first field and a first mesh for a field that saturates, from a coarse finite-volume solution without
/// the derivative operators.
///
/// Newton's method on spectral elements moves the edge of a saturated core by about one node a step, so it
/// must start with that edge in place. A low-order scheme has a maximum principle, and finds it from any
/// start.
class FiniteVolumeGuess {
 public:
  /// Returns false where the operators that it leaves out are too strong for the result to be of use.
  [[nodiscard]] bool guess(const Problem& problem, double amplitude, const Accuracy& accuracy, Field& field);

  /// q = 0, on a mesh that resolves the lowest mode about it whenever that is near to unstable.
  void trivial_field(const Problem& problem, double amplitude, const Accuracy& accuracy, Field& field);

 private:
  struct Cell {
    double x;
    double density;  ///< λ s
    double ratio;    ///< see Wall::Matter
    double volume;
    double link;  ///< the flux to the next cell is this times their difference in q
    double q;
    double drive, stiffness;  ///< V′ − β λ s is linearised as drive + stiffness (q − this cell's q)
    double conductance, inflow;  ///< the flux that leaves outward is conductance × q − inflow
  };

  void lay_cells(const Problem& problem, double amplitude);
  /// Returns the greatest change of q, over that which counts as converged.
  [[nodiscard]] double sweep(const Model& model);
  void relax(const Model& model);
  [[nodiscard]] double flux(std::size_t i) const { return cells_[i].link * (cells_[i].q - cells_[i + 1].q); }
  [[nodiscard]] bool are_operators_weak(const Model& model) const;
  void lay_mesh(const Problem& problem, double amplitude, const Accuracy& accuracy, Field& field);
  void fill(Field& field) const;

  std::vector<Cell> cells_;
  double peak_ = 0;  ///< the greatest |q|
  std::vector<FarFieldSegment> far_field_;
  std::vector<double> knots_;
  MeshPlan plan_;
};

}  // namespace screenmap
