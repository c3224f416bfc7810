#include "survey/saved_rows.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// A megabyte of statuses, in the largest batches.
constexpr std::uint64_t kBatchesPerRead = 512;

}  // namespace

SavedRows::SavedRows(const ResultsFile& file) : SavedRows(file.layout()) {
  const std::uint64_t size = layout_.batch_size();
  for (std::uint64_t first = 0; first < layout_.rows(); first += kBatchesPerRead * size) {
    const std::vector<Status> statuses =
        file.column<Status>("status", first, std::min(kBatchesPerRead * size, layout_.rows() - first));
    for (std::uint64_t row = 0; row < statuses.size();) {
      const std::uint64_t batch_end = std::min<std::uint64_t>((row / size + 1) * size, statuses.size());
      std::uint64_t end = row;
      while (end < batch_end && statuses[end] != Status::pending) ++end;
      if (end > row) add(first + row, end - row);
      row = std::max(end, row + 1);
    }
  }
}

void SavedRows::add(std::uint64_t first_row, std::uint64_t rows) {
  const std::uint64_t number = first_row / layout_.batch_size();
  if (is_whole_[number]) return;
  const Batch batch = layout_.batch(number);
  if (rows == batch.size && !partial_.contains(number)) {
    count_ += rows;
  } else {
    std::vector<bool>& saved = partial_.try_emplace(number, batch.size, false).first->second;
    for (std::uint64_t row = first_row; row < first_row + rows; ++row) {
      if (!saved[row - batch.first_row]) ++count_;
      saved[row - batch.first_row] = true;
    }
    if (std::find(saved.begin(), saved.end(), false) != saved.end()) return;
  }
  is_whole_[number] = true;
  partial_.erase(number);
}

}  // namespace screenmap
