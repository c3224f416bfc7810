#include "formats/text/table_layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>
#include <tuple>

#include "formats/text/declared_layout.hpp"

namespace screenmap {
namespace {

using Line = TableLayout::Line;

constexpr std::array kSeparators{',', ';', '\t', ' '};
/// The header is looked for in this many lines that are not comments.
constexpr std::size_t kMostLeadingLines = 100;

std::size_t count_numbers(const Cells& cells) {
  return std::ranges::count_if(cells, [](const std::string& cell) { return cell_number(cell).has_value(); });
}

std::size_t count_filled(const Cells& cells) { return cells.size() - std::ranges::count(cells, ""); }

/// The separator with which a line is nothing but two or more numbers. Tabs may only align the cells, so
/// spaces, which take in tabs, come before them.
std::optional<char> separator_of_numbers(std::string_view line) {
  for (const char separator : {',', ';', ' '}) {
    const Cells cells = split_line(line, separator);
    if (count_filled(cells) > 1 && count_numbers(cells) == count_filled(cells)) return separator;
  }
  return std::nullopt;
}

/// The lines that are not blank, up to the first that is all numbers, which is surely a row.
std::vector<Line> leading_lines(std::string_view text) {
  std::vector<Line> lines;
  std::size_t plain = 0;
  for (Cursor at; at.position < text.size() && plain <= kMostLeadingLines; ++at.line) {
    const std::string_view line = text.substr(at.position, text.find('\n', at.position) - at.position);
    if (line.find_first_not_of(",;\t ") != std::string_view::npos) {
      lines.push_back({std::string(line), at, is_comment(line)});
      if (!lines.back().is_comment && separator_of_numbers(line)) break;
      plain += lines.back().is_comment ? 0 : 1;
    }
    at.position += line.size() + 1;
  }
  return lines;
}

/// The separator with which `row` has a cell for each of `names`, and some number. numpy writes a header as
/// it is given, so behind a `#` that need not be the separator of the names.
std::optional<char> fitting_separator(const Line& header, const Cells& names, char own, const Line& row) {
  const auto fits = [&](char separator) {
    Cells cells;
    if (Cursor cursor; !split_record(row.text, separator, cursor, cells)) return false;
    while (cells.size() > names.size() && cells.back().empty()) cells.pop_back();
    return cells.size() == names.size() && count_numbers(cells) > 0;
  };
  if (fits(own)) return own;
  const std::optional<char> other = header.is_comment ? separator_of_numbers(row.text) : std::nullopt;
  return other && fits(*other) ? other : std::nullopt;
}

/// One way to read one line as the header.
struct HeaderReading {
  std::size_t line = 0;  ///< among the leading lines
  Cells names;
  char separator = ',';  ///< of the rows
  std::size_t known = 0;
  std::size_t named = 0;
  bool fits_next_row = false;

  [[nodiscard]] double known_fraction() const {
    return static_cast<double>(known) / static_cast<double>(named);
  }
};

/// "delta against r" has three words, but does not name three columns.
bool is_sentence(const Cells& words) {
  static constexpr std::array kLinkingWords{"=",  "against", "and", "as",     "at", "for", "from", "in",
                                            "is", "of",      "the", "versus", "vs", "vs.", "with"};
  return std::ranges::any_of(words, [](const std::string& word) {
    return std::ranges::find(kLinkingWords, lower_case(word)) != kLinkingWords.end();
  });
}

bool could_be_header(const HeaderReading& reading, const Line& line, const Line* next_row,
                     const Vocabulary& vocabulary) {
  if (vocabulary.is_profile) {
    // A header with a row of units under it must not pass for a title, or its names would be lost.
    const bool has_words_below = !line.is_comment && next_row != nullptr &&
                                 split_line(next_row->text, reading.separator).size() == reading.names.size();
    return reading.known >= 2 &&
           (reading.known == reading.named ||
            ((reading.fits_next_row || has_words_below) && !is_sentence(reading.names)));
  }
  return reading.known > 0 && (!line.is_comment || 2 * reading.known >= reading.named);
}

std::optional<HeaderReading> best_reading(std::span<const Line> lines, std::size_t index,
                                          const Line* next_row, const Vocabulary& vocabulary) {
  std::optional<HeaderReading> best;
  const auto rank = [](const HeaderReading& reading) {
    // A line that starts with `label_` is a known name as a whole. That reading yields to one of several
    // columns, if they are known or the next row has as many.
    const bool is_whole_line =
        reading.names.size() == 1 && reading.names[0].find_first_of(",;\t ") != std::string::npos;
    const bool is_plausible = reading.named == 1 || reading.known > 1 || reading.fits_next_row;
    return std::tuple(is_plausible && !is_whole_line, reading.known_fraction(), reading.fits_next_row,
                      reading.known);
  };
  for (const char separator : kSeparators) {
    HeaderReading reading{index, split_header(lines[index].text, separator), separator};
    reading.known = vocabulary.count_known(reading.names);
    if (reading.known == 0) continue;
    reading.named = reading.names.size() - std::ranges::count_if(reading.names, is_index_name);
    if (const auto fit = next_row != nullptr
                             ? fitting_separator(lines[index], reading.names, separator, *next_row)
                             : std::nullopt) {
      reading.separator = *fit;
      reading.fits_next_row = true;
    }
    if (could_be_header(reading, lines[index], next_row, vocabulary) &&
        (!best || rank(reading) > rank(*best)))
      best = std::move(reading);
  }
  return best;
}

/// Each line that could be the header, down to where the rows surely start.
std::vector<HeaderReading> header_readings(std::span<const Line> lines, const Vocabulary& vocabulary) {
  std::vector<HeaderReading> readings;
  bool has_sure_header = false;
  for (std::size_t index = 0, row = 0; index < lines.size(); ++index) {
    if (has_sure_header && !lines[index].is_comment) break;
    while (row < lines.size() && (row <= index || lines[row].is_comment)) ++row;
    const auto reading = best_reading(lines, index, row < lines.size() ? &lines[row] : nullptr, vocabulary);
    if (!reading) continue;
    readings.push_back(*reading);
    const bool is_all_known = reading->known == reading->named;
    has_sure_header = has_sure_header || (reading->fits_next_row && (is_all_known || vocabulary.is_profile));
    if (!lines[index].is_comment && (is_all_known || has_sure_header)) break;
  }
  return readings;
}

TableLayout layout_under(std::string_view text, std::span<const Line> lines, const HeaderReading& reading) {
  const Line& header = lines[reading.line];
  const Cursor below{std::min(header.start.position + header.text.size() + 1, text.size()),
                     header.start.line + 1};
  TableLayout layout{reading.separator, reading.names.size(), reading.names, header, true, below};
  for (std::size_t i = 0; i < reading.line; ++i) layout.preamble.push_back(lines[i]);
  for (std::size_t i = reading.line + 1; i < lines.size() && lines[i].is_comment; ++i)
    layout.preamble.push_back(lines[i]);
  adopt_index_names(text, layout);
  return layout;
}

std::optional<TableLayout> layout_by_names(std::string_view text, std::span<const Line> lines,
                                           const std::string& file, const Vocabulary& vocabulary,
                                           Notes& notes) {
  const std::vector<HeaderReading> readings = header_readings(lines, vocabulary);
  if (readings.empty()) return std::nullopt;
  const HeaderReading& best = *std::ranges::max_element(readings, {}, [&](const HeaderReading& reading) {
    // Each column of a profile may have a name of its own, so the fraction that is known says little.
    const bool is_plain = !lines[reading.line].is_comment;
    return std::tuple(vocabulary.is_profile && reading.fits_next_row, reading.known_fraction(), is_plain,
                      reading.line);
  });
  const Line& header = lines[best.line];
  for (const HeaderReading& rival : readings) {
    const bool is_as_likely = rival.line > best.line || rival.known_fraction() == best.known_fraction();
    if (header.is_comment && is_as_likely && rival.fits_next_row && rival.names != best.names) {
      notes.warn(
          {file, lines[rival.line].start.line},
          fmt::format("this line could name the columns too, but line {} is taken for the header: remove the "
                      "one that is wrong.",
                      header.start.line));
    }
  }
  return layout_under(text, lines, best);
}

/// The header of a catalogue is the line with the most known names, of those that have a name for each cell
/// of the next row.
std::optional<TableLayout> catalogue_layout(std::string_view text, std::span<const Line> lines,
                                            const Vocabulary& vocabulary) {
  std::optional<HeaderReading> best;
  const auto rank = [&](const HeaderReading& reading) {
    return std::tuple(reading.fits_next_row, reading.known, !lines[reading.line].is_comment,
                      reading.names.size());
  };
  for (std::size_t index = 0, row = 0; index < lines.size(); ++index) {
    while (row < lines.size() && (row <= index || lines[row].is_comment)) ++row;
    for (const char separator : kSeparators) {
      HeaderReading reading{index, split_header(lines[index].text, separator), separator};
      reading.known = vocabulary.count_known(reading.names);
      if (reading.known == 0 || (separator == ' ' && reading.known == 1 && is_sentence(reading.names)))
        continue;
      const std::optional<char> fit =
          row < lines.size() ? fitting_separator(lines[index], reading.names, separator, lines[row])
                             : std::nullopt;
      reading.separator = fit.value_or(separator);
      reading.fits_next_row = fit.has_value();
      if ((fit || !lines[index].is_comment) && (!best || rank(reading) > rank(*best)))
        best = std::move(reading);
    }
    if (best && best->fits_next_row && !lines[index].is_comment) break;
  }
  return best ? std::optional(layout_under(text, lines, *best)) : std::nullopt;
}

/// The separator with which a line is a row, though it has words too: it starts with two numbers, or is
/// mostly numbers, or has two where the next line has as many in as many cells.
std::optional<char> separator_of_row(const Line& line, const Line* next) {
  if (const std::optional<char> separator = separator_of_numbers(line.text)) return separator;
  for (const char separator : {';', '\t', ',', ' '}) {
    const Cells cells = split_line(line.text, separator);
    const std::size_t numbers = count_numbers(cells);
    if (numbers < 2) continue;
    const Cells below = next != nullptr ? split_line(next->text, separator) : Cells{};
    if ((cell_number(cells[0]) && cell_number(cells[1])) || 2 * numbers > cells.size() ||
        (below.size() == cells.size() && count_numbers(below) == numbers))
      return separator;
  }
  return std::nullopt;
}

/// Takes the nearest line above the rows that has a word for each column, if any has, for their names.
void adopt_unknown_header(TableLayout& layout) {
  for (auto line = layout.preamble.end(); line != layout.preamble.begin();) {
    --line;
    for (const char separator : kSeparators) {
      Cells names = split_header(line->text, separator);
      if ((separator != layout.separator && !line->is_comment) || names.size() != layout.width ||
          count_numbers(names) > 0 || (separator == ' ' && is_sentence(names)))
        continue;
      layout.header = std::move(names);
      layout.header_line = *line;
      layout.preamble.erase(line);
      return;
    }
  }
}

std::optional<TableLayout> layout_by_numbers(std::span<const Line> lines) {
  std::optional<char> separator;
  std::size_t first = 0;
  for (; first < lines.size(); ++first) {
    if (!lines[first].is_comment)
      separator = separator_of_row(lines[first], first + 1 < lines.size() ? &lines[first + 1] : nullptr);
    if (separator) break;
  }
  if (!separator) return std::nullopt;
  // A clean row shows the layout better than a first one that may be faulty.
  const std::optional<char> clean =
      lines.back().is_comment ? std::nullopt : separator_of_numbers(lines.back().text);
  TableLayout layout{clean.value_or(*separator)};
  layout.width = split_line(clean ? lines.back().text : lines[first].text, layout.separator).size();
  // A line just above with some number, and a cell for each column, is a faulty row too.
  while (first > 0 && !lines[first - 1].is_comment) {
    const Cells above = split_line(lines[first - 1].text, layout.separator);
    if (above.size() != layout.width || count_numbers(above) == 0) break;
    --first;
  }
  layout.first_row = lines[first].start;
  layout.preamble.assign(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(first));
  adopt_unknown_header(layout);
  return layout;
}

void warn_of_lost_rows(const TableLayout& layout, const std::string& file, Notes& notes) {
  for (const Line& line : layout.preamble) {
    const Cells cells = line.is_comment ? Cells{} : split_line(line.text, layout.separator);
    const std::size_t numbers = count_numbers(cells);
    if (numbers == 0 ||
        (cells.size() != layout.width && !cell_number(cells[0]) && 2 * numbers < cells.size()))
      continue;
    notes.warn(
        {file, line.start.line},
        fmt::format("{} holds numbers, but is passed over as a title: if it is a row, put it in full among "
                    "the others, and if not, start it with '#'.",
                    quoted_briefly(trim(line.text))));
  }
}

}  // namespace

std::size_t Vocabulary::count_known(const Cells& names) const {
  return std::ranges::count_if(
      names, [&](const std::string& name) { return !is_index_name(name) && is_known(lower_case(name)); });
}

std::optional<TableLayout> find_layout(std::string_view text, const std::string& file,
                                       const Vocabulary& vocabulary, Notes& notes) {
  if (is_ecsv(text)) {
    TableLayout layout = ecsv_layout(text, file);
    layout.is_recognised = vocabulary.count_known(layout.header) > 1;
    return layout;
  }
  const std::vector<Line> lines = leading_lines(text);
  std::optional<TableLayout> layout;
  if (!vocabulary.is_catalogue) layout = layout_by_names(text, lines, file, vocabulary, notes);
  if (!layout && !vocabulary.is_profile) layout = catalogue_layout(text, lines, vocabulary);
  if (!layout) layout = layout_by_numbers(lines);
  if (layout) warn_of_lost_rows(*layout, file, notes);
  return layout;
}

}  // namespace screenmap
