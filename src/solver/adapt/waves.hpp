#pragma once

#include <vector>

#include "solver/adapt/interpolant.hpp"

namespace screenmap {

/// Short waves about a solved field. They obey Z_t ψ̈ = Z_r ψ″ + Z_θ ∇⊥²ψ, without the mixed term 2Z_m ψ̇′,
/// which matters only where |Q′| nears H.
class Waves {
 public:
  /// `field` must outlive this.
  Waves(const Interpolant& field, const TimeOperator& time);

  struct Speeds {
    double radial2;   ///< Z_r/Z_t
    double angular2;  ///< Z_θ/Z_t
  };
  /// At a place that Interpolant::at gave, where t = ln x and the density shape is `shape`.
  [[nodiscard]] Speeds speeds(double t, const Sample& at, double shape) const;

  /// The least Z_t over all radii.
  [[nodiscard]] double least_z_time() const;

  /// ∫₀ˣ dx/c_r; NaN if Z_t or Z_r is not positive at a node on the way.
  [[nodiscard]] double crossing(double x) const;

 private:
  [[nodiscard]] double slowness(unsigned e, int j) const { return slowness_[e / kLanes][j][e % kLanes]; }
  [[nodiscard]] double z_time(int e, double xi, const Sample& at) const;
  [[nodiscard]] double central_z_time() const;
  /// The part of `crossing` from the inner end of element `e` to `xi`.
  [[nodiscard]] double crossing_within(int e, double xi) const;

  const Interpolant& field_;
  const Model& model_;
  TimeOperator time_;
  bool has_vainshtein_;
  Scratch scratch_;
  std::pmr::vector<NodalValues> z_time_;
  std::pmr::vector<NodeLanes> slowness_;  ///< (dx/dξ)/c_r
  std::vector<double> cone_;              ///< see Interpolant::cone_fluxes
};

}  // namespace screenmap
