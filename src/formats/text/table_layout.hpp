#pragma once

/// Where a table starts in its file, and how its cells are parted.

#include <functional>

#include "formats/text/notes.hpp"
#include "formats/text/record.hpp"

namespace screenmap {

/// What tells the header of one kind of table from a title.
struct Vocabulary {
  std::function<bool(const std::string&)> is_known;  ///< of a name in lower case
  /// A density profile may have other names, or none. It takes two known names to be sure of its header.
  bool is_profile = false;
  /// A catalogue has any number of other columns, so one known name marks its header.
  bool is_catalogue = false;

  [[nodiscard]] std::size_t count_known(const Cells& names) const;
};

struct TableLayout {
  struct Line {
    std::string text;
    Cursor start;
    bool is_comment = false;
  };

  char separator = ',';
  std::size_t width = 0;
  Cells header;  ///< empty if there is none
  Line header_line;
  /// The header has known names. If not, it is only a line above the rows with a word for each column.
  bool is_recognised = false;
  Cursor first_row;
  std::vector<Line> preamble;  ///< the other lines above the rows
  Cells units;                 ///< of each column, if the file declares them apart from the names
};

/// Nothing if no line names the columns and none holds numbers. Warns where it passes
/// over a line that could be a row or the header.
[[nodiscard]] std::optional<TableLayout> find_layout(std::string_view text, const std::string& file,
                                                     const Vocabulary& vocabulary, Notes& notes);

}  // namespace screenmap
