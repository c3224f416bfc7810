#pragma once

#include <optional>
#include <vector>

#include "screenmap/solver/assessment.hpp"
#include "screenmap/solver/mesh_plan.hpp"

namespace screenmap {

/// Moves a field onto a mesh that suits it, out to the radius that it needs.
class Remesher {
 public:
  enum class Mode : std::int8_t {
    redistribute,  ///< spread the error evenly, coarsening where it is small
    refine         ///< only split elements, which always makes progress
  };

  /// `equations` and `assessment` describe `field`, which is replaced. The break at ln x = `pinned` stays.
  void remesh(const Discretisation& equations, const Assessment& assessment, const Accuracy& accuracy, Mode mode,
              std::optional<double> pinned, Field& field);

 private:
  void transfer(const Nodes& nodes, const Field& from, int kept);

  MeshPlan plan_;
  std::vector<double> knots_;
  std::vector<Tail> tail_;
  Field next_;
};

}  // namespace screenmap
