#pragma once

/// A field that is let go at its ambient value, and slides down its energy to the nearest stable solution.
///
/// It works in finite volumes on the nodes of a mesh, and without the derivative operators. That scheme has a
/// maximum principle, so for a source of one sign short steps cannot pass the solution nearest to the start.

#include <vector>

#include "solver/mesh/field.hpp"
#include "solver/model/model.hpp"

namespace screenmap {

class FieldRelaxation {
 public:
  enum class Outcome : std::int8_t {
    settled,
    jumped,    ///< it has settled, but was unstable on the way, and so has passed a turning point
    ran_away,  ///< it has left the range in which its potential is known, over an edge or down a slope, or as
               ///< a growing bubble
    left_table,  ///< it has done so with no sign of running away
    restless
  };

  /// Keeps the mesh of `field`, and replaces its values.
  [[nodiscard]] Outcome relax(const Problem& problem, double amplitude, Field& field);

 private:
  struct Cell {
    double x, volume, density;
    double link;  ///< the flux to the next cell is this times their difference in q
    double q;
    double push, stiffness, pivot, change;
  };

  void lay_cells(const Problem& problem, double amplitude, const Field& field);
  /// Newton's step, or with no negative stiffness a step downhill. Returns whether the matrix is positive.
  bool find_step(bool drops_negative);
  void fill(Field& field) const;

  std::vector<Cell> cells_;
  double escape_ = 0;  ///< the radius at which the wall of a bubble has left the source behind
};

}  // namespace screenmap
