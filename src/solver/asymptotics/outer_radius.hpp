#pragma once

#include "solver/asymptotics/far_field.hpp"
#include "solver/mesh/accuracy.hpp"

namespace screenmap {

/// Decides where a mesh may end, and how faint a field may be before its errors stop mattering.
struct OuterRadius {
  const Problem& problem;
  double amplitude;
  const Accuracy& accuracy;
  double peak_flux;    ///< the greatest |x² p| so far
  double peak_energy;  ///< the greatest |x² p q| so far
  double reach_q;      ///< |q| at the last radius that outputs need; zero if the mesh ends before it

  /// The flux |x² p| below which errors are measured absolutely, where the field is `q` at `x`.
  [[nodiscard]] double floor(double x, double q) const;

  /// The relative error of replacing everything beyond `end` by its FarField.
  [[nodiscard]] double error(const Sample& end) const;

  /// Whether the weak FarField from `end` is right even where it is fainter than the floor.
  [[nodiscard]] bool is_exact(const Sample& end) const;
};

/// The relative change that the self-interaction makes to a far field, out to `reach`. Where it can make the
/// field run away, no distance is too great.
[[nodiscard]] double self_interaction_error(const Model& model, const Sample& at, double reach);

}  // namespace screenmap
