#pragma once

/// What a test of the catalogue, or a measurement of the user's, makes of a point.

#include "physics/constraints/constraint.hpp"

namespace screenmap {

[[nodiscard]] inline bool is_tested(const Values& point) {
  return point.test != 0 || point.measured.exists();
}

/// The output that the point's measurement bounds; null if it has none.
[[nodiscard]] const NumberOutput* measured_output(const Values& point);

/// Why the point's test and measurement have no meaning; nothing if they have one.
[[nodiscard]] std::optional<std::string> objection_to_test(const Values& point);

/// The point as it is solved for its test, which it no longer names.
[[nodiscard]] Values as_placed(const Values& point);

struct TestOutcome {
  TestResult result;
  double value = kNaN;
};

/// `trial` is that of the point as it was placed.
[[nodiscard]] TestOutcome apply_test(const Values& point, Trial& trial);

}  // namespace screenmap
