#include "cli/output/short_table.hpp"

#include <fmt/format.h>

#include "cli/output/console.hpp"
#include "cli/output/layout.hpp"

namespace screenmap::cli {
namespace {

/// With the header and the last line, it fits a terminal of 24 lines.
constexpr std::size_t kMostTableRows = 20;

}  // namespace

void ShortTable::add(Row row) {
  if (offered_++ % spacing_ != 0) return;
  rows_.push_back(std::move(row));
  if (rows_.size() - 1 <= kMostTableRows) return;
  // Thirds, because an edge often has two sides that come in turn, and halves would keep only one.
  std::vector<Row> fewer{rows_.front()};
  for (std::size_t i = 1; i < rows_.size(); i += 3) fewer.push_back(std::move(rows_[i]));
  rows_ = std::move(fewer);
  spacing_ *= 3;
}

std::string ShortTable::text(std::string_view what) const {
  if (offered_ == 0) return "";
  return tabulated(rows_) +
         wrapped(fmt::format(
             "{}--csv, a pipe or a file gives {} in full.",
             spacing_ > 1 ? fmt::format("{} of {} {}. ", rows_.size() - 1, grouped(offered_), what) : "",
             spacing_ > 1 ? "all" : fmt::format("the {}", what)));
}

}  // namespace screenmap::cli
