#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "store/results_file.hpp"

namespace screenmap {

/// The rows of a results file that are not pending. A row that is solved twice counts once.
class SavedRows {
 public:
  /// None of the rows.
  explicit SavedRows(const Layout& layout) : layout_(layout), is_whole_(layout.batches(), false) {}
  explicit SavedRows(const ResultsFile& file);

  [[nodiscard]] std::uint64_t count() const { return count_; }
  [[nodiscard]] bool has_batch(std::uint64_t number) const { return is_whole_[number]; }

  void add(std::uint64_t first_row, std::uint64_t rows);

  /// Whether every batch that these rows touch is whole.
  [[nodiscard]] bool has_rows(std::uint64_t first_row, std::uint64_t rows) const;

 private:
  void add_to_batch(std::uint64_t first_row, std::uint64_t rows);

  Layout layout_;
  std::vector<bool> is_whole_;
  std::map<std::uint64_t, std::vector<bool>> partial_;  ///< the rows of each batch that has only some
  std::uint64_t count_ = 0;
};

}  // namespace screenmap
