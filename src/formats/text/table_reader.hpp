#pragma once

#include <string>

#include "formats/text/table_layout.hpp"

namespace screenmap {

inline constexpr std::size_t kMostTableBytes = std::size_t{1} << 30;

/// A table in a text file, read a row at a time. Cells are parted by commas, semicolons, tabs or spaces. The
/// header may follow a title, or stand behind a `#`. Blank rows and comments are passed over.
class TableReader {
 public:
  TableReader(std::string text, std::string file, Vocabulary vocabulary, Notes& notes);

  [[nodiscard]] const TableLayout& layout() const { return layout_; }
  /// The name of a column as it is written, or else "column N".
  [[nodiscard]] std::string name(std::size_t column) const;

  /// Moves to the next row, if there is one.
  [[nodiscard]] bool next();

  /// The line of the header or first row, and later of the current row.
  [[nodiscard]] Place place() const { return {file_, line_}; }
  [[nodiscard]] const Cells& cells() const { return cells_; }
  [[nodiscard]] double number(std::size_t column) { return number(column, cells_[column]); }
  /// The same for a part of that cell.
  [[nodiscard]] double number(std::size_t column, const std::string& cell);

  /// The separator, the header and the rows that have been read.
  [[nodiscard]] FileReport report() const;

 private:
  void pass_comment();

  std::string text_;
  std::string file_;
  Vocabulary vocabulary_;
  Notes& notes_;
  TableLayout layout_;
  Cursor cursor_;
  std::size_t line_ = 0;
  std::size_t rows_ = 0;
  std::size_t comments_ = 0;
  Cells cells_;
  bool has_doubted_comment_ = false;
  bool has_decimal_comma_ = false;
  std::optional<Place> grouped_point_;  ///< the first cell like 1.234, which a decimal comma makes ambiguous
};

}  // namespace screenmap
