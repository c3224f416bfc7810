#include "formats/text/declared_layout.hpp"

#include <algorithm>

#include "formats/text/document.hpp"

namespace screenmap {
namespace {

/// A header is looked for this far down, in lines that are neither blank nor comments.
constexpr std::size_t kDeepestHeader = 100;
/// pandas' columns seldom have more than two levels.
constexpr std::size_t kMostColumnLevels = 4;
/// With fewer rows than this, a faulty first row could start with their number by chance.
constexpr std::size_t kLeastCountedRows = 5;

/// The line at the cursor, which moves on to the next.
TableLayout::Line take_line(std::string_view text, Cursor& at) {
  const std::string_view line = text.substr(at.position, text.find('\n', at.position) - at.position);
  TableLayout::Line taken{std::string(line), at, is_comment(line)};
  at = {std::min(at.position + line.size() + 1, text.size()), at.line + 1};
  return taken;
}

std::optional<TableLayout::Line> take_plain_line(std::string_view text, Cursor& at) {
  while (at.position < text.size()) {
    TableLayout::Line line = take_line(text, at);
    if (!line.is_comment && !trim(line.text).empty()) return line;
  }
  return std::nullopt;
}

bool is_numeric(const std::string& cell) { return parse_number(cell).has_value(); }

/// Whether the cells are 1, 2, 3 and so on.
bool numbers_the_columns(const Cells& cells) {
  std::size_t count = 0;
  return std::ranges::all_of(cells, [&](const std::string& cell) { return cell == std::to_string(++count); });
}

/// The line of the last header that has lines of numbers above it, where those make no table of their own and
/// are no rows of this one. Zero if there is none.
std::size_t header_below_numbers(std::string_view text) {
  std::vector<std::size_t> widths;  // of the lines of numbers so far
  std::size_t header = 0;
  bool has_numbers_above = false;
  Cells above;
  std::size_t line_above = 0;
  Cursor at;
  for (std::size_t count = 0; count < kDeepestHeader; ++count) {
    const std::optional<TableLayout::Line> line = take_plain_line(text, at);
    if (!line) break;
    Cells cells = split_header(line->text, line->text.find(',') == std::string::npos ? ' ' : ',');
    const bool is_numbers = cells.size() > 1 && std::ranges::all_of(cells, is_numeric);
    // MESA numbers the columns above their names.
    if (is_numbers && !(cells.size() > 2 && numbers_the_columns(cells))) {
      if (std::ranges::count(widths, cells.size()) > 0) break;
      if (above.size() == cells.size() && std::ranges::none_of(above, is_numeric) && has_numbers_above)
        header = line_above;
      widths.push_back(cells.size());
    }
    has_numbers_above = has_numbers_above || is_numbers;
    above = std::move(cells);
    line_above = line->start.line;
  }
  return header;
}

/// The first line of numbers, if it has another width than the rows and starts with their count. In a file
/// that has been thinned, that is still the number of the last row. Zero if there is none.
std::size_t line_of_counts(std::string_view text) {
  Cursor at;
  const std::optional<TableLayout::Line> first = take_plain_line(text, at);
  std::optional<TableLayout::Line> row = take_plain_line(text, at);
  if (!first || !row) return 0;
  const Cells counts = split_line(first->text, ' ');
  const Cells top = split_line(row->text, ' ');
  if (counts.empty() || top.empty() || counts.size() == top.size() ||
      !std::ranges::all_of(counts[0], is_digit) || !std::ranges::all_of(counts, is_numeric) ||
      !std::ranges::all_of(top, is_numeric))
    return 0;
  std::size_t rows = 1;
  for (; const auto next = take_plain_line(text, at); ++rows) row = next;
  const Cells bottom = split_line(row->text, ' ');
  const std::optional<double> count = parse_number(counts[0]);
  const bool numbers_last_row =
      parse_number(top[0]) == 1.0 && !bottom.empty() && parse_number(bottom[0]) == count;
  const bool is_count =
      count == static_cast<double>(rows) || (numbers_last_row && count > static_cast<double>(rows));
  return rows >= kLeastCountedRows && is_count ? first->start.line : 0;
}

}  // namespace

bool is_ecsv(std::string_view text) { return text.starts_with("# %ECSV"); }

TableLayout ecsv_layout(std::string_view text, const std::string& file) {
  TableLayout layout{.separator = ' '};
  // Only two keys of its YAML are read. The others may hold any object of Python's.
  std::string yaml;
  bool is_wanted = false;
  for (Cursor at; at.position < text.size() && layout.header_line.text.empty(); layout.first_row = at) {
    TableLayout::Line line = take_line(text, at);
    const std::string_view inside =
        std::string_view(line.text).substr(std::min<std::size_t>(2, line.text.size()));
    if (!line.is_comment && !trim(line.text).empty()) {
      layout.header_line = std::move(line);
      continue;
    }
    if (!inside.empty() && is_letter(inside.front()))
      is_wanted = inside.starts_with("datatype:") || inside.starts_with("delimiter:");
    yaml.append(is_wanted && !line.text.starts_with("##") ? inside : "").append("\n");
    layout.preamble.push_back(std::move(line));
  }
  const Node::Pointer root = parse_document(yaml, file);
  if (const Node* delimiter = root->find("delimiter"); delimiter != nullptr && delimiter->text == ",")
    layout.separator = ',';
  layout.header = split_line(layout.header_line.text, layout.separator);
  layout.width = layout.header.size();
  const Node* columns = root->find("datatype");
  if (columns == nullptr || layout.width == 0 || columns->items.size() != layout.width) {
    refuse({file, layout.header_line.start.line},
           "the ECSV file declares other columns under 'datatype' than its header has: write it again.");
  }
  for (const Node::Pointer& column : columns->items) {
    const Node* unit = column->find("unit");
    layout.units.push_back(unit != nullptr && unit->kind == Node::Kind::scalar ? unit->text : "");
  }
  return layout;
}

void adopt_index_names(std::string_view text, TableLayout& layout) {
  if (layout.header.empty() || !layout.header.front().empty()) return;
  const auto indices = static_cast<std::size_t>(std::ranges::find_if_not(layout.header, &std::string::empty) -
                                                layout.header.begin());
  Cursor at = layout.first_row;
  for (std::size_t level = 0; level < kMostColumnLevels && at.position < text.size(); ++level) {
    const Cells cells = split_line(take_line(text, at).text, layout.separator);
    if (cells.empty() || std::ranges::any_of(cells, is_numeric)) return;
    if (cells.size() > indices) continue;
    if (level == 0) return;  // a row with nothing but its index
    std::ranges::copy(cells, layout.header.begin());
    layout.first_row = at;
    return;
  }
}

std::size_t lines_before_table(std::string_view text) {
  const std::size_t header = header_below_numbers(text);
  return header > 0 ? header - 1 : line_of_counts(text);
}

}  // namespace screenmap
