#include "campaign/grid/layout.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// Enough batches to keep many workers busy.
constexpr std::uint64_t kWantedBatches = 2048;

}  // namespace

Layout::Layout(std::uint64_t points, Shard shard)
    : points_(points),
      shard_(shard),
      batch_size_(std::clamp<std::uint64_t>(points / kWantedBatches, 1, kLargestBatch)) {
  const std::uint64_t whole_rounds = points / batch_size_ / shard.count;
  batches_ = whole_rounds + (first_point(whole_rounds) < points ? 1 : 0);
  if (batches_ > 0) rows_ = (batches_ - 1) * batch_size_ + batch(batches_ - 1).size;
}

std::uint64_t Layout::turn(std::uint64_t number) const {
  constexpr std::uint64_t kGolden = 0x9E3779B97F4A7C15U;
  return ((number * kGolden) >> 32U) * shard_.count >> 32U;
}

std::uint64_t Layout::first_point(std::uint64_t number) const {
  return (number * shard_.count + (shard_.index + turn(number)) % shard_.count) * batch_size_;
}

ShardRow Layout::locate(std::uint64_t point) const {
  const std::uint64_t batch = point / batch_size_;
  const std::uint64_t number = batch / shard_.count;
  return {(batch + shard_.count - turn(number)) % shard_.count, number * batch_size_ + point % batch_size_};
}

Batch Layout::batch(std::uint64_t number) const {
  const std::uint64_t first = first_point(number);
  return {first, number * batch_size_, std::min(batch_size_, points_ - first)};
}

}  // namespace screenmap
