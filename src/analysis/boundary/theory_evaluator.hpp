#pragma once

#include <functional>
#include <optional>

#include "analysis/boundary/judged_points.hpp"
#include "judging/theories.hpp"
#include "predict/predictor.hpp"

namespace screenmap {

/// Judges theories that lie between those of a campaign, with fresh solves.
class TheoryEvaluator {
 public:
  /// Changes what the axes have set. Links and the theory are followed afterwards.
  using Move = std::function<void(Values&)>;

  struct Question {
    std::optional<std::size_t> object;  ///< only its points are solved
    /// The rest are not solved once a point has one of these causes, or one of these doubts.
    std::uint8_t settling_causes = 0;
    std::uint16_t settling_doubts = 0;
  };

  struct Answer {
    TheoryVerdict verdict;
    /// The first point that rules the theory out; else the first in doubt; else the first.
    std::uint64_t index = 0;
    Outputs outputs;
  };

  /// It finds what a verdict needs, and the mechanism only if that is asked for.
  TheoryEvaluator(const Theories& theories, bool with_mechanism);

  [[nodiscard]] Answer examine(std::uint64_t theory, const Move& move, const Question& question);

  /// The verdict alone, for a `move` to a `position` in a plane. What is `known` is not solved again.
  [[nodiscard]] TheoryVerdict judge(std::uint64_t theory, const Move& move, const Question& question,
                                    const std::array<double, 2>& position, JudgedPoints& known);

  struct Cost {
    std::uint64_t solves = 0;
    std::uint64_t failures = 0;
  };
  /// The cost since the last call. The points that are asked about next do not depend on those before.
  Cost restart();

 private:
  /// Adds up what `judge_member` says of each point of a theory, until the question is settled.
  TheoryVerdict go_through(std::uint64_t theory, const Question& question,
                           const std::function<JudgedPoints::Judged(std::uint64_t index)>& judge_member);
  [[nodiscard]] Values moved(std::uint64_t index, const Move& move) const;

  const Theories& theories_;
  Predictor solver_;
  std::uint64_t decisive_ = 0;  ///< the member that last settled a question, which is tried first
  Cost cost_;
};

}  // namespace screenmap
