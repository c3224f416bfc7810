#include "analysis/boundary/neighbours.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/verdicts.hpp"

namespace screenmap {

Standing Standing::of(const TheoryVerdict& verdict) {
  if (verdict.outcome() == Outcome::undecided)
    return {verdict.is_unknown() ? Status::failed : Status::solved, Viable::undefined};
  return {Status::solved, verdict.outcome() == Outcome::viable ? Viable::yes : Viable::no};
}

Standing Standing::of(const Outputs& point, std::uint8_t without, Compared compared) {
  if (left_out_for(point.caveats, without) == 0)
    return {point.status, point.viable, point.mechanism, point.caveats};
  return {compared == Compared::viable ? point.status : Status::pending, Viable::undefined};
}

bool Standing::differs_from(const Standing& other, Compared compared) const {
  if (compared == Compared::status) return status != other.status;
  if (compared == Compared::mechanism) return mechanism != other.mechanism;
  if (compared == Compared::verdict) return viable != other.viable;
  return (viable == Viable::yes) != (other.viable == Viable::yes);
}

PairFinder::PairFinder(const ResultsFile& file, const Theories& theories, std::string_view along,
                       Compared compared)
    : theories_(theories),
      axis_index_(continuous_axis(theories, along, {file.path().string()})),
      axis_(theories.campaign().axes[axis_index_]),
      partition_(theories.partition(axis_index_)),
      column_(axis_.column_of(*file.campaign().schema().find(along)).value_or(0)),
      compared_(compared),
      position_(partition_.groups()) {
  if (compared == Compared::verdict) {
    verdicts_.reserve(theories.size());
    read_verdicts(file, theories, [&](std::uint64_t, const TheoryVerdict& verdict) {
      verdicts_.push_back(Standing::of(verdict));
    });
  } else {
    if (compared == Compared::mechanism)
      file.require(std::to_array<std::string_view>({"mechanism"}), "--of mechanism");
    points_.emplace(
        Lines(file, axis_along(file, along), {"status", "viable", "mechanism", "caveats"}, {}, kMostPoints));
  }
  if (axis_.kind == AxisKind::range) return;
  // The neighbours in a table are the rows with the same labels, choices and source, in order of the value.
  order_.resize(partition_.groups());
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, [&](std::uint64_t a, std::uint64_t b) {
    const std::strong_ordering family = compare_families(a, b);
    return std::is_neq(family) ? std::is_lt(family) : value(a) < value(b);
  });
}

bool PairFinder::next_line() {
  if (lines_begun_ == theories_.size() / partition_.groups()) return false;
  ++lines_begun_;
  return !points_ ||
         points_->next([&](std::uint64_t index) { return theories_.slice().holds(index, axis_index_); });
}

std::uint64_t PairFinder::theory(std::uint64_t group) const {
  const std::uint64_t stride = theories_.stride(axis_index_);
  const std::uint64_t line = lines_begun_ - 1;
  return (line / stride * partition_.groups() + group) * stride + line % stride;
}

Standing PairFinder::standing(std::uint64_t group) const {
  if (!points_) return verdicts_[theory(group)];
  const auto code = [&](std::size_t column) { return points_->code(column, partition_.step(group, 0)); };
  const Outputs point{.status = Status{code(0)},
                      .mechanism = Mechanism{code(2)},
                      .viable = Viable{code(1)},
                      .caveats = code(3)};
  return Standing::of(point, theories_.criterion().without, compared_);
}

double PairFinder::value(std::uint64_t group) const {
  return axis_.value(column_, partition_.step(group, 0));
}

std::strong_ordering PairFinder::compare_families(std::uint64_t group, std::uint64_t other) const {
  const std::uint64_t a = partition_.step(group, 0);
  const std::uint64_t b = partition_.step(other, 0);
  for (const Label& label : axis_.labels) {
    if (label.values[a] != label.values[b]) return label.values[a] <=> label.values[b];
  }
  for (std::size_t column = 0; column < axis_.columns.size(); ++column) {
    const double one = axis_.value(column, a);
    const double two = axis_.value(column, b);
    if (axis_.columns[column].input->is_discrete() && std::islessgreater(one, two))
      return one < two ? std::strong_ordering::less : std::strong_ordering::greater;
  }
  return axis_.sources.empty() ? std::strong_ordering::equal
                               : axis_.sources[a].name() <=> axis_.sources[b].name();
}

std::optional<NeighbourPair> PairFinder::next() {
  while (true) {
    if (++position_ >= partition_.groups()) {
      if (!next_line()) return std::nullopt;
      position_ = 1;
    }
    std::array<std::uint64_t, 2> groups{position_ - 1, position_};
    if (!order_.empty()) groups = {order_[groups[0]], order_[groups[1]]};
    const Standing one = standing(groups[0]);
    const Standing other = standing(groups[1]);
    const bool is_skipped = one.is_unknown() || other.is_unknown();
    if (!is_skipped && !one.differs_from(other, compared_)) {
      // A verdict does not keep the statuses of its points, but all those of a viable theory are solved.
      may_differ_in_status_ =
          may_differ_in_status_ ||
          (compared_ == Compared::verdict ? one.viable != Viable::yes : one.status != other.status);
      continue;
    }
    if (std::is_neq(compare_families(groups[0], groups[1]))) continue;
    if (is_skipped) {
      ++skipped_;
      continue;
    }
    const double rise = value(groups[1]) - value(groups[0]);
    if (rise < 0) std::swap(groups[0], groups[1]);
    if (rise != 0 && std::isfinite(rise))
      return NeighbourPair{{theory(groups[0]), theory(groups[1])},
                           {standing(groups[0]), standing(groups[1])}};
  }
}

}  // namespace screenmap
