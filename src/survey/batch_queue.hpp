#pragma once

#include <optional>

#include "survey/saved_rows.hpp"

namespace screenmap {

/// The batches that a survey has yet to hand out, in order. Where a batch gives few bytes, several that
/// follow one another go out as one, since the master's time would go on messages and short writes.
class BatchQueue {
 public:
  /// `row_bytes` is the size of one point's results.
  BatchQueue(const Layout& layout, std::size_t row_bytes, int ranks);

  /// A batch that is partly saved is solved again whole.
  [[nodiscard]] std::optional<Batch> next(const SavedRows& saved);

 private:
  Layout layout_;
  std::uint64_t most_joined_;
  std::uint64_t ranks_;
  std::uint64_t next_ = 0;
};

}  // namespace screenmap
