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
    const auto is_saved = [](Status status) { return status != Status::pending; };
    for (auto to = statuses.begin(); to != statuses.end();) {
      const auto from = std::find_if(to, statuses.end(), is_saved);
      to = std::find_if_not(from, statuses.end(), is_saved);
      add(first + (from - statuses.begin()), to - from);
    }
  }
}

bool SavedRows::has_rows(std::uint64_t first_row, std::uint64_t rows) const {
  const std::uint64_t size = layout_.batch_size();
  for (std::uint64_t number = first_row / size; number * size < first_row + rows; ++number) {
    if (!has_batch(number)) return false;
  }
  return true;
}

void SavedRows::add(std::uint64_t first_row, std::uint64_t rows) {
  const std::uint64_t size = layout_.batch_size();
  for (std::uint64_t row = first_row, part = 0; row < first_row + rows; row += part) {
    part = std::min(first_row + rows - row, size - row % size);
    add_to_batch(row, part);
  }
}

void SavedRows::add_to_batch(std::uint64_t first_row, std::uint64_t rows) {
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
