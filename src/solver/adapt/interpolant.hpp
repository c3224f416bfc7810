#pragma once

#include "solver/adapt/adaptive_solver.hpp"
#include "solver/adapt/nodal_values.hpp"

namespace screenmap {

/// The range of a field over all radii.
struct Extent {
  /// q′/x is watched from here outward, since at a cusp it has no bound.
  static constexpr double kInnermost = 0.01;

  double least = 0;  ///< of q
  double greatest = 0;
  double gradient = 0;   ///< the greatest |p|
  double curvature = 0;  ///< the greatest |p|/x
};

/// A solved field as a function of radius, from the centre to infinity.
class Interpolant {
 public:
  /// Beyond this V″ (dx/dξ)²/Z_r, the terms of the equation cancel so closely that the polynomial gives a
  /// better ∇²q.
  static constexpr double kStiff = 30;

  /// `solver` must describe `field`, and both must outlive the curve unchanged.
  Interpolant(const AdaptiveSolver& solver, const Field& field, const Accuracy& accuracy);

  struct Value {
    Sample sample;
    double slope;  ///< n; NaN where it would be only noise
  };

  /// The field at radius `x`, where t = ln x and the density shape is `shape`.
  [[nodiscard]] Value at(double t, double x, double shape) const;

  [[nodiscard]] double centre() const { return nodes_.at(0, 0).q; }
  [[nodiscard]] double peak_field() const;
  /// The greatest |x² p|; NaN if it may lie in a layer that is lost in rounding.
  [[nodiscard]] double peak_flux() const;

  /// The gradients are left at zero unless they are asked for.
  [[nodiscard]] Extent extent(bool with_gradients) const;

  /// ln Model::gap at radius `x`, even where the gap is far under the rounding of q. NaN where it cannot be
  /// told.
  [[nodiscard]] double log_gap(double x) const;

  /// The outermost x at which one of the Strengths is 1; NaN if there is none.
  [[nodiscard]] double screening_radius(double Strengths::*which) const;

  /// The least Z_r and Z_θ over all radii.
  [[nodiscard]] double least_z_radial() const;
  [[nodiscard]] double least_z_angular() const;

  /// K-mouflage lets q′ leap through the value at which Z_r is least, leaving no trace at the nodes. This is
  /// that place, if it lies between nodes `j` and `j` + 1 of element `e`.
  [[nodiscard]] std::optional<std::pair<double, Sample>> flux_inflection(int e, int j) const;

  /// The relative error that a smoothed table leaves in q′, or in the flux if the field is only on the way to
  /// an end.
  [[nodiscard]] double smoothing_error() const;
  /// The same at one place, against the flux there or its change over a share of the radius.
  [[nodiscard]] double smoothing_error(const Sample& at, double share_of_radius = 0) const;

  /// ErrorEstimator::least_margin, between the nodes too.
  [[nodiscard]] double least_margin() const;

  /// The least Operators::angular_margin over all radii, and over the nodes of the firm elements alone.
  [[nodiscard]] double least_angular_margin() const;
  [[nodiscard]] double least_nodal_angular_margin() const;

  /// The operator that lowers Z_r most where its margin is least.
  [[nodiscard]] Mechanism radial_culprit() const;

  /// The same for Z_θ, and the error of its margin there.
  struct AngularWeakness {
    Mechanism culprit = Mechanism::undefined;
    double error = 0;
  };
  [[nodiscard]] AngularWeakness angular_weakness() const;

 private:
  friend class Waves;
  struct EveryElement {
    bool operator()(int /*e*/) const { return true; }
  };

  [[nodiscard]] Sample node(int e, int j) const {
    return rectified(nodes_.at(e, j), equations_.known_sign(e));
  }
  /// The layer, with its flux made exact if that can be done.
  [[nodiscard]] ThinLayer settled(const ThinLayer& layer) const;
  /// dx/dξ at radius `x` in element `e`.
  [[nodiscard]] double dx_at(int e, double x) const;
  [[nodiscard]] Sample sample(int e, double xi) const;
  [[nodiscard]] double density(int e, double xi, double x) const;
  [[nodiscard]] double laplacian(int e, double xi, const Sample& at, double density) const;
  [[nodiscard]] double polynomial_laplacian(int e, double xi, const Sample& at) const;
  [[nodiscard]] double log_gap_in_core(double x) const;
  [[nodiscard]] bool is_stiff(int e, const Sample& at) const {
    return is_stiff(e, at, problem_.model.operators(at), problem_.model.potential_slope(at.q).first);
  }
  [[nodiscard]] bool is_stiff(int e, const Sample& at, const Operators& operators, double curvature) const;
  [[nodiscard]] bool is_trusted(int e) const;
  [[nodiscard]] double central_z() const;
  /// The least over all radii of Z_θ, or else of its margin.
  template <bool as_margin>
  [[nodiscard]] double least_angular() const;

  /// The least of `bound` and of Z_θ, which `anywhere` gives, at and between the rows of a smoothed table.
  template <class Anywhere>
  [[nodiscard]] double least_over_rows(double bound, const Anywhere& anywhere,
                                       std::span<const NodalValues> smooth) const;
  /// q″ jumps where a table ends. This is ∇²q just beyond, if the mesh ends there too.
  [[nodiscard]] std::optional<double> laplacian_past_table() const;

  /// One of the Strengths, less 1.
  [[nodiscard]] double excess(double Strengths::*which, const Sample& at) const {
    return problem_.model.operators(at).strength(which) - 1;
  }
  /// The x at which that vanishes between two values of ξ in element `e`, where it has the values given.
  [[nodiscard]] double crossing(double Strengths::*which, int e, std::pair<double, double> xi,
                                std::pair<double, double> values) const;
  /// The screening radius where no node reaches unit strength, but a peak between nodes, or the centre, may.
  [[nodiscard]] double hidden_screening_radius(double Strengths::*which) const;

  /// The rise of J from the inner end of element `e` to `xi`, by integrating its sources.
  [[nodiscard]] double flux_gained(int e, double xi) const;

  /// Where 1 + d q is negative about the centre, K-mouflage holds the field as a cone, in which the terms of
  /// Z_θ all but cancel. This is J at the inner end of each element of that cone.
  [[nodiscard]] std::vector<double> cone_fluxes() const;

  /// The least of a quantity, given at the nodes by `at_node(e, j)` and anywhere by `anywhere(e, ξ)`, if that
  /// is less than `bound`; else `bound`. If the values at the nodes are `tabulated`, their ranges spare most
  /// elements a visit, and so may `may_hold(e)`. It is defined in minimum.hpp.
  template <class AtNode, class Anywhere, class Filter = EveryElement>
  [[nodiscard]] double least(double bound, const AtNode& at_node, const Anywhere& anywhere,
                             std::span<const NodalValues> tabulated = {}, const Filter& may_hold = {}) const;

  const Field& field_;
  const Discretisation& equations_;
  const Nodes& nodes_;
  const Problem& problem_;
  std::span<const ErrorIndicator> indicators_;
  std::span<const ThinLayer> layers_;
  mutable std::optional<ThinLayer> last_settled_;
  Accuracy accuracy_;
  int elements_;
  int peak_element_;  ///< the element of the greatest flux
  FarField far_field_;
  bool far_field_is_exact_;
};

}  // namespace screenmap
