#include "solver/adapt/false_vacuum.hpp"

namespace screenmap {
namespace {

/// Under this share of the way from the top to its well, a node may be held on the top by Newton's method.
constexpr double kNearTop = 0.3;
/// From this share of the way a node is in its well, and needs no lift.
constexpr double kInWell = 0.9;
/// A stable field leaves the top within an element that is this many Compton lengths wide.
constexpr double kLengthsToLeaveTop = 10;

/// The distances from the top of a node and of its well, which is zero where the symmetry holds.
struct Distances {
  double node;
  double well;
  double mass;  ///< √(−W″) at the top
};

class Symmetry {
 public:
  explicit Symmetry(const Discretisation& equations) : equations_(equations) {}

  [[nodiscard]] double away() const { return strong_.limit > 0 ? -1 : 1; }

  [[nodiscard]] Distances at(int e, int j) const {
    const NodeBlock& block = equations_.nodes().blocks()[e / kLanes];
    const double density = equations_.amplitude() * shape_at(block, j)[e % kLanes];
    const double mass = std::sqrt(std::max(0.0, coupling_slope_ * density - top_curvature_));
    return {away() * (block.q[j][e % kLanes] - strong_.limit), mass / std::sqrt(strong_.quartic), mass};
  }

 private:
  const Discretisation& equations_;
  const StrongField& strong_ = equations_.problem().model.strong_field();
  double coupling_slope_ = equations_.problem().model.coupling(0).first;
  double top_curvature_ = equations_.problem().model.potential_slope(strong_.limit).first;
};

}  // namespace

bool is_near_false_vacuum(const Discretisation& equations) {
  const Symmetry symmetry(equations);
  const Nodes& nodes = equations.nodes();
  for (int e = 0; e < nodes.elements(); ++e) {
    const double width = nodes.get(&NodeBlock::x, e, kDegree) - nodes.get(&NodeBlock::x, e, 0);
    for (int j = 1; j < kDegree; ++j) {
      const auto [node, well, mass] = symmetry.at(e, j);
      if (well > 0 && node < (mass * width > kLengthsToLeaveTop ? kNearTop * well : 0)) return true;
    }
  }
  return false;
}

void lift_into_wells(const Discretisation& equations, Field& field) {
  const Symmetry symmetry(equations);
  double at_outer_end = 0;
  for (int e = field.elements() - 1; e >= 0; --e) {
    double lift = 0;
    for (int j = kDegree - 1; j >= 0; --j) {
      // The centre has no density of its own.
      const auto [node, well, mass] = symmetry.at(e, e == 0 ? std::max(1, j) : j);
      lift = node < kInWell * well ? symmetry.away() * (well - node) : 0;
      field.increment(e, j) += lift - at_outer_end;
    }
    at_outer_end = lift;
  }
}

}  // namespace screenmap
