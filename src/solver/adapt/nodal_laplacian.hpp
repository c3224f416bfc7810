#pragma once

#include "solver/adapt/interpolant.hpp"

namespace screenmap {

/// ∇²q by the rule of Interpolant::laplacian, which takes it from the equation unless that is stiff.
struct NodalLaplacian {
  Lanes value;
  Lanes of_polynomial;
  lanes::Mask is_stiff;
};

/// Calls `visit(block, node, operators, laplacian)` at every node.
template <class Visitor>
[[gnu::always_inline]] inline void visit_laplacians(const Discretisation& equations, const Visitor& visit) {
  const Model& model = equations.problem().model;
  for (std::size_t b = 0; b < equations.nodes().blocks().size(); ++b) {
    const NodeBlock& block = equations.nodes().blocks()[b];
    const NodeLanes q_xi_xi = differentiate(element(), block.q_xi);
    const Lanes dx = block.dx[kDegree / 2];
    const Lanes bend = block.x[0] > 0 ? lanes::all(1) : lanes::all(2);
    const TermBlock& terms = equations.terms()[b];
    const NodeLanes& load = model.load(block, terms);
    for (int j = 0; j < kNodes; ++j) {
      const Lanes inverse_x = block.inverse_x[j];
      const Lanes inverse_dx = block.inverse_dx[j];
      const auto operators = model.operators(block, terms, j);
      const Lanes z = operators.z_radial();
      const Lanes drive =
          terms.restoring[j] - equations.amplitude() * load[j] * inverse_x * inverse_x * inverse_dx;
      const lanes::Mask is_stiff =
          (terms.curvature[j] * dx + lanes::abs(operators.advection())) * dx > Interpolant::kStiff * z;
      const Lanes of_polynomial = (q_xi_xi[j] * inverse_dx + bend * block.q_xi[j] * inverse_x) * inverse_dx;
      visit(b, j, operators,
            NodalLaplacian{is_stiff ? of_polynomial : operators.laplacian_times_z(drive) / z, of_polynomial,
                           is_stiff});
    }
  }
}

}  // namespace screenmap
