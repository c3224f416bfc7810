#pragma once

#include <string>
#include <vector>

#include "judging/axis_columns.hpp"
#include "judging/grouping.hpp"
#include "judging/object_names.hpp"
#include "judging/slice.hpp"

namespace screenmap {

/// Which points a verdict takes for one theory, and what it asks of them.
struct Scope {
  std::vector<std::string> over{std::string(kOverAll)};  ///< inputs, labels or axes that a theory spans
  std::vector<std::string> at;                           ///< NAME=VALUE: only the points nearest to that
  std::vector<std::string> along;                        ///< inputs that no theory spans
  Criterion criterion;
};

/// The points of a campaign, grouped into theories. Theories are numbered as points are: by their group on
/// each axis, of which the first varies slowest. Like the campaign, they are never expanded in memory.
class Theories {
 public:
  /// Throws an InputError if the scope names what the campaign lacks, or leaves in doubt what one theory is.
  Theories(Campaign campaign, const Scope& scope, const Place& place);
  Theories(const Theories&) = delete;
  Theories& operator=(const Theories&) = delete;

  [[nodiscard]] const Campaign& campaign() const { return campaign_; }
  [[nodiscard]] Criterion criterion() const { return criterion_; }
  [[nodiscard]] const ObjectNames& objects() const { return objects_; }

  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] const Partition& partition(std::size_t axis) const { return partitions_[axis]; }
  [[nodiscard]] std::uint64_t stride(std::size_t axis) const { return strides_[axis]; }
  [[nodiscard]] std::uint64_t group(std::size_t axis, std::uint64_t theory) const {
    return theory / strides_[axis] % partitions_[axis].groups();
  }
  /// The first of a theory's steps along an axis.
  [[nodiscard]] std::uint64_t step(std::size_t axis, std::uint64_t theory) const {
    return partitions_[axis].step(group(axis, theory), 0);
  }

  /// One of the points of a theory.
  struct Member {
    std::uint64_t index = 0;  ///< in the campaign
    std::size_t object = 0;
  };
  /// With `axes`, only that many of the slowest axes are counted, and the others stay at their first step.
  [[nodiscard]] std::uint64_t members(std::uint64_t theory, std::size_t axes = kEveryAxis) const;
  [[nodiscard]] Member member(std::uint64_t theory, std::uint64_t number,
                              std::size_t axes = kEveryAxis) const;

  /// The columns that tell theories apart.
  using Trait = PlacedColumn;
  [[nodiscard]] const std::vector<Trait>& traits() const { return traits_; }

  /// What a theory spans, such as "z" and "object".
  [[nodiscard]] const std::vector<std::string>& spanned() const { return spanned_; }
  [[nodiscard]] const Slice& slice() const { return slice_; }

 private:
  static constexpr std::size_t kEveryAxis = -1;
  void describe(std::size_t axis);

  Campaign campaign_;
  Criterion criterion_;
  ObjectNames objects_;
  Slice slice_;
  std::vector<Partition> partitions_;
  std::vector<std::uint64_t> strides_;
  std::uint64_t size_ = 1;
  std::vector<Trait> traits_;
  std::vector<std::string> spanned_;
};

}  // namespace screenmap
