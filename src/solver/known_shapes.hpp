#pragma once

#include <list>
#include <optional>
#include <unordered_map>

#include "solver/adapt/interpolant.hpp"
#include "solver/continuation/branch_solver.hpp"
#include "solver/light_field.hpp"

namespace screenmap {

/// A radius at which outputs are read, with what the source is there.
struct OutputRadius {
  double x;
  double t;      ///< ln x
  double shape;  ///< s(x)
  double mass;   ///< ∫₀ˣ s x² dx; NaN within tolerance of zero, where the ratios have a pole

  [[nodiscard]] static OutputRadius at(const Source& source, double x, double tolerance);
};

/// What points with one source shape share.
struct KnownShape {
  Source source;
  std::optional<Source> smoothed;
  std::vector<OutputRadius> radii;
  double extent = 1;  ///< by which those radii were divided
  std::optional<OutputRadius> probe;
  std::unordered_map<double, std::optional<double>> linear_peaks;  ///< by m²
  std::optional<LightField> light_field;
  std::optional<std::pair<double, double>> mean_densities;
};

/// Solves with the smoothed table if there is one, and again with the rows themselves unless that is shown to
/// have done no harm.
[[nodiscard]] ContinuationResult find_for(BranchSolver& solver, const Model& model, const KnownShape& shape,
                                          double amplitude, const Accuracy& accuracy, double probe = 1);

/// The shapes of recent points. All that is kept is a function of the shape and the tolerance alone.
class KnownShapes {
 public:
  explicit KnownShapes(double tolerance) : tolerance_(tolerance) {}

  /// The reference outlives the calls for a few other shapes.
  [[nodiscard]] KnownShape& of(const Shape& shape);

  /// The peak |x² p| with only Γ and M² on, at unit amplitude, which `charge_ratio` compares with. Nothing if
  /// that solve fails, and NaN as Interpolant::peak_flux may be.
  [[nodiscard]] std::optional<double> linear_peak(KnownShape& shape, double m2);

  /// The least mean contrast inside any radius. Only a table may have it elsewhere than in δ_c.
  [[nodiscard]] double least_mean_contrast(const Shape& shape, double delta_c);

 private:
  [[nodiscard]] std::optional<double> find_linear_peak(KnownShape& shape, double m2);

  double tolerance_;
  BranchSolver linear_solver_;
  std::list<KnownShape> shapes_;  ///< the latest first
};

}  // namespace screenmap
