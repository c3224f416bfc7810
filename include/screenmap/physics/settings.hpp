#pragma once

#include <vector>

#include "screenmap/physics/point.hpp"

namespace screenmap {

inline constexpr double kDefaultTolerance = 1e-6;
inline constexpr Range kToleranceRange{1e-10, 1e-3, true, true};
inline constexpr double kDefaultShellTolerance = 1e-3;
inline constexpr Range kShellToleranceRange{1e-4, 1e-2, true, true};

/// What is asked of every point of a survey.
struct Settings {
  double tolerance = kDefaultTolerance;
  std::vector<double> profile_radii;  ///< in r/R, ascending; empty for no profiles
  bool speed_profiles = false;        ///< whether the sound speeds are among them
  bool has_shells = false;            ///< `evolve: shells`
  double shell_tolerance = kDefaultShellTolerance;

  bool operator==(const Settings&) const = default;
};

}  // namespace screenmap
