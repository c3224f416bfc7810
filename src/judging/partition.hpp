#pragma once

#include <cstdint>
#include <vector>

namespace screenmap {

/// The steps of an axis, in groups. The steps of one group belong to one theory.
class Partition {
 public:
  /// These two take no memory, however long the axis.
  [[nodiscard]] static Partition apart(std::uint64_t steps) { return {steps, 1}; }
  [[nodiscard]] static Partition together(std::uint64_t steps) { return {1, steps}; }
  /// Steps may be left out. Those of a group ascend.
  explicit Partition(const std::vector<std::vector<std::uint64_t>>& groups) : groups_(groups.size()) {
    for (const std::vector<std::uint64_t>& group : groups) {
      starts_.push_back(steps_.size());
      steps_.insert(steps_.end(), group.begin(), group.end());
    }
    starts_.push_back(steps_.size());
  }

  [[nodiscard]] std::uint64_t groups() const { return groups_; }
  [[nodiscard]] std::uint64_t steps() const { return starts_.empty() ? groups_ * size_ : steps_.size(); }
  [[nodiscard]] std::uint64_t size(std::uint64_t group) const {
    return starts_.empty() ? size_ : starts_[group + 1] - starts_[group];
  }
  [[nodiscard]] std::uint64_t step(std::uint64_t group, std::uint64_t member) const {
    return starts_.empty() ? group * size_ + member : steps_[starts_[group] + member];
  }
  /// Whether any group has several steps.
  [[nodiscard]] bool joins() const { return steps() > groups_; }

 private:
  Partition(std::uint64_t groups, std::uint64_t size) : groups_(groups), size_(size) {}

  std::uint64_t groups_;
  std::uint64_t size_ = 0;
  std::vector<std::uint64_t> starts_;
  std::vector<std::uint64_t> steps_;
};

}  // namespace screenmap
