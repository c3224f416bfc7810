#include "analysis/boundary/theory_evaluator.hpp"

#include <utility>

#include "analysis/without_profiles.hpp"

namespace screenmap {

TheoryEvaluator::TheoryEvaluator(const Theories& theories, bool with_mechanism)
    : theories_(theories),
      solver_(without_profiles(theories.campaign().settings),
              with_mechanism ? OutputSet{.codes = {&code_output("mechanism")}} : OutputSet{}) {}

TheoryEvaluator::Answer TheoryEvaluator::examine(std::uint64_t theory, const Move& move,
                                                 const Question& question) {
  const std::uint64_t members = theories_.members(theory);
  const bool may_end_early = question.settling_causes != 0 || question.settling_doubts != 0;
  const std::uint64_t first = may_end_early ? decisive_ : 0;
  Answer answer;
  std::optional<Outcome> worst;
  for (std::uint64_t turn = 0; turn < members; ++turn) {
    const std::uint64_t number = (first + turn) % members;
    const auto [index, object] = theories_.member(theory, number);
    if (question.object && question.object != object) continue;
    Values point = theories_.campaign().independent(index);
    move(point);
    theories_.campaign().complete(point);
    const Outputs outputs = solver_.solve(point);
    ++cost_.solves;
    cost_.failures += outputs.status == Status::failed ? 1 : 0;

    const Judgement judgement = judge_point(point, outputs, theories_.criterion());
    answer.verdict.add(judgement, object);
    const std::optional<Outcome> outcome =
        judgement.is_of_other_epoch ? std::nullopt : std::optional(judgement.outcome());
    if (turn == 0 || outcome > worst) {
      worst = outcome;
      answer.index = index;
      answer.outputs = outputs;
    }
    if ((judgement.causes & question.settling_causes) != 0 ||
        (judgement.doubts & question.settling_doubts) != 0) {
      decisive_ = number;
      break;
    }
  }
  return answer;
}

TheoryEvaluator::Cost TheoryEvaluator::restart() {
  decisive_ = 0;
  return std::exchange(cost_, {});
}

}  // namespace screenmap
