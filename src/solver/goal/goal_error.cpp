#include "solver/goal/goal_error.hpp"

#include "solver/adapt/element_measures.hpp"
#include "solver/asymptotics/outer_radius.hpp"

namespace screenmap {
namespace {

/// The product of two missing terms counts for this much, since polynomials of different degrees are nearly
/// orthogonal. It was fitted to the audit, whose worst force is then off by one tolerance.
constexpr double kOfCrossTerms = 0.1;
/// The Jacobian is that of an earlier iterate, so the last correction may be off by this share of its terms.
constexpr double kStaleShare = 0.3;
/// The relative error of a weak far field is at most this.
constexpr double kWorstFarField = 0.5;

/// Integrals against the adjoint, over the elements on one side of the goal.
struct AdjointIntegrals {
  double residual = 0;
  double gross_residual = 0;
  double error = 0;
  double load = 0;  ///< without the adjoint
  double weighted_load = 0;

  /// Lobatto's rule converges slowly at a peak of the source. That shows in the mass, which is known.
  void check_load(double exact) { error += std::abs(load - exact) * weighted_load / (load + kTiny); }
};

struct Sides {
  AdjointIntegrals inner, outer;
  double weak_flux = 0;
};

[[gnu::always_inline]] inline Lanes greatest_size(const NodeLanes& values) {
  Lanes greatest = lanes::all(kTiny);
  for (const Lanes& value : values) greatest = lanes::max(greatest, lanes::abs(value));
  return greatest;
}

/// The size of a function on an element, and of the first term that its polynomial lacks.
struct Resolution {
  Lanes size, tail;

  [[gnu::always_inline]] Resolution(const Element& reference, const NodeLanes& values)
      : size(greatest_size(values)), tail(next_coefficient(reference, values)) {}

  /// The term of twice that degree, which is the first that Lobatto's rule gets wrong.
  [[nodiscard, gnu::always_inline]] Lanes aliased() const { return tail * (tail / size); }
};

SCREENMAP_KERNEL Sides weigh_by_adjoint(const Discretisation& equations, std::span<const double> rows,
                                        std::span<const double> influence, int at) {
  const Element& reference = element();
  const Model& model = equations.problem().model;
  Sides sides;
  for (std::size_t b = 0; b < equations.terms().size(); ++b) {
    const NodeBlock& block = equations.nodes().blocks()[b];
    const TermBlock& terms = equations.terms()[b];
    const Stabilisation& weights = equations.stabilisation()[b];
    const double* own = &influence[b * kBlockSize];
    NodeLanes adjoint;
    NodeLanes flux;
    NodeLanes drain;
    NodeLanes load;
    Lanes residual{};
    Lanes gross_residual{};
    Lanes gross_terms{};
    Lanes whole_load{};
    Lanes weighted_load{};
    adjoint[kDegree] = Lanes{own[1], own[2], own[3], own[kBlockSize]};
    for (int j = 0; j < kDegree; ++j) {
      adjoint[j] = lanes::load(own + std::ptrdiff_t{kLanes} * j);
      const Lanes term = adjoint[j] * lanes::load(&rows[b * kBlockSize] + std::ptrdiff_t{kLanes} * j);
      residual += term;
      gross_residual += lanes::abs(term);
    }
    for (int j = 0; j < kNodes; ++j) {
      const auto operators = model.operators(block, terms, j);
      const Lanes x2 = block.x[j] * block.x[j];
      const Lanes p = block.q_xi[j] * block.inverse_dx[j];
      flux[j] = x2 * p * operators.conductance();
      drain[j] = x2 * block.dx[j] * (terms.restoring[j] + operators.gradient_source() * p);
      load[j] = equations.amplitude() * block.load[j];
      gross_terms += lanes::abs(drain[j] * adjoint[j]);
      whole_load += reference.weight[j] * load[j];
      weighted_load += reference.weight[j] * load[j] * lanes::abs(adjoint[j]);
    }
    const NodeLanes flux_xi = differentiate(reference, flux);
    const auto left_at = [&](int j) { return reference.weight[j] * (drain[j] - load[j] - flux_xi[j]); };
    const Resolution of_adjoint(reference, differentiate(reference, adjoint));
    const Resolution of_flux(reference, flux);
    const Resolution of_drain(reference, drain);
    const Resolution of_load(reference, load);
    const Lanes left = lanes::abs(left_at(0)) + lanes::abs(left_at(kDegree));
    // Upwinding gives up Galerkin's orthogonality.
    const Lanes upwinded = lanes::abs((1.0 - weights.inner_weight) * left_at(0) * adjoint[0]) +
                           lanes::abs(((1.0 - weights.outer_weight) * left_at(kDegree) +
                                       (1.0 - weights.outflow_weight) * flux[kDegree]) *
                                      adjoint[kDegree]);
    const Lanes aliased = of_flux.aliased() * of_adjoint.size +
                          (of_drain.aliased() + of_load.aliased()) * greatest_size(adjoint);
    const Lanes unresolved = left + kOfCrossTerms * (of_flux.tail + of_drain.tail + of_load.tail);
    const Lanes error =
        unresolved * of_adjoint.tail + aliased + upwinded + kRounding * (gross_terms + weighted_load);

    const int first = static_cast<int>(b) * kLanes;
    for (int lane = 0; lane < kLanes; ++lane) {
      AdjointIntegrals& side = first + lane < at ? sides.inner : sides.outer;
      side.residual += residual[lane];
      side.gross_residual += gross_residual[lane];
      side.error += error[lane];
      side.load += whole_load[lane];
      side.weighted_load += weighted_load[lane];
      if (first + lane == at - 1)
        sides.weak_flux = (flux[kDegree] + weights.outer_weight * left_at(kDegree))[lane];
    }
  }
  return sides;
}

/// The error of the flux that leaves the mesh, with all of the source beyond it.
double outflow_error(const Discretisation& equations) {
  const auto& [model, source] = equations.problem();
  const Sample end = equations.nodes().outermost();
  const double share = std::min(kWorstFarField, kinetic_error(model, end)) +
                       std::min(kWorstFarField, self_interaction_error(model, end, end.x));
  return end.x * end.x *
         (share * std::abs(end.p * model.operators(end).conductance()) +
          equations.amplitude() * source->density(end.x) * source->shape().epsilon);
}

}  // namespace

GoalEstimate estimate_goal(const Discretisation& equations, const Jacobian& jacobian,
                           std::span<const double> rows, int at, double mass,
                           std::vector<double>& influence) {
  influence.resize(rows.size());
  const Jacobian::Conductances conductance = jacobian.adjoint(at, influence);
  auto [inner, outer, weak_flux] = weigh_by_adjoint(equations, rows, influence, at);
  inner.check_load(equations.amplitude() * mass);
  outer.check_load(equations.amplitude() * (equations.problem().source->total_mass() - mass));
  const double at_end = influence[rows.size() - 2];
  outer.residual += at_end * rows[rows.size() - 2];
  outer.gross_residual += std::abs(at_end * rows[rows.size() - 2]);

  // One more Newton step, for q and the flux at the goal alone.
  const Model& model = equations.problem().model;
  Sample here = equations.nodes().at(at - 1, kDegree);
  const double compliance = 1 / (conductance.inner + conductance.outer);
  const double rise = -(inner.residual + outer.residual) * compliance;
  weak_flux += conductance.inner * rise + inner.residual;
  here.q += rise;
  // The polynomial's own q′ is near enough to that of this flux for two steps to settle it.
  const double x2 = here.x * here.x;
  double stiffness = 0;
  double shift = 0;
  for (int step = 0; step < 2; ++step) {
    const Operators operators = model.operators(here);
    stiffness = x2 * operators.z_radial();
    shift = (weak_flux - x2 * here.p * operators.conductance()) / stiffness;
    here.p += shift;
  }

  const double of_field = x2 * model.operators(here).conductance_by_q() * here.p;
  const double per_flux = compliance / (stiffness * here.p);
  const double of_inner = std::abs((conductance.outer + of_field) * per_flux);
  const double of_outer = std::abs((conductance.inner - of_field) * per_flux);
  return {here, kStaleShare * (of_inner * inner.gross_residual + of_outer * outer.gross_residual),
          of_inner * inner.error + of_outer * outer.error + std::abs(shift / here.p),
          of_outer * std::abs(at_end) * outflow_error(equations)};
}

}  // namespace screenmap
