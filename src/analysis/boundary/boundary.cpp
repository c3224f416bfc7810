#include "analysis/boundary/boundary.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "analysis/boundary/ordered_farm.hpp"
#include "analysis/boundary/theory_evaluator.hpp"
#include "campaign/grid/packing.hpp"

namespace screenmap {
namespace {

/// The final width of a bracket: relative, or of the first bracket where the crossing is at zero.
constexpr double kRelativeWidth = 2e-6;
constexpr double kLeastWidth = 1e-13;
constexpr std::size_t kPairsPerTask = 8;

/// A crossing as it travels between ranks.
struct Bracket {
  NeighbourPair pair;
  double value;
  double width;
  std::array<Standing, 2> sides;
  std::uint64_t index;
  TheoryVerdict worse;
};

/// Narrows down the crossings between two neighbours with fresh solves.
class Bisector {
 public:
  Bisector(Campaign campaign, const BoundaryRequest& request)
      : theories_(std::move(campaign), request.scope, {request.results.front().string()}),
        axis_(continuous_axis(theories_, request.scope.along.front(), {request.results.front().string()})),
        along_(*theories_.campaign().schema().find(request.scope.along.front())),
        compared_(request.compared),
        evaluator_(theories_, compared_ == Compared::mechanism) {}

  [[nodiscard]] const Theories& theories() const { return theories_; }

  void bisect(const NeighbourPair& pair, std::vector<Bracket>& found) {
    const Side first{end_value(pair, 0, along_), pair.standing[0]};
    const Side last{end_value(pair, 1, along_), pair.standing[1]};
    // A third status may turn up in between, and then there are two crossings.
    for (std::vector<std::pair<Side, Side>> brackets{{first, last}}; !brackets.empty();) {
      const auto [below, above] = brackets.back();
      brackets.pop_back();
      const double width = above.value - below.value;
      const bool spans_decades =
          below.value * above.value > 0 && width > 3 * std::min(std::abs(below.value), std::abs(above.value));
      const double value = spans_decades ? std::copysign(std::sqrt(below.value * above.value), below.value)
                                         : below.value + width / 2;
      const bool is_narrow =
          width <= kRelativeWidth * std::abs(value) || (!spans_decades && below.value * above.value <= 0 &&
                                                        width <= kLeastWidth * (last.value - first.value));
      const Side middle{value,
                        is_narrow ? Standing{Status::pending, Viable::undefined} : standing_at(pair, value)};
      if (middle.standing.is_unknown()) {
        const bool is_edge_of_solutions =
            below.standing.status != Status::solved || above.standing.status != Status::solved;
        if (compared_ != Compared::mechanism || !is_edge_of_solutions)
          found.push_back(close(pair, value, below, above));
        continue;
      }
      if (middle.standing.differs_from(above.standing, compared_)) brackets.emplace_back(middle, above);
      if (below.standing.differs_from(middle.standing, compared_)) brackets.emplace_back(below, middle);
    }
  }

  [[nodiscard]] BoundaryCrossing crossing(const Bracket& bracket) const {
    Values point = theories_.campaign().independent(bracket.index);
    move(bracket.pair, bracket.value, point);
    theories_.campaign().complete(point);
    return {bracket.index, point, bracket.sides, bracket.width, theories_.objects().reasons(bracket.worse)};
  }

 private:
  struct Side {
    double value;
    Standing standing;
  };

  [[nodiscard]] double end_value(const NeighbourPair& pair, std::size_t end, const Parameter& input) const {
    const Axis& axis = theories_.campaign().axes[axis_];
    return axis.value(axis.column_of(input).value_or(0), theories_.step(axis_, pair.theory.at(end)));
  }

  /// Between two rows of a table, its other columns are interpolated linearly.
  void move(const NeighbourPair& pair, double value, Values& point) const {
    const double first = end_value(pair, 0, along_);
    const double fraction = (value - first) / (end_value(pair, 1, along_) - first);
    for (const Axis::Column& column : theories_.campaign().axes[axis_].columns) {
      const double from = end_value(pair, 0, *column.input);
      const double to = end_value(pair, 1, *column.input);
      if (from != to) point[*column.input] = std::lerp(from, to, fraction);
    }
    point[along_] = value;
  }

  TheoryEvaluator::Answer examine(const NeighbourPair& pair, double value,
                                  const TheoryEvaluator::Question& question) {
    return evaluator_.examine(
        pair.theory[0], [&](Values& point) { move(pair, value, point); }, question);
  }

  Standing standing_at(const NeighbourPair& pair, double value) {
    const TheoryEvaluator::Answer answer = examine(pair, value, {.settling_causes = kEveryCause});
    return compared_ == Compared::verdict
               ? Standing::of(answer.verdict)
               : Standing::of(answer.outputs, theories_.criterion().without, compared_);
  }

  /// Of a theory, all the points are solved on both sides, to tell which of them makes the edge.
  Bracket close(const NeighbourPair& pair, double value, const Side& below, const Side& above) {
    Bracket bracket{pair,
                    value,
                    above.value - below.value,
                    {below.standing, above.standing},
                    theories_.member(pair.theory[0], 0).index,
                    {}};
    if (compared_ != Compared::verdict) return bracket;
    const std::array answers{examine(pair, below.value, {}), examine(pair, above.value, {})};
    for (std::size_t side = 0; side < answers.size(); ++side)
      bracket.sides.at(side).status = answers.at(side).outputs.status;
    const TheoryEvaluator::Answer& worse =
        answers.at(answers[1].verdict.outcome() > answers[0].verdict.outcome() ? 1 : 0);
    bracket.index = worse.index;
    bracket.worse = worse.verdict;
    return bracket;
  }

  Theories theories_;
  std::size_t axis_;
  const Parameter& along_;
  Compared compared_;
  TheoryEvaluator evaluator_;
};

/// What only the master holds.
struct PairSource {
  explicit PairSource(const BoundaryRequest& request)
      : file(request.results),
        theories(file.campaign(), request.scope, {request.results.front().string()}),
        finder(file, theories, request.scope.along.front(), request.compared) {}

  ResultsFile file;
  Theories theories;
  PairFinder finder;
};

}  // namespace

BoundaryTally trace_boundary(Communicator& communicator, const BoundaryRequest& request,
                             const BoundaryListener& listener) {
  std::optional<PairSource> source;
  const auto bisector = std::make_shared<Bisector>(
      unpack_campaign(communicator.share([&] { return pack(source.emplace(request).file.campaign()); })),
      request);
  if (source) listener.begin(bisector->theories());

  BoundaryTally tally;
  const auto next_task = [&]() -> std::optional<Bytes> {
    std::vector<NeighbourPair> pairs;
    while (source && pairs.size() < kPairsPerTask) {
      const std::optional<NeighbourPair> pair = source->finder.next();
      if (!pair) break;
      pairs.push_back(*pair);
    }
    if (pairs.empty()) return std::nullopt;
    tally.pairs += pairs.size();
    return to_bytes<NeighbourPair>(pairs);
  };
  const auto make_work = [&]() -> Work {
    return [own = std::make_shared<Bisector>(bisector->theories().campaign(), request)](const Bytes& task) {
      std::vector<Bracket> found;
      for (const NeighbourPair& pair : from_bytes<NeighbourPair>(task)) own->bisect(pair, found);
      return to_bytes<Bracket>(found);
    };
  };
  farm_in_order(communicator, next_task, make_work, [&](const Bytes& result) {
    for (const Bracket& bracket : from_bytes<Bracket>(result)) listener.crossing(bisector->crossing(bracket));
  });
  if (source) {
    tally.skipped = source->finder.skipped();
    tally.may_differ_in_status = source->finder.may_differ_in_status();
  }
  return tally;
}

}  // namespace screenmap
