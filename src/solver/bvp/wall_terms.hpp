#pragma once

#include <span>
#include <vector>

#include "solver/model/model.hpp"

namespace screenmap {

struct Stabilisation;

/// The terms of a Wall on a mesh. Each node is resolved against its own equation.
class WallTerms {
 public:
  struct Mesh {
    const Model& model;
    std::span<const NodeBlock> nodes;
    std::span<const Stabilisation> stabilisation;
    bool has_jump;  ///< whether the source may differ on the two sides of a break
  };

  /// Where the residuals without V′ − λ s are to be put, before `resolve` adds that to them.
  [[nodiscard]] std::span<double> rows(std::size_t size);
  [[nodiscard]] std::span<const double> rows() const { return rows_; }

  /// Also fills in `restoring`, `curvature` and `uncancelled`.
  void resolve(const Mesh& mesh, std::span<const double> unknowns, std::span<TermBlock> terms);

  /// A row grows by 40 decades as its node meets the wall. These factors undo that, and make it the node's
  /// diffusive stiffness times q − y.
  [[nodiscard]] std::span<const double> row_scales() const { return scales_; }
  /// The rounding error that q leaves in each row, after that scaling.
  [[nodiscard]] std::span<const double> row_noise() const { return noise_; }

  /// Whether a node is pressed against the wall; see Wall::kContact.
  [[nodiscard]] bool has_contact() const { return has_contact_; }

 private:
  bool has_contact_ = false;
  std::vector<double> rows_;
  std::vector<double> scales_;
  std::vector<double> noise_;
};

}  // namespace screenmap
