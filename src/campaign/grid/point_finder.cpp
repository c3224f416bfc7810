#include "campaign/grid/point_finder.hpp"

#include <algorithm>
#include <bit>
#include <boost/container_hash/hash.hpp>
#include <functional>

namespace screenmap {
namespace {

/// Equal for all NaNs, and different for the two zeros.
std::uint64_t bits_of(double value) { return std::bit_cast<std::uint64_t>(std::isnan(value) ? kNaN : value); }

/// The first step of a range that is not before `value`.
std::uint64_t step_in_range(const Axis& axis, double value) {
  const bool ascends = axis.columns.front().span.from <= axis.columns.front().span.to;
  std::uint64_t low = 0;
  for (std::uint64_t high = axis.size - 1; low < high;) {
    const std::uint64_t middle = low + (high - low) / 2;
    if (ascends ? axis.value(0, middle) < value : axis.value(0, middle) > value) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

/// The campaign without its points.
Campaign method_of(Campaign campaign) {
  campaign.fixed = Values(*campaign.theory);
  campaign.axes.clear();
  campaign.links.clear();
  campaign.overrides.clear();
  campaign.comoving.clear();
  return campaign;
}

/// The points from which a table's history was made; none for the history of a theory.
std::vector<Values> rows_of_history(const Campaign& campaign, const History* history) {
  std::vector<Values> rows;
  for (std::size_t axis = 0; axis < campaign.axes.size(); ++axis) {
    const auto& histories = campaign.axes[axis].histories;
    for (std::uint64_t step = 0; step < histories.size(); ++step) {
      if (histories[step].get() == history) rows.push_back(campaign.point(step * campaign.stride(axis)));
    }
  }
  return rows;
}

}  // namespace

std::optional<std::string> first_difference_of_method(const Campaign& one, const Campaign& other) {
  if (auto key = first_difference(method_of(one), method_of(other))) return key;
  // That forgives a rounding error, which would show in the last bits of a result.
  if (one.settings != other.settings) return "profiles";
  if (const Background* background = one.theory->background()) {
    for (const auto& [name, column] : kBackgroundColumns) {
      if (!std::ranges::equal(background->*column, other.theory->background()->*column, {}, bits_of, bits_of))
        return "theory";
    }
  }
  return std::nullopt;
}

PointFinder::PointFinder(const Campaign& wanted, const Campaign& held)
    : wanted_(wanted), held_(held), indices_(held.axes.size()) {
  Values point = held.fixed;
  for (std::size_t index = 0; index < held.axes.size(); ++index) {
    const Axis& axis = held.axes[index];
    if (axis.kind != AxisKind::list && axis.kind != AxisKind::table) continue;
    for (std::uint64_t step = 0; step < axis.size; ++step) {
      axis.apply(step, point);
      indices_[index].steps.try_emplace(hash_of(axis, point), step);
    }
  }
}

/// The campaigns have one theory, so a parameter of either reads the values of both.
std::size_t PointFinder::hash_of(const Axis& axis, const Values& point) {
  std::size_t hash = 0;
  for (const Axis::Column& column : axis.columns) {
    if (column.input->use != Use::sample) boost::hash_combine(hash, bits_of(point[*column.input]));
  }
  if (axis.sources.empty()) return hash;
  boost::hash_combine(hash, point.body.source.kind);
  if (const DensityTable* table = point.body.source.table.get()) {
    const auto [entry, is_new] = table_hashes_.try_emplace(table);
    if (is_new)
      entry->second =
          boost::hash_value(std::tie(table->x, table->s, table->amplitude.value, table->last_radius.value));
    boost::hash_combine(hash, entry->second);
  }
  return hash;
}

std::optional<std::uint64_t> PointFinder::step_of(std::size_t axis, const Values& point,
                                                  std::uint64_t index) {
  const Axis& of = held_.axes[axis];
  auto& [steps, last] = indices_[axis];
  if (of.kind == AxisKind::range) {
    if (const double value = point[*of.columns.front().input]; value != last.first)
      last = {value, step_in_range(of, value)};
    return last.second;
  }
  if (of.kind == AxisKind::sobol) {
    // A longer sample begins with the points of a shorter one. It is the last axis of its campaign.
    const std::uint64_t step = wanted_.axes.empty() ? 0 : wanted_.step(wanted_.axes.size() - 1, index);
    return step < of.size ? std::optional(step) : std::nullopt;
  }
  const auto found = steps.find(hash_of(of, point));
  return found == steps.end() ? std::nullopt : std::optional(found->second);
}

bool PointFinder::have_same_inputs(const Values& one, const Values& other) {
  const auto has_same_value = [&](const Parameter& input) {
    return input.use == Use::sample || bits_of(one[input]) == bits_of(other[input]);
  };
  if (!std::ranges::all_of(wanted_.schema(), has_same_value) ||
      one.body.source.kind != other.body.source.kind ||
      bits_of(one.body.last_radius) != bits_of(other.body.last_radius) ||
      (one.test != 0 && one.edition != other.edition))
    return false;
  const DensityTable* a = one.body.source.table.get();
  const DensityTable* b = other.body.source.table.get();
  if (a == nullptr) return true;
  const auto [entry, is_new] = compared_.try_emplace({a, b});
  if (is_new)
    entry->second =
        a->x == b->x && a->s == b->s && a->quantity == b->quantity && a->has_radii() == b->has_radii();
  return entry->second;
}

bool PointFinder::have_same_past(const Values& one, const Values& other) {
  if (!one.history) return true;
  const auto [entry, is_new] = compared_.try_emplace({one.history.get(), other.history.get()});
  if (is_new) {
    // A theory's history has the theory's mass only if the campaign gives none.
    const Parameter& mass = parameter("M2");
    entry->second = wanted_.is_derived(mass) == held_.is_derived(mass) &&
                    std::ranges::equal(rows_of_history(wanted_, one.history.get()),
                                       rows_of_history(held_, other.history.get()),
                                       std::bind_front(&PointFinder::have_same_inputs, this));
  }
  return entry->second;
}

std::optional<std::uint64_t> PointFinder::find(std::uint64_t index) {
  Values point = wanted_.independent(index);
  std::uint64_t candidate = 0;
  for (std::size_t axis = 0; axis < held_.axes.size(); ++axis) {
    const std::optional<std::uint64_t> step = step_of(axis, point, index);
    if (!step) return std::nullopt;
    candidate = candidate * held_.axes[axis].size + *step;
  }
  wanted_.complete(point);
  const Values held = held_.point(candidate);
  return have_same_inputs(point, held) && have_same_past(point, held) ? std::optional(candidate)
                                                                      : std::nullopt;
}

}  // namespace screenmap
