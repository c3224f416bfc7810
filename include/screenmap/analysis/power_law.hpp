#pragma once

#include <string>
#include <vector>

#include "screenmap/physics/outputs.hpp"

namespace screenmap {

/// A screening radius counts as well outside its source from this many source radii.
inline constexpr double kWellOutside = 10;

/// One point with a screening radius.
struct Screened {
  double mu;  ///< its absolute value
  double r_star;
  double error;         ///< relative
  Mechanism mechanism;  ///< the operator whose radius `r_star` is
};

/// r_star = prefactor × |mu|^exponent.
struct PowerLaw {
  enum class Verdict : std::int8_t {
    single,      ///< one law holds for all the points
    asymptotic,  ///< the local exponents settle toward high |mu|, and the law is fitted there
    bent,        ///< no one law holds
    too_few
  };
  struct Local {
    double mu;  ///< the geometric mean of two neighbours
    double exponent;
    Mechanism mechanism;  ///< at the greater of them
  };

  Verdict verdict = Verdict::too_few;
  double exponent = kNaN;
  double exponent_error = kNaN;
  double prefactor = kNaN;
  std::size_t points = 0;  ///< those used
  double least_mu = kNaN;
  double greatest_mu = kNaN;
  std::vector<Mechanism> mechanisms;  ///< in the order in which they take over
  std::vector<Local> local;
};

[[nodiscard]] PowerLaw fit_power_law(std::vector<Screened> points);

/// The exponent that the exact solutions give deep in the screened regime, or NaN. `varies_radius` is whether
/// mu changes through R rather than through delta_c.
[[nodiscard]] double expected_exponent(Mechanism mechanism, const Point& point, bool varies_radius);

}  // namespace screenmap
