#include "survey/batch_queue.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// The master's time for a task is in proportion to its bytes from about here on.
constexpr std::uint64_t kBytesWorthATask = 256 << 10;
/// A worker holds every output of a task's points, stored or not: 7 MB for this many batches.
constexpr std::uint64_t kMostJoinedBatches = 8;
/// Tasks shrink as the work runs out, so that each rank has this many to come and all finish together.
constexpr std::uint64_t kTasksLeftForARank = 8;

}  // namespace

BatchQueue::BatchQueue(const Layout& layout, std::size_t row_bytes, int ranks)
    : layout_(layout),
      // Smaller batches are those of a campaign that has too few points to spare any.
      most_joined_(layout.batch_size() < Layout::kLargestBatch
                       ? 1
                       : std::min(kMostJoinedBatches, kBytesWorthATask / (layout.batch_size() * row_bytes))),
      ranks_(ranks) {}

std::optional<Batch> BatchQueue::next(const SavedRows& saved) {
  while (next_ < layout_.batches() && saved.has_batch(next_)) ++next_;
  if (next_ == layout_.batches()) return std::nullopt;
  const std::uint64_t end =
      next_ + std::min(most_joined_, (layout_.batches() - next_) / (kTasksLeftForARank * ranks_));
  Batch joined = layout_.batch(next_++);
  for (; next_ < end && !saved.has_batch(next_); ++next_) {
    const Batch batch = layout_.batch(next_);
    if (batch.first_point != joined.first_point + joined.size) break;  // as in a shard
    joined.size += batch.size;
  }
  return joined;
}

}  // namespace screenmap
