#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace screenmap::cli {

/// A table for a terminal, which keeps an even sample of however many rows it is given.
class ShortTable {
 public:
  using Row = std::vector<std::string>;

  explicit ShortTable(Row header) : rows_{std::move(header)} {}
  void add(Row row);
  /// `what` names the rows, for the line that says how to get them all.
  [[nodiscard]] std::string text(std::string_view what) const;

 private:
  std::vector<Row> rows_;
  std::uint64_t offered_ = 0;
  std::uint64_t spacing_ = 1;
};

}  // namespace screenmap::cli
