#pragma once

#include <vector>

#include "solver/asymptotics/extension.hpp"
#include "solver/mesh/mesh_plan.hpp"

namespace screenmap {

/// Makes a first field and a first mesh from nothing but the equation.
///
/// The source is taken as a sharp sphere. Outside it the decaying solution is shot inward, which is its
/// stable direction, in a few coarse steps. Its amplitude is set by a local balance with the interior.
/// Operators of the sign that can end a branch are left out.
class InitialGuess {
 public:
  /// Returns false where that picture does not hold, as when a shell is thinner than the edge of the source.
  /// It always holds for a linear equation.
  [[nodiscard]] bool guess(const Problem& problem, double amplitude, const Accuracy& accuracy, Field& field);

  /// The one radius at which q′ is wanted, and how finely to mesh for it.
  struct Goal {
    double x;
    double t;          ///< ln x
    double mass;       ///< ∫₀ˣ s x² dx
    double tolerance;  ///< that the mesh is meant to meet there
  };
  /// The same on a mesh that breaks at the goal, and is only as fine and as long as its q′ needs. The source
  /// must have an edge.
  [[nodiscard]] bool guess(const Problem& problem, double amplitude, const Goal& goal, Field& field);

  /// Where Z_θ first vanishes outside the sphere, to some tens of per cent.
  struct AngularEstimate {
    double amplitude;
    double rise;  ///< d ln(1 − least angular margin)/d ln λ there
  };
  [[nodiscard]] std::optional<AngularEstimate> estimate_angular_limit(const Problem& problem);

 private:
  /// The field at one step, in logarithms.
  struct Mark {
    double t;
    double log_q;
    double log_p;  ///< ln |p|
  };
  struct Sphere {
    Favourable model;
    double radius;
    double density;
  };

  [[nodiscard]] double shoot(double aim);
  [[nodiscard]] double mismatch(const Sample& surface);
  [[nodiscard]] double least_angular_margin() const;
  [[nodiscard]] double first_aim() const;
  [[nodiscard]] bool match();
  [[nodiscard]] bool is_sphere_a_guide(const Source& source) const;
  void lay_mesh(const Problem& problem, double amplitude, const Accuracy& accuracy, Field& field);
  /// Finds the marks, down to where outputs at `innermost_output` need them.
  [[nodiscard]] bool find_marks(const Problem& problem, double amplitude, double innermost_output);
  void march_inside(const Problem& problem, double innermost_output);
  /// Whether one element can hold the interior.
  [[nodiscard]] bool is_interior_plain() const;
  /// The e-folds of dq/d ln x for each one of x, between mark `i` and the next one in.
  [[nodiscard]] double rate_inside(std::size_t i) const;
  /// Each plans a part of the mesh for a goal. The second returns whether that is short enough to be of use.
  void plan_marks(const Goal& goal, double log_q_at_goal);
  [[nodiscard]] bool plan_tail(const Model& model, const Goal& goal, double log_q_at_goal);
  void fill(Field& field) const;

  Sphere sphere_{};
  double shell_rate_ = 0;    ///< the inverse depth to which the interior is active
  std::vector<Mark> marks_;  ///< from outside inward
  std::vector<FarFieldSegment> far_field_;
  std::vector<double> knots_;
  MeshPlan plan_;
};

}  // namespace screenmap
