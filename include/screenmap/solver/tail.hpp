#pragma once

#include <vector>

#include "screenmap/solver/accuracy.hpp"
#include "screenmap/solver/nodes.hpp"

namespace screenmap {

/// y = −x q′/q on the decaying solution where the kinetic operators have died out.
/// It is exact for a Yukawa tail, 1 + m x, and for the massless chameleon's 2/(c x²).
[[nodiscard]] double decay_exponent(const Potential& potential, double x, double q);

/// q ∝ x^(−power) e^(−mass x), through a given point.
struct Tail {
  double t;  ///< ln x at that point
  double x;
  double q;
  double power;
  double mass;

  /// The tail that the outer boundary condition assumes.
  [[nodiscard]] static Tail beyond(const Potential& potential, double t, double q);

  [[nodiscard]] double exponent(double at_x) const { return power + mass * at_x; }
  [[nodiscard]] double value(double at_t, double at_x) const {
    return q * std::exp(-power * (at_t - t) - mass * (at_x - x));
  }
};

/// What decides whether a mesh may end at some radius.
struct TailTest {
  const Problem& problem;
  double amplitude;
  const Accuracy& accuracy;
  double peak_flux;  ///< the greatest |x² p| so far
  double reach_q;    ///< |q| at the last radius that outputs need; zero if the mesh ends before it

  /// The flux |x² p| at `x` below which errors are measured absolutely.
  [[nodiscard]] double floor(double x) const;

  /// The relative error of replacing everything beyond `end` by its Tail.
  [[nodiscard]] double error(const Sample& end) const;

  /// Whether that Tail is right even where it is fainter than the floor.
  [[nodiscard]] bool is_exact(const Sample& end) const;

  /// Continues the field from `q` at ln x = `t` until the mesh may end, in pieces that each suit one
  /// element. The last piece only marks the end.
  void extend(double t, double q, std::vector<Tail>& pieces) const;
};

/// q at ln x = `t` on the pieces that TailTest::extend laid.
[[nodiscard]] double value_on(const std::vector<Tail>& pieces, double t);

}  // namespace screenmap
