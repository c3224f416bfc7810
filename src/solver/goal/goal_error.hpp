#pragma once

/// q′ at one break of a mesh, and its error by the dual-weighted residual method.
///
/// The weak flux through a break is the J that balances the equations inside it. A source σ added to the
/// equations moves that flux by a weighted integral of σ, whose weight is the adjoint. What an element leaves
/// unsolved is orthogonal to its polynomials, so it meets only the part of the adjoint that they lack.

#include "solver/bvp/jacobian.hpp"

namespace screenmap {

/// The field at the goal, and the parts of the relative error of its q′.
struct GoalEstimate {
  Sample at;
  double of_newton;
  double of_mesh;
  double of_far_field;

  [[nodiscard]] double error() const { return of_newton + of_mesh + of_far_field; }
};

/// The goal is the inner end of element `at`, inside which ∫ s x² dx is `mass`. `rows` are the residuals of
/// the field that `equations` last evaluated, and `jacobian` is that of a field near it. `influence` is
/// scratch space.
[[nodiscard]] GoalEstimate estimate_goal(const Discretisation& equations, const Jacobian& jacobian,
                                         std::span<const double> rows, int at, double mass,
                                         std::vector<double>& influence);

}  // namespace screenmap
