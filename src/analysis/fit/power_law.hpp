#pragma once

/// The power laws y = A |μ|^p along one curve. A curve may hold several, or none.

#include <span>
#include <vector>

#include "screenmap/physics/outputs.hpp"

namespace screenmap {

struct CurvePoint {
  double mu;  ///< its absolute value
  double value;
  double error;  ///< relative
  /// The operator whose radius the value is. No regime runs across a change of it.
  Mechanism operator_of_radius = Mechanism::undefined;
  std::uint8_t caveats = 0;
  std::uint64_t step = 0;  ///< along its line of the grid
};

/// d ln y/d ln |μ| between two neighbours.
struct LocalExponent {
  double mu;  ///< their geometric mean
  double exponent;
  double error;
  std::size_t first, last;  ///< their places in the curve
};

/// A run of three points or more whose local exponents are steady.
struct Regime {
  double exponent = kNaN;
  double exponent_error = kNaN;
  double prefactor = kNaN;
  double least_mu = kNaN;
  double greatest_mu = kNaN;
  std::uint64_t points = 0;
  std::uint8_t caveats = 0;             ///< of any of its points
  std::uint8_t caveats_throughout = 0;  ///< of all of them
  CurvePoint steadiest{};               ///< where the law is best known

  Mechanism mechanism = Mechanism::undefined;
  double expected = kNaN;         ///< the exact exponent, where its conditions hold
  std::vector<double> exponents;  ///< of further inputs, if the law is fitted over those too
};

/// `curve` ascends in |μ|, here and below.
[[nodiscard]] std::vector<LocalExponent> local_exponents(std::span<const CurvePoint> curve);

/// In order of |μ|.
[[nodiscard]] std::vector<Regime> find_regimes(std::span<const CurvePoint> curve,
                                               std::span<const LocalExponent> locals);

/// Whether y levels off at the greatest |μ|.
[[nodiscard]] bool saturates(std::span<const LocalExponent> locals);

struct Crossover {
  double mu = kNaN;
  double error = kNaN;  ///< relative, from carrying each law beyond the points that it was fitted to
};

/// The |μ| at which two neighbouring laws meet. NaN if they do not, within the range that the two span.
[[nodiscard]] Crossover crossover(const Regime& below, const Regime& above);

}  // namespace screenmap
