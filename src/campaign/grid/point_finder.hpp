#pragma once

#include <map>
#include <unordered_map>

#include "campaign/grid/campaign.hpp"

namespace screenmap {

/// The first key that would give equal points of two campaigns different results, if any does.
[[nodiscard]] std::optional<std::string> first_difference_of_method(const Campaign& one,
                                                                    const Campaign& other);

/// Finds the points of one campaign in another of the same theory, without expanding either.
class PointFinder {
 public:
  /// Both must outlive it.
  PointFinder(const Campaign& wanted, const Campaign& held);

  /// The index in `held` of the point at `index` in `wanted`, if it has one whose every number is the same.
  [[nodiscard]] std::optional<std::uint64_t> find(std::uint64_t index);

 private:
  struct AxisIndex {
    /// Of a list or a table, a step for each hash of what it sets.
    std::unordered_map<std::size_t, std::uint64_t> steps;
    /// Of a range, the last value that was looked for and its step. Most axes stand still between two points.
    std::pair<double, std::uint64_t> last{kNaN, 0};
  };

  /// The step of an axis of `held` that may give the inputs of `point`, which is at `index` in `wanted`.
  [[nodiscard]] std::optional<std::uint64_t> step_of(std::size_t axis, const Values& point,
                                                     std::uint64_t index);
  [[nodiscard]] std::size_t hash_of(const Axis& axis, const Values& point);
  [[nodiscard]] bool have_same_inputs(const Values& one, const Values& other);
  [[nodiscard]] bool have_same_past(const Values& one, const Values& other);

  const Campaign& wanted_;
  const Campaign& held_;
  std::vector<AxisIndex> indices_;
  std::map<const DensityTable*, std::size_t> table_hashes_;
  /// Whether two density tables, or two histories, are the same.
  std::map<std::pair<const void*, const void*>, bool> compared_;
};

}  // namespace screenmap
