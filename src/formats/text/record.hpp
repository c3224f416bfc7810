#pragma once

/// The rows of a table in a text file, as cells.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace screenmap {

inline constexpr std::size_t kMostColumns = 1000;

using Cells = std::vector<std::string>;

struct Cursor {
  std::size_t position = 0;
  std::size_t line = 1;
};

/// Splits the record at `cursor` and moves past it. Returns false if a quote is left open. The separator ' '
/// stands for any run of spaces and tabs, after which a `#` starts a comment.
[[nodiscard]] bool split_record(std::string_view text, char separator, Cursor& cursor, Cells& cells);

/// One line by itself, without the empty cells at its end. It has no cells if a quote is left open.
[[nodiscard]] Cells split_line(std::string_view line, char separator);

/// The same for a header, which may stand behind a `#`. A unit in brackets stays with the name before it.
[[nodiscard]] Cells split_header(std::string_view line, char separator);

[[nodiscard]] bool is_comment(std::string_view line);

/// The number in a cell, with a decimal point or a decimal comma.
[[nodiscard]] std::optional<double> cell_number(std::string cell);

/// Whether a column is the unnamed index that pandas writes.
[[nodiscard]] bool is_index_name(const std::string& name);

}  // namespace screenmap
