#pragma once

/// What shells need of a history besides its scalar field: whether it is stable, and how matter grows on it
/// with no fifth force.

#include <functional>
#include <optional>

#include "physics/history/forces.hpp"
#include "physics/seed/past.hpp"

namespace screenmap {

/// The mean contrast inside a shell that has shrunk by u = 1 − y, with its digits where it is small.
[[nodiscard]] inline double contrast_of_shrinkage(double u) {
  return u * (3 - u * (3 - u)) / ((1 - u) * (1 - u) * (1 - u));
}

/// Whether matter feels the scalar at all. mochi_class writes Γ = 0 until it switches the scalar on.
[[nodiscard]] bool has_fifth_force(const FieldEquation& equation);

/// Whether the A or f_R of a typed potential has changed much since the start. Its equation takes both as
/// level, with a constant G and the expansion of ΛCDM.
[[nodiscard]] bool has_strong_past(const Past& past);

/// The growing mode at the start, to second order in the linear contrast.
struct GrowingMode {
  GrowingMode(double contrast, double Omega_m);

  double shrinkage;  ///< u
  double speed;      ///< du/dN
};

class ShellBackground {
 public:
  explicit ShellBackground(const Past& past);

  /// False where the expansion or the matter has no meaning at some time.
  [[nodiscard]] bool is_defined() const { return is_defined_; }

  /// The first ln a at which Γ ≤ 0 or M² < 0. It is found only for coefficients, not for formulas.
  [[nodiscard]] std::optional<double> first_instability() const { return first_instability_; }

  /// δ/a at the end over that at the start, with no fifth force and the G of the start.
  [[nodiscard]] double growth_without_scalar() const;

  /// Uniform surroundings, which grow as a top-hat with no fifth force.
  struct Ambient {
    double amplitude = 0;  ///< e
    std::function<double(double log_a)> contrast = [](double /*log_a*/) { return 0.0; };
  };
  /// Those that reach `delta` at the end; nothing if they were not linear at the start.
  [[nodiscard]] std::optional<Ambient> ambient(double delta) const;

 private:
  std::vector<Epoch> epochs_;  ///< with no scalar
  bool is_defined_ = true;
  std::optional<double> first_instability_;
};

/// Up to this linear contrast at the start, the growing mode errs by under 1e-3.
inline constexpr double kGreatestStartOfShell = 0.3;

}  // namespace screenmap
