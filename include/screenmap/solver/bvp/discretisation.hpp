#pragma once

#include <optional>
#include <span>
#include <vector>

#include "screenmap/solver/mesh/nodes.hpp"

namespace screenmap {

/// What is held while a field is solved for: its amplitude, or else q at one break of the mesh. Holding q
/// keeps the problem regular where the field is steep in the amplitude, as at a turning point.
struct Parametrisation {
  std::optional<double> pinned_break;  ///< ln x of that break
  double value = 0;
};

/// Stabilisation that are made for four elements from one iterate, and then held through a run of Newton
/// steps.
struct alignas(sizeof(Lanes)) Stabilisation {
  /// ±1 where q is known to have that sign and to fall outward in size; else 0. See `local_groups`.
  Lanes sign;
  /// The weights of an element's residual at its two ends. They are 1, which is Galerkin's method, except
  /// where the term e q′² carries information one way only. The upstream end then gives way.
  Lanes inner_weight;
  Lanes outer_weight;
  Lanes outflow_weight;  ///< of the flux at the outer end: 1, except where the mesh ends downstream
  Lanes peclet;          ///< the greatest cell Péclet number of that term
};

/// The groups as the discrete equation uses them at a node.
///
/// Where the signs of q and q′ are known in advance, each quadratic term is continued as an odd function.
/// That leaves the solution as it is, but an iterate that overshoots zero in a faint tail is then pushed back
/// instead of meeting a fold that the true field never comes near.
[[nodiscard, gnu::always_inline]] inline GroupsOf<Lanes> local_groups(const Groups& g, const Lanes& sign,
                                                                      const Lanes& q, const Lanes& p) {
  const Lanes one = lanes::all(1);
  const Lanes of_q = sign * q < 0 ? -one : one;
  const Lanes of_p = sign * p > 0 ? -one : one;
  const Lanes d = g.d * of_q;
  return {d,
          d + (g.e - g.d) * of_p,
          g.f * of_p,
          lanes::all(g.k),
          {lanes::all(g.potential.m2), g.potential.c * of_q}};
}

/// A sample with the signs that it is known to have, which only ringing or rounding can upset.
[[nodiscard]] inline Sample rectified(const Sample& at, double sign) {
  return sign == 0 ? at : Sample{at.x, std::copysign(at.q, sign), std::copysign(at.p, -sign)};
}

/// The spectral-element equations: collocation at the inner Lobatto nodes of each element, and a balance of
/// flux at each break. No flux leaves the centre, and the flux at the outer radius is that of the FarField.
/// Equations stand in the order of the unknowns of a Field; the last one is the Parametrisation.
class Discretisation {
 public:
  void place(const Problem& problem, const Field& field, const Parametrisation& parametrisation);

  [[nodiscard]] bool is_placed_on(const Field& field) const { return field.breaks == breaks_; }

  /// Evaluates the field on the nodes, and makes the Stabilisation from it.
  void choose(std::span<const double> unknowns);

  /// See Nodes::expand.
  void expand() { nodes_.expand(evaluated_); }

  /// Evaluates the field on the nodes, and the residuals of the equations.
  void residual(std::span<const double> unknowns, std::span<double> rows);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Nodes& nodes() const { return nodes_; }
  [[nodiscard]] std::span<const Stabilisation> stabilisation() const { return stabilisation_; }
  [[nodiscard]] double amplitude() const { return amplitude_; }
  [[nodiscard]] const Parametrisation& parametrisation() const { return parametrisation_; }

  /// Stabilisation::peclet and Stabilisation::sign of one element.
  [[nodiscard]] double peclet(int e) const { return stabilisation_[e / kLanes].peclet[e % kLanes]; }
  [[nodiscard]] double known_sign(int e) const { return stabilisation_[e / kLanes].sign[e % kLanes]; }

  /// The element whose inner end is pinned, or −1.
  [[nodiscard]] int pinned_element() const { return pinned_element_; }

  /// The flux that leaves through the outer radius, negated, and its derivatives by q there and by λ.
  struct RobinCondition {
    double value;
    double by_q;
    double by_amplitude;
  };
  [[nodiscard]] RobinCondition robin_condition() const;

 private:
  void evaluate(std::span<const double> unknowns);
  [[nodiscard]] RobinCondition robin_condition_at(double q) const;

  Problem problem_;
  Parametrisation parametrisation_;
  int pinned_element_ = -1;
  double amplitude_ = 0;
  bool has_strong_far_field_ = false;
  double outer_density_ = 0;  ///< s just beyond the mesh
  double outer_decay_ = 0;    ///< −d ln|x² s|/d ln x there
  std::vector<double> breaks_;
  Nodes nodes_;
  std::vector<Stabilisation> stabilisation_;
  std::vector<double> evaluated_;  ///< the unknowns that `nodes_` holds
};

/// Adds the equations of one block to `rows`, from nodal values of the flux J and of J′ dx/dξ.
/// `carry` is the part of the block's first equation that comes from the block before, and is updated.
[[gnu::always_inline]] inline void balance(const Element& reference, const Stabilisation& stabilisation,
                                           const NodeLanes& flux, const NodeLanes& gain, double& carry,
                                           double* rows) {
  const NodeLanes flux_xi = differentiate(reference, flux);
  const auto weighted = [&](int j) { return reference.weight[j] * (gain[j] - flux_xi[j]); };
  const Lanes outer =
      stabilisation.outer_weight * weighted(kDegree) + stabilisation.outflow_weight * flux[kDegree];
  const Lanes from_inside{carry, outer[0], outer[1], outer[2]};
  carry = outer[kLanes - 1];
  lanes::store(rows, stabilisation.inner_weight * weighted(0) - flux[0] + from_inside);
  SCREENMAP_UNROLL
  for (int j = 1; j < kDegree; ++j) lanes::store(rows + static_cast<std::ptrdiff_t>(j) * kLanes, weighted(j));
}

inline constexpr std::size_t kBlockSize = static_cast<std::size_t>(kDegree) * kLanes;

}  // namespace screenmap
