#include "physics/passing.hpp"

#include "physics/classify.hpp"

namespace screenmap {
namespace {

Viable viability(const Values& point, const Outputs& outputs) {
  if (outputs.test_result == TestResult::passed) return Viable::yes;
  if (outputs.test_result == TestResult::ruled_out) return Viable::no;
  if (outputs.test_result != TestResult::undefined || !is_finding(outputs.status)) return Viable::undefined;
  const bool has_bad_past = outputs.history == Fate::folded || outputs.history == Fate::unstable;
  if (!has_bad_past && lacks_static_field(point, outputs)) return Viable::undefined;
  // Shells that have stopped, or that only gave thresholds, leave no profile to hold to the limits. Without
  // limits, it does not matter that a probe beyond a void's ridge encloses no mass.
  const bool has_limits = std::isfinite(point.limits.max_force_ratio) || std::isfinite(point.limits.max_slip);
  if (point.seed.is_evolved && (outputs.history != Fate::survives || !has_limits))
    return fault_of_solution(outputs) ? Viable::no : Viable::yes;
  // A probe that encloses no mass has no Newtonian force to compare with.
  const bool has_ratios = !std::isnan(outputs.force_ratio) && !std::isnan(outputs.slip);
  return has_ratios && causes_of(point.limits, outputs) == 0 ? Viable::yes : Viable::no;
}

}  // namespace

bool lacks_static_field(const Values& point, const Outputs& outputs) {
  return outputs.branch_end == BranchEnd::no_background &&
         (is_massless_in_surroundings(point) || has_potential_without_minimum(point));
}

std::optional<Cause> fault_of_solution(const Outputs& outputs) {
  if (!is_finding(outputs.status)) return std::nullopt;
  if (outputs.status == Status::no_solution) return Cause::no_solution;
  if (outputs.status != Status::solved || outputs.history == Fate::unstable) return Cause::unstable_theory;
  if (outputs.history == Fate::folded) return Cause::earlier_fold;
  if (outputs.min_Z_radial <= 0 || outputs.min_Z_angular <= 0) return Cause::unstable_solution;
  return std::nullopt;
}

std::uint8_t causes_of(const Limits& limits, const Outputs& outputs) {
  if (const std::optional<Cause> fault = fault_of_solution(outputs)) return bit_of(*fault);
  if (outputs.test_result != TestResult::undefined)
    return outputs.test_result == TestResult::ruled_out ? bit_of(Cause::test) : 0;
  return (std::abs(outputs.force_ratio) > limits.max_force_ratio ? bit_of(Cause::force_limit) : 0) |
         (std::abs(outputs.slip) > limits.max_slip ? bit_of(Cause::slip_limit) : 0);
}

void decide(const Values& point, Outputs& outputs) {
  outputs.viable = viability(point, outputs);
  if (outputs.viable != Viable::undefined)
    outputs.causes = static_cast<std::int8_t>(causes_of(point.limits, outputs));
}

}  // namespace screenmap
