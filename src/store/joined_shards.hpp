#pragma once

#include "campaign/grid/shard_list.hpp"
#include "store/hdf5.hpp"

namespace screenmap {

/// Reads the datasets of shards as those of the file that a merge would make.
class JoinedShards {
 public:
  JoinedShards(ShardList shards, std::uint64_t batch_size)
      : shards_(std::move(shards)), batch_size_(batch_size) {}

  /// The rows are those of the whole campaign. Those of a missing shard are zeros, whose status is `pending`.
  void read(const std::string& dataset, const h5::Rows& rows, std::span<std::byte> to);

 private:
  /// Rows that follow one another both in their shard and in what was asked for.
  struct Piece {
    ShardRow from;
    std::uint64_t rows;
    std::uint64_t to;
  };
  [[nodiscard]] std::vector<Piece> pieces_of(const h5::Rows& rows) const;
  [[nodiscard]] h5::Datasets& opened(std::uint64_t shard);

  ShardList shards_;
  std::uint64_t batch_size_;
  std::map<std::uint64_t, h5::Datasets> open_;
};

}  // namespace screenmap
