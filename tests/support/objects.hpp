#pragma once
/// Points stated by their scaled groups, and the expectations that tests of the solver share.

#include <gtest/gtest.h>

#include <cmath>

#include "compat/conversion.hpp"
#include "physics/body/sizes.hpp"
#include "screenmap/solver/solver.hpp"
#include "support/cross_check.hpp"
#include "support/random_points.hpp"

namespace screenmap::testing {

/// A top-hat with these groups. The default edge moves results by about 1e-12 from those of a sharp one.
inline Point top_hat(const Groups& groups, double delta_c = 100, double epsilon = 1e-6) {
  Point point;
  point.delta_c = delta_c;
  point.epsilon = epsilon;
  return with_groups(point, groups);
}

inline Point with_sizes_applied(Point point) {
  Values values = values_of(point);
  apply_sizes(values);
  assign(values, point);
  return point;
}

inline Outputs solved(const Point& point, double tolerance = 1e-8) {
  const Outputs outputs = Solver({.tolerance = tolerance}).solve(point);
  EXPECT_EQ(word(outputs.status), "solved");
  return outputs;
}

/// −x² q′ over the enclosed mass, at the probe: the fifth force in units of that of a massless linear field.
inline double screening(const Outputs& outputs) { return outputs.force_ratio / outputs.force_ratio_linear; }

/// Q₀, with which Q = Q₀ q.
inline double field_unit(const Point& p) {
  return 1.5 * (p.alpha_B + 2 * p.alpha_M) * p.Omega_m * p.delta_c * std::pow(p.E * p.R / 2997.92458, 2) /
         p.Gamma;
}

inline ::testing::AssertionResult keeps_its_promises(CrossCheck& cross_check, const Point& point) {
  const std::vector<Breach> breaches = cross_check.check(point);
  if (breaches.empty()) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure()
         << breaches.front().what << ", by a factor of " << breaches.front().excess;
}

/// Agreement to a relative tolerance. NaN agrees with nothing, since every output of a failed solve is NaN.
inline ::testing::AssertionResult agrees(double value, double expected, double tolerance) {
  if (value == expected || std::abs(value - expected) <= tolerance * std::abs(expected))
    return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure()
         << value << " is not " << expected << ": off by " << value / expected - 1;
}

/// The same for an output that some points lack, such as `r_star`. The caller must check the status as well.
inline ::testing::AssertionResult agrees_where_defined(double value, double expected, double tolerance) {
  return std::isnan(value) && std::isnan(expected) ? ::testing::AssertionSuccess()
                                                   : agrees(value, expected, tolerance);
}

/// Whether the solver has reached a verdict, one way or the other, or the end of its range.
inline ::testing::AssertionResult is_settled(Status status) {
  if (status == Status::solved || status == Status::no_solution || status == Status::out_of_range)
    return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << "the status is " << word(status);
}

}  // namespace screenmap::testing
