#include "analysis/boundary/boundary.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>

#include "analysis/boundary/ordered_farm.hpp"
#include "analysis/boundary/theory_evaluator.hpp"
#include "campaign/grid/packing.hpp"

namespace screenmap {
namespace {

constexpr std::size_t kPairsPerTask = 8;

/// A crossing as it travels between ranks.
struct FoundCrossing {
  NeighbourPair pair;
  double value;
  Bracket bracket;
  Closure closure;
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

  void bisect(const NeighbourPair& pair, std::vector<FoundCrossing>& found) {
    const Side first{end_value(pair, 0, along_), pair.standing[0]};
    const Side last{end_value(pair, 1, along_), pair.standing[1]};
    const Bracket whole{first.value, last.value};
    // A third status may turn up in between, and then there are two crossings.
    for (std::vector<Search> searches{{first, last, {}}}; !searches.empty();) {
      const Search search = searches.back();
      searches.pop_back();
      const auto& [below, above, unknown] = search;
      const std::optional<double> value = search.next_trial(whole);
      if (!value) {
        const bool is_edge_of_solutions =
            below.standing.status != Status::solved || above.standing.status != Status::solved;
        if (compared_ != Compared::mechanism || !is_edge_of_solutions)
          found.push_back(close(pair, whole, below, above));
        continue;
      }
      const Side middle{*value, standing_at(pair, *value)};
      if (middle.standing.is_unknown()) {
        const Bracket so_far = unknown.value_or(Bracket{*value, *value});
        searches.push_back(
            {below, above, Bracket{std::min(so_far.low, *value), std::max(so_far.high, *value)}});
        continue;
      }
      const bool is_unknown_above = unknown && unknown->low > *value;
      if (middle.standing.differs_from(above.standing, compared_))
        searches.push_back({middle, above, is_unknown_above ? unknown : std::nullopt});
      if (below.standing.differs_from(middle.standing, compared_))
        searches.push_back({below, middle, is_unknown_above ? std::nullopt : unknown});
    }
  }

  [[nodiscard]] BoundaryCrossing crossing(const FoundCrossing& closed) const {
    Values point = theories_.campaign().independent(closed.index);
    move(closed.pair, closed.value, point);
    theories_.campaign().complete(point);
    return {closed.index,   point,          closed.sides,
            closed.bracket, closed.closure, theories_.objects().reasons(closed.worse)};
  }

 private:
  struct Side {
    double value;
    Standing standing;
  };

  /// Two sides that differ.
  struct Search {
    Side below;
    Side above;
    std::optional<Bracket> unknown;  ///< spans the trials between them that gave no answer

    /// The crossing may lie on either side of the trials without an answer, so the wider side is tried next.
    [[nodiscard]] std::optional<double> next_trial(const Bracket& whole) const {
      const auto trial_in = [&](const Bracket& part) {
        return part.is_narrow() || part.is_at_zero(whole) ? std::nullopt : std::optional(part.middle(whole));
      };
      const std::optional<double> trial = trial_in({below.value, above.value});
      if (!trial || !unknown) return trial;
      std::array parts{Bracket{below.value, unknown->low}, Bracket{unknown->high, above.value}};
      if (parts[0].width() < parts[1].width()) std::swap(parts[0], parts[1]);
      return trial_in(parts[0]) ? trial_in(parts[0]) : trial_in(parts[1]);
    }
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
  FoundCrossing close(const NeighbourPair& pair, const Bracket& whole, const Side& below, const Side& above) {
    const Bracket bracket{below.value, above.value};
    Closure closure = bracket.is_narrow() ? Closure::narrow : Closure::wide;
    if (bracket.is_at_zero(whole)) closure = Closure::at_zero;
    FoundCrossing closed{pair,
                         bracket.holds(0) ? 0 : bracket.middle(whole),
                         bracket,
                         closure,
                         {below.standing, above.standing},
                         theories_.member(pair.theory[0], 0).index,
                         {}};
    if (compared_ != Compared::verdict) return closed;
    const std::array answers{examine(pair, below.value, {}), examine(pair, above.value, {})};
    for (std::size_t side = 0; side < answers.size(); ++side)
      closed.sides.at(side).status = answers.at(side).outputs.status;
    const TheoryEvaluator::Answer& worse =
        answers.at(answers[1].verdict.outcome() > answers[0].verdict.outcome() ? 1 : 0);
    closed.index = worse.index;
    closed.worse = worse.verdict;
    return closed;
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
      std::vector<FoundCrossing> found;
      for (const NeighbourPair& pair : from_bytes<NeighbourPair>(task)) own->bisect(pair, found);
      return to_bytes<FoundCrossing>(found);
    };
  };
  farm_in_order(communicator, next_task, make_work, [&](const Bytes& result) {
    for (const FoundCrossing& closed : from_bytes<FoundCrossing>(result))
      listener.crossing(bisector->crossing(closed));
  });
  if (source) {
    tally.skipped = source->finder.skipped();
    tally.may_differ_in_status = source->finder.may_differ_in_status();
  }
  return tally;
}

}  // namespace screenmap
