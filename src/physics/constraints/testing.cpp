#include "physics/constraints/testing.hpp"

#include <fmt/format.h>

#include "physics/passing.hpp"

namespace screenmap {
namespace {

/// Coefficients stand for the epoch of a test within this of it in ln a. They then differ by some per cent,
/// which is well under the error of any test, and those of today serve for the nearest lens.
constexpr double kSameEpoch = 0.04;

bool applies_to(const Constraint* test, const Values& point) {
  return test == nullptr || test->applies == nullptr || test->applies(point);
}

/// The value that is tested, and the bounds on it. Without a value the test asks only for a stable solution.
struct Comparison {
  std::optional<double> value;
  double least = kNaN;
  double greatest = kNaN;
};

Comparison compare(const Constraint* test, const Values& point, Trial& trial) {
  const NumberOutput* output = measured_output(point);
  const bool is_solved = trial.object.outputs.status == Status::solved;
  Comparison made;
  if (output != nullptr && output->member != &Outputs::test_value) {
    made.value = is_solved ? trial.object.outputs.*output->member : kNaN;
  } else if (test->value != nullptr) {
    made.value = is_solved ? test->value(trial) : kNaN;
  }
  const double unit = std::pow(point.cosmology.h, point.measured.h_power);
  made.least = output != nullptr ? point.measured.least * unit : test->least;
  made.greatest = output != nullptr ? point.measured.greatest * unit : test->greatest;
  return made;
}

}  // namespace

const NumberOutput* measured_output(const Values& point) {
  return point.measured.exists() ? &number_outputs()[static_cast<std::size_t>(point.measured.output) - 1]
                                 : nullptr;
}

std::optional<std::string> objection_to_test(const Values& point) {
  const Measurement& measured = point.measured;
  const bool has_bound = std::isfinite(measured.least) || std::isfinite(measured.greatest);
  const NumberOutput* output = measured_output(point);
  const Constraint* test = constraint_of(point.test, point.edition);
  if (output == nullptr && (has_bound || (test == nullptr && !std::isnan(measured.z))))
    return "a measurement names no output: write one such as 'measured: {mass_ratio: {value: 1, error: "
           "0.1}}'.";
  if (output != nullptr && !(has_bound && measured.least <= measured.greatest))
    return fmt::format(
        "the measurement of {} bounds nothing, or no value passes it: give it a min under its max.",
        output->name);
  if (output != nullptr && output->member == &Outputs::test_value &&
      (test == nullptr || test->value == nullptr))
    return "test_value is measured, but no test gives it: add one such as 'test: cassini', or measure "
           "another output.";
  return test != nullptr && test->objection != nullptr ? test->objection(point) : std::nullopt;
}

Values as_placed(const Values& point) {
  Values placed = point;
  placed.test = 0;
  placed.measured = {.least = -kInfinity, .greatest = kInfinity, .z = kNaN};
  const Constraint* test = constraint_of(point.test, point.edition);
  if (test != nullptr && test->place != nullptr && applies_to(test, point)) test->place(placed);
  return placed;
}

TestOutcome apply_test(const Values& point, Trial& trial) {
  const Constraint* test = constraint_of(point.test, point.edition);
  const Outputs& out = trial.object.outputs;
  const bool is_truncated = out.caveats > 0 && (out.caveats & kTruncated) != 0;
  const std::optional<Cause> fault = fault_of_solution(out);
  const bool is_unstable =
      !is_truncated && (fault == Cause::unstable_theory || out.history == Fate::unstable);
  if (!is_unstable && !applies_to(test, point)) return {TestResult::not_applicable};
  if (!is_finding(out.status)) return {TestResult::cannot_judge};
  if (!is_unstable && std::abs(std::log1p(point.cosmology.z) - std::log1p(epoch_of_test(point))) > kSameEpoch)
    return {TestResult::other_epoch};

  const auto [compared, least, greatest] = compare(test, point, trial);
  const double value = applies_to(test, point) ? compared.value_or(kNaN) : kNaN;
  if (is_unstable) return {TestResult::ruled_out, value};
  if (is_truncated || lacks_static_field(trial.point, out)) return {TestResult::cannot_judge, value};
  if (fault || value < least || value > greatest) {
    const bool has_excuse = test != nullptr && test->has_excuse != nullptr && test->has_excuse(trial.point);
    return {has_excuse ? TestResult::cannot_judge : TestResult::ruled_out, value};
  }
  return {compared && std::isnan(value) ? TestResult::cannot_judge : TestResult::passed, value};
}

}  // namespace screenmap
