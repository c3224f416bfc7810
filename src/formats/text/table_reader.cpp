#include "formats/text/table_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "formats/text/declared_layout.hpp"

namespace screenmap {
namespace {

/// Whether `text` could be a whole number with `mark` between its thousands.
bool looks_grouped(std::string_view text, char mark) {
  if (text.starts_with('-')) text.remove_prefix(1);
  const std::size_t at = text.find(mark);
  return at >= 1 && at <= 3 && text.size() == at + 4 && text.front() != '0' &&
         text.find_first_of("eEdD") == std::string_view::npos;
}

std::string_view separator_name(char separator) {
  if (separator == ',') return "commas";
  if (separator == ';') return "semicolons";
  return separator == '\t' ? "tabs" : "spaces or tabs";
}

}  // namespace

void refuse_unnamed_columns(const std::string& file) {
  refuse(
      {file},
      "no line names the columns: start the table with a header such as 'alpha_B,delta_c', or choose them by "
      "number with {file: FILE, columns: {INPUT: NUMBER}}. If it is a chain, write chain in place of file.");
}

TableReader::TableReader(std::string text, std::string file, Vocabulary vocabulary, Notes& notes,
                         std::size_t skip)
    : text_(std::move(text)), file_(std::move(file)), vocabulary_(std::move(vocabulary)), notes_(notes) {
  pass_over(skip > 0 ? skip : lines_before_table(text_), skip == 0);
  if (trim(text_).empty()) refuse({file_}, "the table is empty: give it a header and rows.");
  std::optional<TableLayout> layout = find_layout(text_, file_, vocabulary_, notes_);
  if (!layout && !vocabulary_.is_profile) refuse_unnamed_columns(file_);
  if (!layout) {
    refuse({file_},
           "no line near the top holds a radius and a density: write them in two columns, under a "
           "header such as 'x,s' or 'r,delta'.");
  }
  layout_ = std::move(*layout);
  cursor_ = layout_.first_row;
  line_ = layout_.header.empty() ? cursor_.line : layout_.header_line.start.line;
  if (layout_.width > kMostColumns)
    refuse(place(), fmt::format("the table has over {} columns, which is the limit.", kMostColumns));
}

std::string TableReader::name(std::size_t column) const {
  const bool is_named = !layout_.header.empty() && !layout_.header[column].empty();
  return is_named ? layout_.header[column] : fmt::format("column {}", column + 1);
}

void TableReader::pass_over(std::size_t lines, bool keeps_comments) {
  for (std::size_t start = 0; skipped_ < lines && start < text_.size(); ++skipped_) {
    const std::size_t length = std::min(text_.find('\n', start), text_.size()) - start;
    if (!keeps_comments || !is_comment(std::string_view(text_).substr(start)))
      text_.replace(start, length, length, ' ');
    start += length + 1;
  }
}

void TableReader::return_to(Cursor row) {
  cursor_ = row;
  if (next()) --rows_;
}

void TableReader::pass_comment() {
  const std::size_t end = std::min(text_.find('\n', cursor_.position), text_.size());
  const std::string_view line =
      trim(std::string_view(text_).substr(cursor_.position, end - cursor_.position));
  cursor_ = {end + 1, cursor_.line + 1};
  ++comments_;
  const Cells cells = split_header(line, layout_.separator);
  if (cells.size() != layout_.width) return;
  if (rows_ > 0 && cells.size() > 1 && vocabulary_.count_known(cells) == cells.size() &&
      !std::ranges::equal(cells, layout_.header, {}, lower_case, lower_case)) {
    refuse(place(),
           "this is a second header, with other columns than the rows above: split the file, or remove the "
           "line.");
  }
  // A name such as #1 makes its row a comment.
  const std::string first = lower_case(name(0));
  if ((first == "name" || first.starts_with("label_")) && line.find_first_of("# ", 1) != 1 &&
      cells != layout_.header && !std::exchange(has_doubted_comment_, true)) {
    notes_.warn(place(),
                "the line is a comment, but looks like a row: if it is one, put quotes around its first "
                "cell, and if not, a space after the '#'.");
  }
}

bool TableReader::next() {
  const std::size_t width = layout_.width;
  while (cursor_.position < text_.size()) {
    row_ = cursor_;
    line_ = cursor_.line;
    if (is_comment(std::string_view(text_).substr(cursor_.position))) {
      pass_comment();
      continue;
    }
    if (!split_record(text_, layout_.separator, cursor_, cells_))
      refuse(place(), "a quote is opened and never closed: close it, or write it as \"\".");
    if (std::ranges::all_of(cells_, &std::string::empty)) continue;
    while (cells_.size() > width && cells_.back().empty()) cells_.pop_back();
    if (cells_.size() < width) {
      refuse(place(), fmt::format("the row is short, with {} of {} cells: fill it in, or remove it.",
                                  cells_.size(), width));
    }
    if (cells_.size() > width) {
      refuse(place(),
             fmt::format("the row has {} cells but the {} {}: start a note with '#', put quotes around a "
                         "cell that holds the "
                         "separator, and write decimals with a point.",
                         cells_.size(), layout_.header.empty() ? "others have" : "header has", width));
    }
    ++rows_;
    return true;
  }
  return false;
}

double TableReader::number(std::size_t column, const std::string& cell) {
  const auto ambiguous = [&](const Place& where, std::string_view what) {
    refuse(where, fmt::format("{} could be a decimal or a thousand: write decimals with a point, and no mark "
                              "between thousands.",
                              what));
  };
  if (cell.find(',') != std::string::npos) {
    if (layout_.separator != ';' && !has_decimal_comma_ && looks_grouped(cell, ','))
      ambiguous(place(), quoted_briefly(cell));
    has_decimal_comma_ = true;
  } else if (!grouped_point_ && looks_grouped(cell, '.')) {
    grouped_point_ = place();
  }
  const std::optional<double> value = cell_number(cell);
  if (!value) refuse(place(), not_a_number(name(column), quoted_briefly(cell)));
  if (has_decimal_comma_ && grouped_point_)
    ambiguous(*grouped_point_, "in a table with decimal commas, a number with a point");
  return *value;
}

FileReport TableReader::report() const {
  const auto titles = std::ranges::count(layout_.preamble, false, &TableLayout::Line::is_comment);
  std::string rows = std::to_string(rows_);
  if (skipped_ > 0) rows += fmt::format("; lines passed over at the top: {}", skipped_);
  if (titles > 0) rows += fmt::format("; title lines passed over: {}", titles);
  if (comments_ > 0) rows += fmt::format("; comments among them: {}", comments_);
  return {
      file_,
      {{"separator", fmt::format("{}{}", separator_name(layout_.separator),
                                 has_decimal_comma_ ? ", with decimal commas" : "")},
       {"header", layout_.header.empty() ? "none" : fmt::format("line {}", layout_.header_line.start.line)},
       {"rows", rows}}};
}

}  // namespace screenmap
