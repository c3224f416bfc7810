#pragma once

#include <optional>
#include <vector>

#include "solver/adapt/error_estimator.hpp"
#include "solver/asymptotics/extension.hpp"
#include "solver/mesh/mesh_plan.hpp"

namespace screenmap {

/// Moves a field onto a mesh that suits it, out to the radius that it needs.
class Remesher {
 public:
  enum class Mode : std::int8_t {
    redistribute,  ///< spread the error evenly, coarsening where it is small
    refine         ///< only split elements, which always makes progress
  };

  struct Request {
    Mode mode;
    std::optional<double> pinned_break;      ///< ln x of a break that must stay
    bool is_solved = true;                   ///< else the field is only a prediction
    std::size_t most_added = kMostSegments;  ///< elements beyond the old outer radius
    double error_growth = 1;  ///< the factor by which errors are expected to outgrow their estimates
  };

  /// `equations` and `estimator` describe `field`, which is replaced. Returns the number of elements added
  /// beyond the old outer radius.
  std::size_t remesh(const Discretisation& equations, const ErrorEstimator& estimator,
                     const Accuracy& accuracy, const Request& request, Field& field);

 private:
  void plan_centre(std::span<const ErrorIndicator> indicators, const Accuracy& accuracy, Mode mode,
                   const Field& field, int kept, bool is_regular);
  void plan_element(std::span<const ErrorIndicator> indicators, const Field& field, int e, double count,
                    bool keep);
  /// Grades an element that ends at `to` toward its foci. Returns false if that would not split it.
  [[nodiscard]] bool plan_foci(const ErrorIndicator& indicator, double to, bool keep);
  void plan_contact(const Field& field, int e, int node, bool keep);
  void transfer(const Nodes& nodes, const Field& from, int kept, const Problem& problem);

  MeshPlan plan_;
  std::vector<double> knots_;
  std::vector<double> graded_;
  std::vector<FarFieldSegment> far_field_;
  Field next_;
};

}  // namespace screenmap
