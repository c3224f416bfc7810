#pragma once

#include "screenmap/physics/spline.hpp"
#include "shells/integrator.hpp"

namespace screenmap {

/// The object at the end of a run, as smooth functions of the radius. Radii are over that of the marked
/// shell.
class EvolvedProfile {
 public:
  /// `coarse` is the same run with every other shell, by which the error of the mesh is removed; or null.
  EvolvedProfile(const ShellMesh& mesh, const ShellRun& run, const ShellRun* coarse, double delta_inf);

  struct Local {
    double delta;
    double delta_mean;
    double velocity;
  };
  [[nodiscard]] Local at(double radius) const;

  /// δ − δ_∞ as a source of the static solver, with the mass of the shells inside each row.
  [[nodiscard]] DensityTable as_table() const;

 private:
  [[nodiscard]] double shrinkage_at(double x) const { return std::min(shrinkage_(x).value, core_); }
  [[nodiscard]] double radius_of(double x) const { return x * (1 - shrinkage_at(x)) / (1 - marked_); }

  double delta_inf_;
  std::size_t rows_per_cell_;
  std::vector<double> labels_;  ///< from the centre to where the object ends
  Spline shrinkage_;            ///< u, which is smooth across the edge of the core
  Spline speed_;
  double marked_;  ///< u of the marked shell
  double core_;
  double outer_excess_;  ///< Δ − δ_∞ at the last label
  double ambient_velocity_;
};

}  // namespace screenmap
