#include "analysis/boundary/theory_evaluator.hpp"

#include <utility>

#include "analysis/without_profiles.hpp"

namespace screenmap {

TheoryEvaluator::TheoryEvaluator(const Theories& theories, bool with_mechanism)
    : theories_(theories),
      solver_(without_profiles(theories.campaign().settings),
              with_mechanism ? OutputSet{.codes = {&code_output("mechanism")}} : OutputSet{}) {}

Values TheoryEvaluator::moved(std::uint64_t index, const Move& move) const {
  Values point = theories_.campaign().independent(index);
  move(point);
  theories_.campaign().complete(point);
  return point;
}

TheoryVerdict TheoryEvaluator::go_through(
    std::uint64_t theory, const Question& question,
    const std::function<JudgedPoints::Judged(std::uint64_t index)>& judge_member) {
  const std::uint64_t members = theories_.members(theory);
  const bool may_end_early = question.settling_causes != 0 || question.settling_doubts != 0;
  const std::uint64_t first = may_end_early ? decisive_ : 0;
  TheoryVerdict verdict;
  for (std::uint64_t turn = 0; turn < members; ++turn) {
    const std::uint64_t number = (first + turn) % members;
    const auto [index, object] = theories_.member(theory, number);
    if (question.object && question.object != object) continue;
    const auto [judgement, status] = judge_member(index);
    cost_.failures += status == Status::failed ? 1 : 0;
    verdict.add(judgement, object);
    if ((judgement.causes & question.settling_causes) != 0 ||
        (judgement.doubts & question.settling_doubts) != 0) {
      decisive_ = number;
      break;
    }
  }
  return verdict;
}

TheoryEvaluator::Answer TheoryEvaluator::examine(std::uint64_t theory, const Move& move,
                                                 const Question& question) {
  Answer answer;
  std::optional<Outcome> worst;
  bool is_first = true;
  answer.verdict = go_through(theory, question, [&](std::uint64_t index) {
    const Values point = moved(index, move);
    const Outputs outputs = solver_.solve(point);
    ++cost_.solves;
    const Judgement judgement = judge_point(point, outputs, theories_.criterion());
    const std::optional<Outcome> outcome =
        judgement.is_of_other_epoch ? std::nullopt : std::optional(judgement.outcome());
    if (std::exchange(is_first, false) || outcome > worst) {
      worst = outcome;
      answer.index = index;
      answer.outputs = outputs;
    }
    return JudgedPoints::Judged{judgement, outputs.status};
  });
  return answer;
}

TheoryVerdict TheoryEvaluator::judge(std::uint64_t theory, const Move& move, const Question& question,
                                     const std::array<double, 2>& position, JudgedPoints& known) {
  return go_through(theory, question, [&](std::uint64_t index) {
    if (const auto judged = known.find({index, position})) return *judged;
    const Values point = moved(index, move);
    const Outputs outputs = solver_.solve(point);
    ++cost_.solves;
    const JudgedPoints::Judged judged{judge_point(point, outputs, theories_.criterion()), outputs.status};
    known.add({index, position}, judged);
    return judged;
  });
}

TheoryEvaluator::Cost TheoryEvaluator::restart() {
  decisive_ = 0;
  return std::exchange(cost_, {});
}

}  // namespace screenmap
