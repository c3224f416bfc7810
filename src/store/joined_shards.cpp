#include "store/joined_shards.hpp"

#include <algorithm>

#include "store/results_file.hpp"

namespace screenmap {
namespace {

/// There may be thousands of shards. Each open one takes a descriptor, and half a megabyte of HDF5's caches.
constexpr std::size_t kMostOpenShards = 32;
/// Reading this much that is not wanted takes about as long as starting another read.
constexpr std::uint64_t kLongestGapBytes = 1 << 15;
/// This bounds the buffer of one read.
constexpr std::uint64_t kLongestReadBytes = 1 << 21;

}  // namespace

std::vector<JoinedShards::Piece> JoinedShards::pieces_of(const h5::Rows& rows) const {
  std::vector<Piece> pieces;
  for (std::uint64_t run = 0; run < rows.count; ++run) {
    for (std::uint64_t done = 0; done < rows.run; done += pieces.back().rows) {
      const std::uint64_t point = rows.first + run * rows.stride + done;
      pieces.push_back({shards_.locate(point), std::min(rows.run - done, batch_size_ - point % batch_size_),
                        run * rows.run + done});
    }
  }
  // The rows of each shard already ascend.
  std::ranges::stable_sort(pieces, {}, [](const Piece& piece) { return piece.from.shard; });
  return pieces;
}

h5::Datasets& JoinedShards::opened(std::uint64_t shard) {
  if (const auto found = open_.find(shard); found != open_.end()) return found->second;
  // Reads go round the shards in order, so closing the one that was opened longest ago would close each just
  // before its turn.
  if (open_.size() == kMostOpenShards) open_.erase(std::prev(open_.end()));
  return open_.try_emplace(shard, h5::open_file(shards_.files().at(shard))).first->second;
}

void JoinedShards::read(const std::string& dataset, const h5::Rows& rows, std::span<std::byte> to) {
  if (to.empty()) return;
  const std::uint64_t row_bytes = to.size() / (rows.run * rows.count);
  const std::vector<Piece> pieces = pieces_of(rows);
  std::vector<std::byte> buffer;
  for (auto first = pieces.begin(), last = first; first != pieces.end(); first = last) {
    const auto [shard, start] = first->from;
    std::uint64_t end = start + first->rows;
    for (++last; last != pieces.end() && last->from.shard == shard &&
                 (last->from.row - end) * row_bytes <= kLongestGapBytes &&
                 (end - start) * row_bytes < kLongestReadBytes;
         ++last)
      end = last->from.row + last->rows;
    buffer.assign((end - start) * row_bytes, std::byte{});
    if (const auto file = shards_.files().find(shard); file != shards_.files().end()) {
      try {
        h5::read(opened(shard)[dataset], {start, end - start}, buffer);
      } catch (const h5::Error& error) {
        refuse_damaged(file->second, error.what());
      }
    }
    for (const Piece& piece : std::span(first, last)) {
      std::ranges::copy(
          std::span(buffer).subspan((piece.from.row - start) * row_bytes, piece.rows * row_bytes),
          &to[piece.to * row_bytes]);
    }
  }
}

}  // namespace screenmap
