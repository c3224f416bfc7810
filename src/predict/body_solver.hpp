#pragma once

#include "physics/constraints/constraint.hpp"
#include "predict/observables.hpp"
#include "solver/goal/goal_solver.hpp"
#include "solver/stability_limit.hpp"

namespace screenmap {

/// What is asked of one body, besides the outputs that every solve gives.
struct BodyRequest {
  ProfileRows profiles;
  bool wants_charge = true;       ///< `charge_ratio` and `r_chameleon`, which take a second, linear solve
  bool wants_mechanism = true;    ///< which takes that solve only for a field that saturates
  bool wants_limit = true;        ///< `delta_stable` and `limited_by`, which take a search
  bool wants_whole_field = true;  ///< else only outputs for which `is_read_at_probe` holds
  std::span<const NumberOutput* const> on_request;  ///< at the probe
  bool wants_field_at_probe = false;
  bool is_of_other_body =
      false;  ///< than the point's own, so that the radii of the profiles do not bear on it
  std::optional<Surroundings> around;  ///< in place of the point's own surroundings and host
};

/// Solves the static field of one body, in its host if it has one, and reads the outputs off it.
class BodySolver {
 public:
  explicit BodySolver(Settings settings);

  /// The bodies that are solved from now on share one theory and one host, which is solved only once.
  void begin_point() { host_.reset(); }

  /// The profiles that it does not reach are left as they are.
  [[nodiscard]] Prediction solve(const Values& point, const BodyRequest& request);

  [[nodiscard]] double least_mean_contrast(const Body& body) {
    return shapes_.least_mean_contrast(shape_of(body), body.delta_c);
  }
  [[nodiscard]] double tolerance() const { return accuracy_.tolerance; }
  void trace_to(const Trace& trace);

 private:
  /// What a host makes of the surroundings at its probe: either those, or a verdict.
  struct HostField {
    Classified verdict;
    std::optional<Surroundings> around;
    double truncation = 0;
  };

  void take_radii_over(double extent);
  [[nodiscard]] Accuracy accuracy_for(const Body& body, const Problem& problem, bool with_profiles) const;
  [[nodiscard]] HostField solve_host(const Values& point);
  [[nodiscard]] Prediction solve_whole(const Values& point, const BodyRequest& request);
  [[nodiscard]] Prediction solve_scaled(const Values& point, const Scaled& scaled,
                                        const BodyRequest& request);
  [[nodiscard]] const OutputRadius& probe_of(KnownShape& shape, double x) const;
  [[nodiscard]] Prediction solve_to(const Accuracy& accuracy, const Values& point, const Scaled& scaled,
                                    const Model& model, KnownShape& shape, const BodyRequest& request);
  [[nodiscard]] Prediction read_solution(const Values& point, const Scaled& scaled, const Model& model,
                                         KnownShape& shape, const Accuracy& accuracy,
                                         const BodyRequest& request);
  [[nodiscard]] Outputs read_without_scalar(const Values& point, const Source& source, double contrast,
                                            const BodyRequest& request) const;

  Settings settings_;
  double extent_ = kNaN;
  std::vector<double> radii_;  ///< those of the settings, over `extent_`
  std::vector<double> sorted_radii_;
  Accuracy accuracy_;
  BranchSolver branch_solver_;
  BranchSolver host_solver_;
  std::optional<HostField> host_;
  GoalSolver goal_solver_;
  AngularLimit angular_limit_;
  KnownShapes shapes_;
};

}  // namespace screenmap
