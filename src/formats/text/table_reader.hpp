#pragma once

#include <string>

#include "formats/text/table_layout.hpp"

namespace screenmap {

inline constexpr std::size_t kMostTableBytes = std::size_t{1} << 30;
inline constexpr double kMostSkippedLines = 1e9;

/// A table in a text file, read a row at a time. Cells are parted by commas, semicolons, tabs or spaces. The
/// header may follow a title, or stand behind a `#`. Blank rows and comments are passed over.
class TableReader {
 public:
  /// `skip` is the number of lines at the top that the user says are no part of the table.
  TableReader(std::string text, std::string file, Vocabulary vocabulary, Notes& notes, std::size_t skip = 0);

  [[nodiscard]] const TableLayout& layout() const { return layout_; }
  /// The name of a column as it is written, or else "column N".
  [[nodiscard]] std::string name(std::size_t column) const;

  /// Moves to the next row, if there is one.
  [[nodiscard]] bool next();

  /// Where the current row starts, and the way back to it.
  [[nodiscard]] Cursor row() const { return row_; }
  void return_to(Cursor row);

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
  /// Blanks the first lines, so that the others keep their numbers.
  void pass_over(std::size_t lines, bool keeps_comments);

  std::string text_;
  std::string file_;
  Vocabulary vocabulary_;
  Notes& notes_;
  TableLayout layout_;
  Cursor cursor_;
  Cursor row_;
  std::size_t skipped_ = 0;
  std::size_t line_ = 0;
  std::size_t rows_ = 0;
  std::size_t comments_ = 0;
  Cells cells_;
  bool has_doubted_comment_ = false;
  bool has_decimal_comma_ = false;
  std::optional<Place> grouped_point_;  ///< the first cell like 1.234, which a decimal comma makes ambiguous
};

/// The refusal of a table in which no line names the columns.
[[noreturn]] void refuse_unnamed_columns(const std::string& file);

}  // namespace screenmap
