#pragma once

#include <cmath>
#include <vector>

#include "solver/basis/element.hpp"

namespace screenmap {

/// A screened region that passes this many source radii counts as unbounded.
inline constexpr double kHorizon = 1e30;
/// In ln x, how near to that a region must be to have reached it. The amplitude hardly depends on it so far
/// out.
inline constexpr double kAtHorizon = 0.01;

/// How well, and where, a field must be known.
struct Accuracy {
  double tolerance = 1e-6;  ///< on q and q′, relative
  double floor = 1e-12;     ///< the fraction of its peak below which the flux is held only absolutely
  double inner = 0.01;      ///< the least x at which outputs are read
  double reach = 1e4;       ///< the greatest such x
  bool is_final = true;     ///< else the tail need only be right as far as it bears on the interior
  double rounding = 1;      ///< the share of the cautious bound on rounding errors that is allowed for

  /// Where outputs are read. They are given only where q′ need not be resolved everywhere; see HeavyNorm.
  bool is_selective = false;
  double probe = 0;
  const std::vector<double>* radii = nullptr;  ///< ascending

  /// The number of e-folds of an exponential that one element follows to this tolerance. The first Legendre
  /// term of e^(nξ/2) that it lacks is about (n/15)⁸, and the rest of the factor is the Remesher's room to
  /// spare.
  static constexpr double kFoldsAtUnitError = 9.5;
  [[nodiscard]] double folds_per_element() const {
    return kFoldsAtUnitError * std::pow(tolerance, 1.0 / kDegree);
  }

  bool operator==(const Accuracy&) const = default;
};

}  // namespace screenmap
