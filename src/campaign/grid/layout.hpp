#pragma once

#include <cstdint>

namespace screenmap {

/// Part `index` of `count` of a campaign, counting from 0.
struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;

  bool operator==(const Shard&) const = default;
};

/// Consecutive points of a campaign, and the rows of a results file that hold them.
struct Batch {
  std::uint64_t first_point;
  std::uint64_t first_row;
  std::uint64_t size;
};

/// A row of the shard with that index.
struct ShardRow {
  std::uint64_t shard;
  std::uint64_t row;
};

/// Which points a results file holds, batch by batch. This is part of the results format.
///
/// Batches depend on the number of points alone. Of every `count` consecutive batches a shard owns one, at a
/// place that changes from one round to the next, so that no axis can fall into step and load the shards
/// unevenly.
class Layout {
 public:
  /// With the usual outputs, this many points are worth a message and a few dozen writes.
  static constexpr std::uint64_t kLargestBatch = 2048;

  Layout(std::uint64_t points, Shard shard);

  [[nodiscard]] const Shard& shard() const { return shard_; }
  [[nodiscard]] std::uint64_t batches() const { return batches_; }
  [[nodiscard]] std::uint64_t batch_size() const { return batch_size_; }
  [[nodiscard]] std::uint64_t rows() const { return rows_; }
  [[nodiscard]] Batch batch(std::uint64_t number) const;

  /// The index in the campaign of the point in a row.
  [[nodiscard]] std::uint64_t point(std::uint64_t row) const {
    return first_point(row / batch_size_) + row % batch_size_;
  }

  /// Where a point lies, in this shard or in another of as many.
  [[nodiscard]] ShardRow locate(std::uint64_t point) const;

 private:
  /// By how many places the shards are shifted in a round of batches.
  [[nodiscard]] std::uint64_t turn(std::uint64_t number) const;
  [[nodiscard]] std::uint64_t first_point(std::uint64_t number) const;

  std::uint64_t points_;
  Shard shard_;
  std::uint64_t batch_size_;
  std::uint64_t batches_ = 0;
  std::uint64_t rows_ = 0;
};

}  // namespace screenmap
