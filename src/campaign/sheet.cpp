#include "screenmap/campaign/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

namespace screenmap {
namespace {

constexpr std::array kDelimiters{',', ';', '\t', ' '};
/// The header is looked for in this many lines that are not comments.
constexpr int kMostLeadingLines = 100;
constexpr std::size_t kMostColumns = 1000;

bool is_index_name(const std::string& name) { return name.empty() || name.starts_with("Unnamed: "); }

/// Whether `text` could be a whole number with `mark` between its thousands.
bool looks_grouped(std::string_view text, char mark) {
  if (text.starts_with('-')) text.remove_prefix(1);
  const std::size_t at = text.find(mark);
  return at >= 1 && at <= 3 && text.size() == at + 4 && text.front() != '0' &&
         text.find_first_of("eEdD") == std::string_view::npos;
}

bool is_number(std::string cell) {
  std::ranges::replace(cell, ',', '.');
  return parse_number(cell).has_value();
}

/// A row may begin with a spreadsheet's error, which must not pass for a comment.
bool starts_comment(std::string_view line) {
  static constexpr std::array kErrors{"#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"};
  line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
  return line.starts_with('#') &&
         std::ranges::none_of(kErrors, [&](const char* error) { return line.starts_with(error); });
}

/// One reading of one line as the header.
struct Candidate {
  std::size_t position = 0;
  std::size_t line = 0;
  char delimiter = ',';
  double score = 0;
};

}  // namespace

Sheet::Sheet(std::string text, std::string file, const std::function<bool(const std::string&)>& is_known,
             std::vector<std::string> assumed)
    : text_(std::move(text)), file_(std::move(file)) {
  find_header(is_known, std::move(assumed));
}

bool Sheet::split(char delimiter) {
  const auto is_padding = [&](char c) { return c == ' ' || (c == '\t' && delimiter != '\t'); };
  const auto ends_cell = [&](char c) {
    return c == '\n' || c == delimiter || (delimiter == ' ' && c == '\t');
  };
  const std::size_t size = text_.size();
  std::size_t& at = position_;
  cells_.clear();
  line_ = next_line_;
  for (bool has_more = true; has_more;) {
    while (at < size && is_padding(text_[at])) ++at;
    if (delimiter == ' ' && (at == size || text_[at] == '\n' || (text_[at] == '#' && !cells_.empty()))) {
      at = std::min(text_.find('\n', at), size - 1) + 1;
      break;
    }
    std::string cell;
    if (at < size && text_[at] == '"') {
      for (++at; at < size && (text_[at] != '"' || text_[at + 1] == '"'); ++at) {
        at += text_[at] == '"' ? 1 : 0;
        next_line_ += text_[at] == '\n' ? 1 : 0;
        cell += text_[at];
      }
      if (at++ == size) return false;
    }
    const std::size_t start = at;
    while (at < size && !ends_cell(text_[at])) ++at;
    cell += trim(std::string_view(text_).substr(start, at - start));
    if (cells_.size() <= kMostColumns) cells_.push_back(std::move(cell));
    has_more = at < size && text_[at] != '\n';
    at = std::min(at + 1, size);
  }
  ++next_line_;
  return true;
}

void Sheet::find_header(const std::function<bool(const std::string&)>& is_known,
                        std::vector<std::string> assumed) {
  Candidate best;
  std::optional<Candidate> first_data;
  std::size_t start = 0;
  for (std::size_t line = 1, tried = 0;
       start < text_.size() && tried < kMostLeadingLines && !first_data && best.score < 1; ++line) {
    const std::size_t end = std::min(text_.find('\n', start), text_.size());
    const std::size_t first = std::min(text_.find_first_not_of("# ", start), end);
    const bool is_comment = starts_comment(std::string_view(text_).substr(start, end - start));
    tried += is_comment || first == end ? 0 : 1;
    // A line is tried by itself, so that a stray quote in a title cannot reach into the rest.
    std::string whole = std::exchange(text_, text_.substr(first, end - first));
    for (const char delimiter : kDelimiters) {
      position_ = 0;
      if (!split(delimiter)) continue;
      std::erase_if(cells_, is_index_name);
      const auto known =
          std::ranges::count_if(cells_, [&](const std::string& cell) { return is_known(lower_case(cell)); });
      // A line of names that is not a comment outranks the same behind a `#`.
      const double score = static_cast<double>(known) /
                           static_cast<double>(std::max<std::size_t>(1, cells_.size())) *
                           (is_comment ? 0.99 : 1);
      const bool is_prose = is_comment && 2 * static_cast<std::size_t>(known) < cells_.size();
      if (known > 0 && !is_prose && (score > best.score || (score == best.score && line > best.line)))
        best = {first, line, delimiter, score};
      if (!is_comment && cells_.size() > 1 && std::ranges::all_of(cells_, is_number))
        first_data = {start, line, delimiter};
    }
    text_ = std::move(whole);
    start = end + 1;
  }

  // A line of text that is not a comment may be a header of other names, which would not be safe to ignore.
  const bool has_no_header = best.score < 0.5 && !assumed.empty() && first_data && [&] {
    position_ = 0;
    next_line_ = 1;
    while (next_line_ < first_data->line && split(first_data->delimiter)) {
      if (cells_.size() == assumed.size() && !starts_comment(cells_.front())) return false;
    }
    return true;
  }();
  if (best.score == 0 && !has_no_header) {
    refuse(
        {file_},
        trim(text_).empty()
            ? "the table is empty: give it a header and rows."
            : fmt::format("no line names the columns: start the table with a header such as '{}'.",
                          assumed.empty() ? "alpha_B,delta_c" : fmt::format("{}", fmt::join(assumed, ","))));
  }
  if (has_no_header) best = *first_data;
  position_ = best.position;
  line_ = next_line_ = best.line;
  delimiter_ = best.delimiter;
  if (!has_no_header && split(delimiter_)) assumed = cells_;
  adopt_header(assumed);
}

void Sheet::adopt_header(const std::vector<std::string>& cells) {
  width_ = cells.size();
  while (cells[width_ - 1].empty()) --width_;
  if (width_ > kMostColumns)
    refuse(place(), fmt::format("the table has over {} columns, which is the limit.", kMostColumns));
  for (std::size_t i = 0; i < width_; ++i) {
    if (is_index_name(cells[i])) {
      if (!header_.empty())
        refuse(place(), fmt::format("column {} has no name: name it or remove it.", i + 1));
      continue;
    }
    if (std::ranges::find(header_, lower_case(cells[i]), lower_case) != header_.end()) {
      refuse(place(), fmt::format("the column {} stands twice: remove one.", quoted_briefly(cells[i])));
    }
    header_.push_back(cells[i]);
    positions_.push_back(i);
  }
}

bool Sheet::next() {
  while (position_ < text_.size()) {
    if (starts_comment(std::string_view(text_).substr(position_))) {
      position_ = std::min(text_.find('\n', position_), text_.size() - 1) + 1;
      ++next_line_;
      continue;
    }
    if (!split(delimiter_))
      refuse(place(), "a quote is opened and never closed: close it, or write it as \"\".");
    if (std::ranges::all_of(cells_, &std::string::empty)) continue;
    while (cells_.size() > width_ && cells_.back().empty()) cells_.pop_back();
    if (cells_.size() < width_) {
      refuse(place(), fmt::format("the row is short, with {} of {} cells: fill it in, or remove it.",
                                  cells_.size(), width_));
    }
    if (cells_.size() > width_) {
      refuse(
          place(),
          fmt::format("the row has {} cells but the header has {}: put quotes around a cell that holds the "
                      "separator, and write decimals with a point.",
                      cells_.size(), width_));
    }
    return true;
  }
  return false;
}

double Sheet::number(std::size_t column) {
  std::string cell = text(column);
  const auto ambiguous = [&](const Place& where, std::string_view what) {
    refuse(where, fmt::format("{} could be a decimal or a thousand: write decimals with a point, and no mark "
                              "between thousands.",
                              what));
  };
  if (cell.find(',') != std::string::npos) {
    if (delimiter_ != ';' && !has_decimal_comma_ && looks_grouped(cell, ','))
      ambiguous(place(), quoted_briefly(cell));
    has_decimal_comma_ = true;
    std::ranges::replace(cell, ',', '.');
  } else if (!grouped_point_ && looks_grouped(cell, '.')) {
    grouped_point_ = place();
  }
  const std::optional<double> value = parse_number(cell);
  if (!value)
    refuse(place(), fmt::format("{} is {}, which is not a number: write one such as 0.5 or 1e-5.",
                                header_[column], quoted_briefly(text(column))));
  if (has_decimal_comma_ && grouped_point_)
    ambiguous(*grouped_point_, "in a table with decimal commas, a number with a point");
  return *value;
}

}  // namespace screenmap
