#include "judging/grouping.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <unordered_map>

#include "judging/axis_columns.hpp"

namespace screenmap {
namespace {

using Columns = std::vector<AxisColumn>;

Columns operator+(Columns some, const Columns& others) {
  some.insert(some.end(), others.begin(), others.end());
  return some;
}

/// The columns of an axis that change along it, by what they describe.
struct ColumnsByRole {
  explicit ColumnsByRole(const Axis& of)
      : axis(of),
        all(columns_where(AxisColumn::all_of(of), std::mem_fn(&AxisColumn::varies))),
        labels(columns_where(all, std::mem_fn(&AxisColumn::is_label))),
        constants(playing(Role::constant)),
        coefficients(playing(Role::coefficient)),
        backgrounds(playing(Role::background)),
        epochs(playing(Role::epoch)),
        objects(playing(Role::object)) {}

  [[nodiscard]] Columns playing(Role role) const {
    return columns_where(all, [&](const AxisColumn& column) { return column.plays(role); });
  }
  [[nodiscard]] Columns of_theory() const { return constants + coefficients; }
  [[nodiscard]] Columns of_trial() const { return objects + epochs; }

  const Axis& axis;
  Columns all, labels, constants, coefficients, backgrounds, epochs, objects;
};

Partition group_by(const Axis& axis, const Columns& shared) {
  if (shared.empty()) return Partition::together(axis.size);
  if (axis.kind == AxisKind::sobol) return Partition::apart(axis.size);
  std::unordered_map<std::string, std::size_t> numbers;
  std::vector<std::vector<std::uint64_t>> groups;
  for (std::uint64_t step = 0; step < axis.size; ++step) {
    const auto [entry, is_new] = numbers.try_emplace(key_of(shared, step), groups.size());
    if (is_new) groups.emplace_back();
    groups[entry->second].push_back(step);
  }
  return Partition(groups);
}

std::set<std::string> keys_in(const Partition& partition, std::uint64_t group, const Columns& columns) {
  std::set<std::string> keys;
  for (std::uint64_t member = 0; member < partition.size(group); ++member)
    keys.insert(key_of(columns, partition.step(group, member)));
  return keys;
}

/// Whether every group holds the same values of `columns`.
bool is_crossed(const Partition& partition, const Columns& columns) {
  const std::set<std::string> first = keys_in(partition, 0, columns);
  for (std::uint64_t group = 1; group < partition.groups(); ++group) {
    if (keys_in(partition, group, columns) != first) return false;
  }
  return true;
}

/// The rows of a table as histories, whose coefficients change with z and which only their labels and
/// constants tell apart. Nothing if a history would come to one redshift twice.
std::optional<Partition> group_histories(const ColumnsByRole& by_role, const Columns& also_shared) {
  const Partition partition = group_by(by_role.axis, by_role.labels + by_role.constants + also_shared);
  for (std::uint64_t group = 0; group < partition.groups(); ++group) {
    if (keys_in(partition, group, by_role.of_trial()).size() < partition.size(group)) return std::nullopt;
  }
  return partition;
}

/// A theory's input that follows an object's or an epoch's makes every step another theory.
const Link* dragged_theory(const Campaign& campaign, const Columns& of_trial) {
  const auto found = std::ranges::find_if(campaign.links, [&](const Link& link) {
    const Role role = link.target->role();
    return (role == Role::constant || role == Role::coefficient) &&
           std::ranges::count(of_trial, &campaign.origin_of(*link.target), &AxisColumn::input) > 0;
  });
  return found != campaign.links.end() ? &*found : nullptr;
}

/// The names for `--over` that join an axis's objects and epochs, and nothing else.
std::vector<std::string> names_of_trials(const ColumnsByRole& by_role) {
  if (by_role.of_theory().empty() && !by_role.of_trial().empty()) return {by_role.axis.name};
  std::vector<std::string> names;
  for (const Columns* columns : {&by_role.objects, &by_role.epochs}) {
    if (!columns->empty()) names.emplace_back(columns->front().name());
  }
  return names;
}

}  // namespace

std::optional<Partition> group_by_default(const Campaign& campaign, const Axis& axis) {
  const ColumnsByRole by_role(axis);
  const Columns of_trial = by_role.of_trial();
  const Columns of_theory = by_role.of_theory();
  if (of_trial.empty()) return Partition::apart(axis.size);
  if (dragged_theory(campaign, of_trial) != nullptr) return std::nullopt;
  if (of_theory.empty()) return Partition::together(axis.size);

  if (axis.kind == AxisKind::table) {
    // Without labels or a background, a column of z could as well give each theory an epoch of its own.
    const bool may_be_histories = by_role.objects.empty() && !by_role.coefficients.empty() &&
                                  !(by_role.labels + by_role.backgrounds).empty();
    std::optional<Partition> histories = may_be_histories ? group_histories(by_role, {}) : std::nullopt;
    if (histories && histories->joins()) return histories;
    if (Partition by_values = group_by(axis, of_theory); is_crossed(by_values, of_trial)) return by_values;
  }
  return std::nullopt;
}

void ask_for_over(const Campaign& campaign, std::span<const Axis* const> axes, std::vector<std::string> over,
                  const Place& place) {
  std::erase(over, kOverAll);
  std::vector<const Axis*> in_doubt;
  for (const Axis* axis : axes) {
    if (group_by_default(campaign, *axis)) {
      std::ranges::copy(names_of_trials(ColumnsByRole(*axis)), std::back_inserter(over));
    } else {
      in_doubt.push_back(axis);
    }
  }
  const auto option_with = [&](const std::vector<std::string>& more) {
    std::vector<std::string> names = over;
    names.insert(names.end(), more.begin(), more.end());
    return names.empty() ? std::string(kOverNone) : fmt::format("{}", fmt::join(names, ","));
  };
  std::vector<std::string> whole_axes;
  std::ranges::transform(in_doubt, std::back_inserter(whole_axes), &Axis::name);

  const Axis& axis = *in_doubt.front();
  const ColumnsByRole by_role(axis);
  const Columns of_theory = by_role.of_theory();
  const Columns of_trial = by_role.of_trial();
  const Link* link = dragged_theory(campaign, of_trial);
  const bool is_table = axis.kind == AxisKind::table;
  const bool is_weighted = axis.column_of(parameter("weight")).has_value();
  const std::string_view step = axis.kind == AxisKind::sobol || is_weighted ? "sample"
                                : is_table                                  ? "row"
                                                                            : "value";
  std::string text = fmt::format(
      "{0} changes together with {1}, so it is not clear which points are one theory. To judge each {2} "
      "alone, use --over {3}. To require all {2}s to pass, use --over {4}.",
      link != nullptr ? campaign.origin_of(*link->target).name : of_trial.front().name(),
      link != nullptr ? link->target->name : of_theory.front().name(), step, option_with({}),
      option_with(whole_axes));
  if (is_table && link == nullptr && by_role.epochs.empty() &&
      group_by(axis, of_theory).groups() < group_by(axis, of_theory + of_trial).groups()) {
    text += fmt::format(" To make one theory of the {}s with the same {}, use --over {}.", step,
                        of_theory.size() == 1 ? of_theory.front().name() : "inputs of the theory",
                        option_with(names_of_trials(by_role)));
  }
  refuse(place, text);
}

Partition group_over(const Axis& axis, const std::vector<std::string>& names, const Place& place) {
  const auto is_named = [&](const AxisColumn& column) {
    return std::ranges::count(names, column.name()) > 0;
  };
  const Columns named = columns_where(AxisColumn::all_of(axis), is_named);
  if (std::ranges::count(names, axis.name) > 0) return Partition::together(axis.size);
  if (named.empty()) return Partition::apart(axis.size);

  const ColumnsByRole by_role(axis);
  const bool spans_epochs = std::ranges::any_of(by_role.epochs, is_named);
  const bool names_label = std::ranges::any_of(by_role.labels, is_named);
  const bool spans_objects =
      std::ranges::any_of(by_role.objects, is_named) || (names_label && !by_role.objects.empty());
  if (std::ranges::any_of(by_role.of_theory(), is_named) || (names_label && by_role.objects.empty()))
    return Partition::together(axis.size);
  if (!spans_epochs && !spans_objects)
    return group_by(axis,
                    columns_where(by_role.all, [&](const AxisColumn& column) { return !is_named(column); }));
  // An object of a table is its whole row, with its redshift.
  if (spans_objects && by_role.of_theory().empty()) return Partition::together(axis.size);

  const Columns kept = spans_objects ? (spans_epochs ? Columns{} : by_role.epochs) : by_role.objects;
  Partition by_values = group_by(axis, by_role.of_theory() + kept);
  if (!spans_epochs || by_role.coefficients.empty() || axis.kind != AxisKind::table) return by_values;
  const std::optional<Partition> histories = group_histories(by_role, kept);
  if (histories && histories->joins() && !spans_objects) return *histories;
  if (is_crossed(by_values, by_role.epochs)) return by_values;
  if (histories && histories->joins()) return *histories;
  refuse(place, fmt::format("nothing in {0} says which rows are one theory at several redshifts. Give them a "
                            "shared label_* column and no other label, or write --over {0} if all of them "
                            "are one theory.",
                            axis.name));
}

}  // namespace screenmap
