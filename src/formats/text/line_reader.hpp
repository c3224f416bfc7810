#pragma once

#include <istream>
#include <sstream>
#include <string_view>
#include <vector>

#include "formats/text/record.hpp"
#include "formats/text/text.hpp"

namespace screenmap {

/// The output of another code, a line at a time, so that a file of any size takes no memory.
class LineReader {
 public:
  LineReader(std::istream& stream, std::string file);

  /// Moves to the next line that is not blank, if there is one.
  [[nodiscard]] bool next();

  /// The line, without the spaces around it.
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] bool is_comment() const { return screenmap::is_comment(line_); }
  /// Whether the file ends with the last letter of the line, which may then be cut off.
  [[nodiscard]] bool ends_abruptly() const { return ends_abruptly_; }
  [[nodiscard]] const Place& place() const { return place_; }

 private:
  std::istringstream decoded_;  ///< the whole file, if it is not in UTF-8 or has lone carriage returns
  std::istream* stream_;
  std::vector<char> buffer_;
  std::string_view line_;
  Place place_;
  bool ends_abruptly_ = false;
};

/// Fills `words` with the parts of `line` between spaces and tabs.
void split_words(std::string_view line, std::vector<std::string_view>& words);

}  // namespace screenmap
