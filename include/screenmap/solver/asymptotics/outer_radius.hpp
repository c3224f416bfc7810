#pragma once

#include <vector>

#include "screenmap/solver/asymptotics/far_field.hpp"
#include "screenmap/solver/mesh/accuracy.hpp"

namespace screenmap {

/// One stretch of a guess beyond a mesh: a free tail, plus a part that follows the source where that lasts
/// longer.
struct FarFieldSegment {
  FarField free;
  FarField slaved;
};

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

  /// Continues the field from `q` at ln x = `t`, in pieces that each suit one element, until the mesh may end
  /// or the continuation can no longer be trusted. The last piece only marks the end. `known_error` is that
  /// of ending at `t`, if it is known.
  void extend(double t, double q, double known_error, std::vector<FarFieldSegment>& segments) const;
};

/// q at ln x = `t` on the pieces that OuterRadius::extend laid.
[[nodiscard]] double value_on(const std::vector<FarFieldSegment>& segments, double t);

/// q at `inner` less q at `outer` on those pieces, with all its digits even where q hardly changes.
[[nodiscard]] double increment_on(const std::vector<FarFieldSegment>& segments, double inner, double outer);

/// Sets the increments of element `e` of `field`, which lies wholly on those pieces.
void fill_from(const std::vector<FarFieldSegment>& segments, int e, Field& field);

}  // namespace screenmap
