#pragma once

#include <functional>
#include <string>
#include <vector>

#include "screenmap/campaign/text.hpp"

namespace screenmap {

inline constexpr std::size_t kMostTableBytes = std::size_t{1} << 30;

/// A table in a text file, read a row at a time.
///
/// Cells are parted by commas, semicolons, tabs or spaces, whichever makes a header of known names. That
/// header may follow a title, or stand behind a `#`. Blank rows, comments and an unnamed index column are
/// passed over.
class Sheet {
 public:
  /// `is_known` tells the names that a header may hold, in lower case. A file that has no header at all is
  /// given `assumed` if that is not empty.
  Sheet(std::string text, std::string file, const std::function<bool(const std::string&)>& is_known,
        std::vector<std::string> assumed = {});

  /// The named columns, as they are written.
  [[nodiscard]] const std::vector<std::string>& header() const { return header_; }

  /// Moves to the next row, if there is one.
  [[nodiscard]] bool next();

  /// The line of the header, and later of the current row.
  [[nodiscard]] Place place() const { return {file_, line_}; }
  [[nodiscard]] const std::string& text(std::size_t column) const { return cells_[positions_[column]]; }
  [[nodiscard]] double number(std::size_t column);

 private:
  void find_header(const std::function<bool(const std::string&)>& is_known, std::vector<std::string> assumed);
  void adopt_header(const std::vector<std::string>& cells);
  /// Splits the record at `position_` into `cells_`, and moves past it. Returns false if a quote is left
  /// open.
  bool split(char delimiter);

  std::string text_;
  std::string file_;
  std::size_t position_ = 0;
  std::size_t line_ = 0;
  std::size_t next_line_ = 1;
  char delimiter_ = ',';
  std::size_t width_ = 0;
  std::vector<std::string> header_;
  std::vector<std::size_t> positions_;
  std::vector<std::string> cells_;
  bool has_decimal_comma_ = false;
  std::optional<Place> grouped_point_;  ///< the first cell like 1.234, which a decimal comma makes ambiguous
};

}  // namespace screenmap
