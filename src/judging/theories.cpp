#include "judging/theories.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace screenmap {
namespace {

void check_over(const Campaign& campaign, const Scope& scope, const Place& place) {
  for (const std::string& name : scope.over) {
    if (name == kOverNone && scope.over.size() > 1)
      refuse({}, fmt::format("--over {} stands alone: leave it out, or leave out the other names.", name));
    if (name != kOverNone && name != kOverAll && !find_column(campaign, name) &&
        std::ranges::count(campaign.axes, name, &Axis::name) == 0)
      refuse_unknown_column(campaign, "--over", name, place);
  }
}

bool is_among(const Axis& axis, const std::vector<std::string>& names) {
  return std::ranges::count(names, axis.name) > 0 ||
         std::ranges::any_of(AxisColumn::all_of(axis), [&](const AxisColumn& column) {
           return std::ranges::count(names, column.name()) > 0;
         });
}

bool is_left_to_default(const Axis& axis, const Scope& scope) {
  return std::ranges::count(scope.over, kOverAll) > 0 && !is_among(axis, scope.over) &&
         !is_among(axis, scope.along);
}

Partition partition_of(const Campaign& campaign, const Axis& axis, const Scope& scope, const Place& place) {
  if (is_among(axis, scope.along) && is_among(axis, scope.over)) {
    refuse(place, fmt::format("--along and --over both name the axis {}: leave it out of one.", axis.name));
  }
  if (is_among(axis, scope.over)) return group_over(axis, scope.over, place);
  if (!is_left_to_default(axis, scope)) return Partition::apart(axis.size);
  if (std::optional<Partition> partition = group_by_default(campaign, axis)) return std::move(*partition);
  std::vector<const Axis*> axes;
  for (const Axis& each : campaign.axes) {
    if (is_left_to_default(each, scope)) axes.push_back(&each);
  }
  ask_for_over(campaign, axes, scope.over, place);
}

/// The part of a partition that a slice keeps.
Partition sliced(const Partition& partition, const Slice& slice, std::size_t axis) {
  if (slice.steps(axis).empty()) return partition;
  std::vector<std::vector<std::uint64_t>> groups;
  for (std::uint64_t group = 0; group < partition.groups(); ++group) {
    std::vector<std::uint64_t> steps;
    for (std::uint64_t member = 0; member < partition.size(group); ++member) {
      if (slice.keeps(axis, partition.step(group, member))) steps.push_back(partition.step(group, member));
    }
    if (!steps.empty()) groups.push_back(std::move(steps));
  }
  return Partition(groups);
}

}  // namespace

Theories::Theories(Campaign campaign, const Scope& scope, const Place& place)
    : campaign_(std::move(campaign)),
      criterion_(scope.criterion),
      objects_(campaign_, scope.along),
      slice_(campaign_, scope.at, place),
      strides_(campaign_.axes.size()) {
  check_over(campaign_, scope, place);
  for (std::size_t axis = 0; axis < campaign_.axes.size(); ++axis)
    partitions_.push_back(sliced(partition_of(campaign_, campaign_.axes[axis], scope, place), slice_, axis));
  for (std::size_t axis = partitions_.size(); axis-- > 0;) {
    strides_[axis] = size_;
    size_ *= partitions_[axis].groups();
  }
  for (std::size_t axis = 0; axis < partitions_.size(); ++axis) describe(axis);
}

void Theories::describe(std::size_t axis) {
  const Partition& partition = partitions_[axis];
  const bool is_table = campaign_.axes[axis].kind == AxisKind::table;
  const auto is_spanned = [&](const AxisColumn& column) {
    for (std::uint64_t group = 0; partition.joins() && group < partition.groups(); ++group) {
      for (std::uint64_t member = 1; member < partition.size(group); ++member) {
        if (!column.is_same_at(partition.step(group, 0), partition.step(group, member))) return true;
      }
    }
    return false;
  };
  std::vector<AxisColumn> spanned;
  for (const AxisColumn& column : AxisColumn::all_of(campaign_.axes[axis])) {
    if (is_spanned(column)) {
      spanned.push_back(column);
    } else if (partition.groups() > 1 && (column.varies() || column.plays(Role::weight))) {
      traits_.push_back({axis, column});
    }
  }
  if (spanned.empty()) return;
  const auto has = [&](Role role) {
    return std::ranges::any_of(spanned, [&](const AxisColumn& column) { return column.plays(role); });
  };
  std::string noun = is_table ? "row of " + campaign_.axes[axis].name : std::string(spanned.front().name());
  if (has(Role::epoch)) noun = "z";
  if (has(Role::object) && (is_table || spanned.size() > 1)) noun = "object";
  if (std::ranges::count(spanned, "test", &AxisColumn::name) > 0) noun = "test";
  if (std::ranges::count(spanned_, noun) == 0) spanned_.push_back(noun);
}

std::uint64_t Theories::members(std::uint64_t theory, std::size_t axes) const {
  std::uint64_t count = 1;
  for (std::size_t axis = 0; axis < std::min(axes, partitions_.size()); ++axis)
    count *= partitions_[axis].size(group(axis, theory));
  return count;
}

Theories::Member Theories::member(std::uint64_t theory, std::uint64_t number, std::size_t axes) const {
  Member found;
  for (std::size_t axis = std::min(axes, partitions_.size()); axis-- > 0;) {
    const std::uint64_t own = group(axis, theory);
    const std::uint64_t size = partitions_[axis].size(own);
    const std::uint64_t step = partitions_[axis].step(own, number % size);
    number /= size;
    found.index += step * campaign_.stride(axis);
    found.object += objects_.part(axis, step);
  }
  return found;
}

}  // namespace screenmap
