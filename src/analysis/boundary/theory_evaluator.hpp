#pragma once

#include <functional>
#include <optional>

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

  struct Cost {
    std::uint64_t solves = 0;
    std::uint64_t failures = 0;
  };
  /// The cost since the last call. What follows does not depend on what came before.
  Cost restart();

 private:
  const Theories& theories_;
  Predictor solver_;
  std::uint64_t decisive_ = 0;  ///< the member that last settled a question, which is tried first
  Cost cost_;
};

}  // namespace screenmap
