#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solver/bvp/wall_terms.hpp"

namespace screenmap {

/// What is held while a field is solved for: its amplitude, or else q at one break of the mesh. Holding q
/// keeps the problem regular where the field is steep in the amplitude, as at a turning point.
struct Parametrisation {
  std::optional<double> pinned_break;  ///< ln x of that break
  double value = 0;
};

/// The upwinding and viscosity of four elements. They are chosen from one iterate, and held through a run of
/// Newton steps.
struct alignas(sizeof(Lanes)) Stabilisation {
  /// The weights of an element's residual at its two ends. They are 1, which is Galerkin's method, except
  /// where the term e q′² carries information one way only. The upstream end then gives way.
  Lanes inner_weight;
  Lanes outer_weight;
  Lanes outflow_weight;  ///< of the flux at the outer end: 1, except where the mesh ends downstream
  Lanes peclet;          ///< the greatest cell Péclet number of that term
};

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

  /// Whether to keep shocks thick enough for the rounding of x, by artificial viscosity. That moves q by 1e-9
  /// of itself, but leaves q″ in such a shock wrong, so it is not for a field whose outputs are read.
  void thicken_shocks(bool does) { thickens_shocks_ = does; }

  /// Moves the breaks between the ends of the mesh to those of `field`, and keeps all that has been chosen.
  void move_mesh(const Field& field);

  [[nodiscard]] bool is_placed_on(const Field& field) const { return field.breaks == breaks_; }

  /// Evaluates the field on the nodes, and makes the Stabilisation from it.
  void choose(std::span<const double> unknowns);

  /// See Nodes::expand.
  void expand() { nodes_.expand(evaluated_); }

  /// Evaluates the field on the nodes, and the residuals of the equations.
  void residual(std::span<const double> unknowns, std::span<double> rows);

  /// The fraction of `step` that keeps the field last evaluated well inside the domain of the model.
  [[nodiscard]] double step_to_boundary(std::span<const double> step);

  /// Scales down a field that a prediction or an interpolation has carried out of that domain.
  void pull_inside(std::span<double> unknowns);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Nodes& nodes() const { return nodes_; }
  [[nodiscard]] std::span<const double> breaks() const { return breaks_; }
  [[nodiscard]] std::span<const Stabilisation> stabilisation() const { return stabilisation_; }
  [[nodiscard]] std::span<const TermBlock> terms() const { return terms_; }
  /// For a model with a Wall.
  [[nodiscard]] const WallTerms& wall_terms() const { return wall_terms_; }
  [[nodiscard]] double amplitude() const { return amplitude_; }
  [[nodiscard]] const Parametrisation& parametrisation() const { return parametrisation_; }

  /// Stabilisation::peclet and TermBlock::sign of one element.
  [[nodiscard]] double peclet(unsigned e) const { return stabilisation_[e / kLanes].peclet[e % kLanes]; }
  [[nodiscard]] double greatest_peclet() const { return greatest_peclet_; }
  [[nodiscard]] double known_sign(unsigned e) const { return terms_[e / kLanes].sign[e % kLanes]; }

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
  void choose_signs();
  void tabulate();
  void resolve_wall();
  void fill_rows(std::span<double> rows) const;
  [[nodiscard]] RobinCondition robin_condition_at(double q) const;

  Problem problem_;
  Parametrisation parametrisation_;
  int pinned_element_ = -1;
  double amplitude_ = 0;
  double greatest_peclet_ = 0;
  bool has_strong_far_field_ = false;
  bool thickens_shocks_ = false;
  double outer_density_ = 0;  ///< s just beyond the mesh
  double outer_decay_ = 0;    ///< −d ln|x² s|/d ln x there
  std::vector<double> breaks_;
  Nodes nodes_;
  Nodes step_nodes_;
  std::vector<Stabilisation> stabilisation_;
  std::vector<TermBlock> terms_;
  WallTerms wall_terms_;
  bool has_wall_terms_ = false;
  bool has_rows_ = false;  ///< whether `rows_` belongs to `terms_` and to all that has been chosen
  std::vector<double> rows_;
  bool has_terms_ = false;         ///< whether `terms_` belongs to `nodes_` and the signs as they are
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
