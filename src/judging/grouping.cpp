#include "judging/grouping.hpp"

#include <fmt/format.h>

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

[[noreturn]] void ask_for_over(const Place& place, std::string_view trial, std::string_view theory) {
  refuse(place, fmt::format("{0} changes together with {1}, so it is not clear which points are one theory. "
                            "Say so with --over: name {0} if one theory spans several of its values, and "
                            "otherwise only the other objects and epochs, or write --over {2}.",
                            trial, theory, kOverNone));
}

/// A theory's input that follows an object's or an epoch's makes every step another theory.
void refuse_dragged_theory(const Campaign& campaign, const Columns& of_trial, const Place& place) {
  for (const Link& link : campaign.links) {
    const Role role = link.target->role();
    const Parameter& origin = campaign.origin_of(*link.target);
    if ((role == Role::constant || role == Role::coefficient) &&
        std::ranges::count(of_trial, &origin, &AxisColumn::input) > 0)
      ask_for_over(place, origin.name, link.target->name);
  }
}

}  // namespace

Partition group_by_default(const Campaign& campaign, const Axis& axis, const Place& place) {
  const ColumnsByRole by_role(axis);
  const Columns of_trial = by_role.of_trial();
  const Columns of_theory = by_role.of_theory();
  if (of_trial.empty()) return Partition::apart(axis.size);
  refuse_dragged_theory(campaign, of_trial, place);
  if (of_theory.empty()) return Partition::together(axis.size);

  if (axis.kind == AxisKind::table) {
    // Without labels or a background, a column of z could as well give each theory an epoch of its own.
    const bool may_be_histories = by_role.objects.empty() && !by_role.coefficients.empty() &&
                                  !(by_role.labels + by_role.backgrounds).empty();
    const std::optional<Partition> histories = may_be_histories ? group_histories(by_role, {}) : std::nullopt;
    if (histories && histories->joins()) return *histories;
    if (Partition by_values = group_by(axis, of_theory); is_crossed(by_values, of_trial)) return by_values;
  }
  ask_for_over(place, of_trial.front().name(), of_theory.front().name());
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
