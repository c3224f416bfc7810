#include "formats/text/record.hpp"

#include <algorithm>
#include <array>

#include "formats/text/text.hpp"

namespace screenmap {

bool split_record(std::string_view text, char separator, Cursor& cursor, Cells& cells) {
  const auto is_padding = [&](char c) { return c == ' ' || (c == '\t' && separator != '\t'); };
  const auto ends_cell = [&](char c) {
    return c == '\n' || c == separator || (separator == ' ' && c == '\t');
  };
  const std::size_t size = text.size();
  std::size_t& at = cursor.position;
  cells.clear();
  for (bool has_more = true; has_more;) {
    while (at < size && is_padding(text[at])) ++at;
    if (separator == ' ' && (at == size || text[at] == '\n' || (text[at] == '#' && !cells.empty()))) {
      at = std::min(text.find('\n', at), size - 1) + 1;
      break;
    }
    std::string cell;
    if (at < size && text[at] == '"') {
      for (++at; at < size && (text[at] != '"' || text.substr(at, 2) == "\"\""); ++at) {
        at += text[at] == '"' ? 1 : 0;
        cursor.line += text[at] == '\n' ? 1 : 0;
        cell += text[at];
      }
      if (at++ == size) return false;
    }
    const std::size_t start = at;
    while (at < size && !ends_cell(text[at])) ++at;
    cell += trim(text.substr(start, at - start));
    if (cells.size() <= kMostColumns) cells.push_back(std::move(cell));
    has_more = at < size && text[at] != '\n';
    at = std::min(at + 1, size);
  }
  ++cursor.line;
  return true;
}

Cells split_line(std::string_view line, char separator) {
  Cells cells;
  if (Cursor cursor; !split_record(line, separator, cursor, cells)) return {};
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

Cells split_header(std::string_view line, char separator) {
  line.remove_prefix(std::min(line.find_first_not_of("# "), line.size()));
  Cells words = split_line(line, separator);
  if (separator != ' ') return words;
  Cells names;
  std::ptrdiff_t open_brackets = 0;
  for (const std::string& word : words) {
    if (!names.empty() && (open_brackets > 0 || word.find_first_of("[(") == 0)) {
      names.back() += " " + word;
    } else {
      names.push_back(word);
    }
    open_brackets += std::ranges::count_if(word, [](char c) { return c == '[' || c == '('; }) -
                     std::ranges::count_if(word, [](char c) { return c == ']' || c == ')'; });
  }
  return open_brackets == 0 ? names : words;
}

bool is_comment(std::string_view line) {
  // A row may begin with a spreadsheet's error, which must not pass for a comment.
  static constexpr std::array kErrors{"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"};
  line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
  return line.starts_with('#') &&
         std::ranges::none_of(kErrors, [&](const char* error) { return line.starts_with(error); });
}

std::optional<double> cell_number(std::string cell) {
  std::ranges::replace(cell, ',', '.');
  return parse_number(cell);
}

bool is_index_name(const std::string& name) { return name.empty() || name.starts_with("Unnamed: "); }

}  // namespace screenmap
