#pragma once

#include <span>
#include <vector>

#include "solver/bvp/discretisation.hpp"

namespace screenmap {

/// The analytic Jacobian of a Discretisation, and its banded factorisation.
///
/// The inner nodes of each element are eliminated first, four elements at a time. What is left is
/// tridiagonal, and one sweep outward from the centre factorises it.
class Jacobian {
 public:
  /// Elimination without pivoting loses digits as the square of the cell Péclet number. The factors are
  /// therefore those of a matrix with enough diffusion to keep it under this, and GMRES makes up the
  /// difference.
  static constexpr double kMostPeclet = 1e5;

  /// Linearises about the field that `equations` last evaluated, and factorises.
  void update(const Discretisation& equations);

  void multiply(std::span<const double> change, std::span<double> rows);

  /// Replaces a right-hand side by the solution.
  void solve(std::span<double> vector);

  /// The derivative of the unknowns by ln λ along the branch. It returns whether the field is stable:
  /// by Sturm's theorem, the linearised operator has an unstable mode if and only if a pivot is not positive.
  /// Elements from the first with a Péclet number over 1 are exempt, since upwinding breaks the Sturm
  /// sequence.
  /// From here on the factors are those at fixed λ, even if a break was pinned.
  [[nodiscard]] bool tangent(std::vector<double>& slope);

  /// How the flux that the equations on either side of a break ask for changes with q there.
  struct Conductances {
    double inner, outer;
  };
  /// The adjoint problem for q at the inner end of element `at`, with λ held. Each row of `influence` becomes
  /// the change of that q for a change of that equation, over the same for the break's own equation.
  [[nodiscard]] Conductances adjoint(int at, std::span<double> influence) const;

  /// Nodal derivatives of J and of J′ dx/dξ, by q and by dq/dξ; then the factors of the element's matrix.
  /// Its rows are the inner nodes and then both ends. Its columns are the increments at the inner nodes and
  /// at the inner end, and then a shift of the whole element.
  struct Block {
    NodeLanes flux_by_q, flux_by_slope, gain_by_q, gain_by_slope;
    std::array<NodeLanes, kNodes> factors;
    NodeLanes work;
  };

 private:
  /// One step of the sweep: the increment at the inner end of an element is `offset` − `gain` × q at its
  /// outer end.
  struct Step {
    double inner_conductance;
    double inverse_pivot;
    double gain;
    double offset;
  };

  [[nodiscard]] double factor(int e, int row, int column) const;
  void sweep(int pinned);
  /// Solves at fixed λ. With a pinned break, returns what the equation there is left short by.
  double substitute(std::span<double> vector, int pinned, double pinned_change);
  void solve_once(std::span<double> vector);
  /// The right-hand side that a unit rise of λ makes.
  void fill_amplitude_rows(std::vector<double>& rows) const;

  const Discretisation* equations_ = nullptr;
  std::vector<Block> blocks_;
  std::vector<Step> steps_;
  Discretisation::RobinCondition robin_{};
  int pinned_ = -1;
  int refinements_ = 0;
  std::vector<double> wanted_;
  std::vector<double> correction_;
  double last_pivot_ = 0;
  std::vector<double> response_;  ///< to a unit rise of λ, with the pinned break held
  double response_shortfall_ = 0;
};

}  // namespace screenmap
