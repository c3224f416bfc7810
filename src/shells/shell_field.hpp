#pragma once

#include "shells/epochs.hpp"
#include "shells/mesh.hpp"
#include "solver/mesh/accuracy.hpp"

namespace screenmap {

/// Where the shells are at one time. Contrasts are the excess over the surroundings.
struct ShellDensity {
  explicit ShellDensity(std::size_t shells) : radius(shells), mean(shells), local(shells), volume(shells) {}

  std::vector<double> radius;  ///< x y
  std::vector<double> mean;    ///< inside each shell
  std::vector<double> local;   ///< of the cell inside each shell
  std::vector<double> volume;  ///< of that cell, over 4π
};

/// How far something is from a stop. It is 1 far from one, and falls to 0 about linearly in time.
struct Margin {
  double value = 1;
  double x = kNaN;  ///< the label of the shell at which it is least
  BranchEnd end = BranchEnd::undefined;
};

/// The static field of shells, by finite volumes: q lies in the cells, and the flux J on the shells.
///
///     J_i − J_(i−1) = volume_i [ V′(q_i) − (e − d) p² − β(q_i) δ_i ]
///
/// Newton's method starts from the field of the time before, and its Jacobian is tridiagonal. With no
/// potential and no Phaedrus term the flux is the enclosed mass, and each shell is solved alone.
class ShellField {
 public:
  /// Newton's method ends once it changes the force by under `tolerance`. `mesh` must outlive this.
  ShellField(const ShellMesh& mesh, double tolerance);

  /// False if it finds no field on the branch.
  [[nodiscard]] bool solve(const ShellEpoch& epoch, const ShellDensity& density);
  /// The limit of a faint source.
  void solve_linear(const ShellEpoch& epoch, const ShellDensity& density);

  /// At each shell, the mean contrast that would pull as hard as the fifth force.
  [[nodiscard]] std::span<const double> force() const { return force_; }

  /// These are of the latest solve, which must have succeeded.
  [[nodiscard]] Margin margin(const ShellEpoch& epoch, const ShellDensity& density);
  [[nodiscard]] double truncation(const ShellEpoch& epoch, const ShellDensity& density) const;

  /// Marks the field as that of an accepted step, or goes back to the one that was marked last.
  void keep() { kept_ = now_; }
  void go_back() { now_ = kept_; }

 private:
  /// A field with the units in which it was found.
  struct Scalar {
    std::vector<double> q;  ///< in each cell, and then 0 in the surroundings
    double limit = kInfinity;
    double field_unit = 0;
  };

  [[nodiscard]] bool solve_each_shell(const Model& model, const ShellDensity& density);
  [[nodiscard]] bool solve_symmetric(const ShellEpoch& epoch, const ShellDensity& density, bool is_warm);
  /// Iterates from the present q, which stays between `least` and `greatest`.
  [[nodiscard]] bool iterate(const ShellEpoch& epoch, const ShellDensity& density, double least = -kInfinity,
                             double greatest = kInfinity);

  void lay_links(const Model& model, const ShellDensity& density);
  void take_gradients();
  /// Each fills in its part of Newton's equations. After the first iteration, `flux_` must be the linear
  /// estimate that the last one made.
  [[nodiscard]] bool linearise_flux(const Model& model, const ShellDensity& density, bool is_first);
  void linearise_cells(const Model& model, const ShellDensity& density);
  /// Overwrites `values` with the change of q that cancels them; false if the field is not stable.
  [[nodiscard]] bool eliminate(std::vector<double>& values);
  /// Sets `force_`, and returns its change over the tolerance.
  double take_force(const ShellEpoch& epoch, const ShellDensity& density);
  [[nodiscard]] Margin turning_margin(const Model& model, const ShellDensity& density);

  const ShellMesh& mesh_;
  std::size_t size_;
  double tolerance_;
  Scalar now_, kept_;
  bool is_converging_on_gradient_ = false;

  // On the shells.
  std::vector<double> inverse_step_;  ///< p over the step in q
  std::vector<double> p_, previous_p_, flux_, force_;
  std::vector<double> flux_by_inner_, flux_by_outer_;  ///< ∂J/∂q of the cell on either side
  // In the cells.
  std::vector<double> pull_, give_, drive_, curvature_, source_;
  std::vector<double> lower_, diagonal_, upper_, change_, carried_, scratch_;
};

}  // namespace screenmap
