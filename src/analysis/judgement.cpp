#include "screenmap/analysis/judgement.hpp"

#include <algorithm>
#include <cmath>

namespace screenmap {
namespace {

Judgement because(Cause cause) { return {.causes = bit_of(cause)}; }
Judgement in_doubt(Doubt doubt) { return {.doubts = bit_of(doubt)}; }

/// Why a point that has a solution is not viable.
Judgement fault_of_solution(const Point& point, const Outputs& outputs) {
  static const double default_limit = Point().max_force_ratio;
  if (outputs.history == Fate::unstable) return because(Cause::unstable_theory);
  if (outputs.history == Fate::folded) return because(Cause::earlier_fold);
  if (outputs.min_Z_radial <= 0 || outputs.min_Z_angular <= 0) return because(Cause::unstable_solution);
  if (outputs.test_result == TestResult::ruled_out) return because(Cause::test);
  Judgement judgement;
  if (std::abs(outputs.force_ratio) > point.max_force_ratio) judgement.causes |= bit_of(Cause::force_limit);
  if (std::abs(outputs.slip) > point.max_slip) judgement.causes |= bit_of(Cause::slip_limit);
  judgement.is_void_at_default_limit = judgement.causes == bit_of(Cause::force_limit) && point.delta_c < 0 &&
                                       point.max_force_ratio == default_limit;
  // Otherwise the probe encloses no mass, and has no Newtonian force to compare with.
  return judgement.causes != 0 ? judgement : in_doubt(Doubt::undefined_force);
}

}  // namespace

Judgement judge_point(const Point& point, const Outputs& outputs, Criterion criterion) {
  if (outputs.status == Status::pending) return in_doubt(Doubt::pending);

  if (outputs.test_result == TestResult::other_epoch) return {.is_of_other_epoch = true};
  if (outputs.status == Status::failed) return in_doubt(Doubt::failed);
  if (outputs.status == Status::out_of_range) return in_doubt(Doubt::out_of_range);
  if (outputs.status == Status::invalid) return in_doubt(Doubt::invalid);
  if (outputs.caveats > 0 && (outputs.caveats & kTruncated) != 0) return in_doubt(Doubt::truncated);
  if (outputs.test_result == TestResult::cannot_judge) return in_doubt(Doubt::cannot_judge);
  if (outputs.status == Status::no_solution) return because(Cause::no_solution);
  if (outputs.status != Status::solved) return because(Cause::unstable_theory);
  if (criterion == Criterion::solved || outputs.viable == Viable::yes) return {};
  return fault_of_solution(point, outputs);
}

void TheoryVerdict::add(const Judgement& judgement, std::size_t object, std::int8_t caveats) {
  (judgement.is_of_other_epoch ? skipped_objects_ : seen_objects_) |= 1U << object;
  if (judgement.is_of_other_epoch) return;
  if (judgement.doubts == bit_of(Doubt::cannot_judge)) unable_objects_ |= 1U << object;
  causes_.at(judgement.causes == bit_of(Cause::unstable_theory) ? 0 : object) |= judgement.causes;
  doubts_ |= judgement.doubts;
  caveats_ |= static_cast<std::uint8_t>(std::max<std::int8_t>(caveats, 0));
  if (judgement.causes != 0)
    (judgement.is_void_at_default_limit ? has_void_at_default_limit_ : has_other_cause_) = true;
}

std::uint8_t TheoryVerdict::doubts() const {
  return doubts_ | (unjudged_objects() != 0 ? bit_of(Doubt::cannot_judge) : 0);
}

Outcome TheoryVerdict::outcome() const {
  if (has_void_at_default_limit_ || has_other_cause_) return Outcome::ruled_out;
  return doubts() != 0 ? Outcome::undecided : Outcome::viable;
}

bool TheoryVerdict::is_unknown() const {
  return outcome() == Outcome::undecided && (doubts_ & (bit_of(Doubt::pending) | bit_of(Doubt::failed))) != 0;
}

}  // namespace screenmap
