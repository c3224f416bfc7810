#include "formats/chains/chain_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "formats/text/counts.hpp"
#include "formats/text/declared_layout.hpp"
#include "formats/text/headings.hpp"
#include "formats/text/input_file.hpp"
#include "formats/text/line_reader.hpp"
#include "physics/parameters/schema.hpp"

namespace screenmap {
namespace {

using Words = std::vector<std::string_view>;

/// Tells whether a last line with no line end is whole. It surely is if it is as long as lines that all have
/// one length, or if its last number has as many digits as any above it.
class CutDetector {
 public:
  void learn(std::string_view line, const Words& words) {
    // Lines are trimmed, so they are measured from the end of their first number, which is aligned.
    const std::size_t length = line.size() - words.front().size();
    has_one_length_ = rows_++ == 0 || (has_one_length_ && length == length_);
    length_ = length;
    most_digits_ = std::max(most_digits_, digits(words));
  }

  [[nodiscard]] bool is_whole(std::string_view line, const Words& words) const {
    if (!parse_number(words.back())) return false;
    return (rows_ > 1 && has_one_length_ && line.size() - words.front().size() == length_) ||
           digits(words) >= most_digits_;
  }

 private:
  static std::size_t digits(const Words& words) {
    return words.back().size() - (words.back().starts_with('-') ? 1 : 0);
  }

  std::size_t rows_ = 0;
  std::size_t length_ = 0;
  std::size_t most_digits_ = 0;
  bool has_one_length_ = false;
};

/// Numbers parted by spaces or tabs, read a line at a time.
class SpacedRows : public ChainRows {
 public:
  SpacedRows(const std::filesystem::path& path, const Place& asked_at, Notes& notes)
      : notes_(notes), stream_(path, asked_at), lines_(stream_, path.string()) {
    report = {path.string(), {{"separator", "spaces or tabs"}}};
    read_head(path);
  }

  bool next() override {
    while (std::exchange(is_at_first_row_, false) || lines_.next()) {
      if (take_row()) return true;
    }
    if (cut_line_ > 0) {
      notes_.warn({report.file, cut_line_},
                  "the last line is cut off, as in a chain that is still being written, and is "
                  "dropped. If it is whole, end it with a line break.");
    }
    return false;
  }

  double number(std::size_t column, std::string_view what) override {
    const std::optional<double> value = parse_number(words_[column]);
    if (!value) refuse(lines_.place(), not_a_number(what, quoted_briefly(words_[column])));
    return *value;
  }

  [[nodiscard]] std::size_t line() const override { return lines_.place().line; }

 private:
  /// Reads up to the first row. The header is the last line above it with a word, and no number, for each
  /// column.
  void read_head(const std::filesystem::path& path) {
    std::vector<std::pair<std::string, std::size_t>> above;
    std::optional<Place> plain;
    std::size_t unfit = 0;  // a line that starts as a header does
    head.path = path;
    while (head.width == 0 && lines_.next()) {
      split_words(lines_.line(), words_);
      if (!lines_.is_comment() && parse_number(words_.front())) {
        head.width = words_.size();
      } else {
        if (!lines_.is_comment() && plain) refuse_text(*plain);
        if (!lines_.is_comment()) plain = lines_.place();
        above.emplace_back(lines_.line(), lines_.place().line);
      }
    }
    for (const auto& [line, number] : above) {
      // CosmoSIS's header is the line above this one. Its settings follow, and may have any number of words.
      if (constexpr std::string_view kSampler = "#sampler="; line.starts_with(kSampler)) {
        head.sampler = line.substr(kSampler.size());
        if (!head.header.empty()) break;
      }
      split_words(std::string_view(line).substr(std::min(line.find_first_not_of('#'), line.size())), words_);
      const bool has_number =
          std::ranges::any_of(words_, [](std::string_view word) { return parse_number(word).has_value(); });
      if (!words_.empty() && words_[0] == "weight") unfit = number;
      if (has_number || std::ranges::count(words_, "=") > 0) continue;
      // Cobaya's header says how wide the rows are, even if the first is cut off.
      const bool is_cobayas = words_.size() > 1 && words_[0] == "weight" && words_[1] == "minuslogpost";
      if (is_cobayas && head.width > 0) head.width = words_.size();
      if (words_.size() != head.width) continue;
      head.header.assign(words_.begin(), words_.end());
      head.header_line = number;
      if (is_cobayas) break;
    }
    if (plain && plain->line != head.header_line) refuse_text(*plain);
    if (head.width > 0 && head.header.empty() && unfit > 0) {
      notes_.warn(
          {path.string(), unfit},
          fmt::format(
              "the line is not read as the header, which would have one word for each of the {} columns.",
              head.width));
    }
  }

  [[noreturn]] static void refuse_text(const Place& place) {
    refuse(place,
           "this is neither a row of numbers parted by spaces or tabs, as a chain has, nor a name for each "
           "column: if it is a row, mend its first cell, and if it is a remark, start it with '# '. For a "
           "catalogue, write file in place of chain.");
  }

  void heed_comment(std::string_view text) {
    if (text.find("update proposal") != std::string_view::npos) remarks.rows_before_update = rows_;
    if (constexpr std::string_view kCount = "#nsample="; text.starts_with(kCount)) {
      const double count = parse_number(text.substr(kCount.size())).value_or(0);
      if (count >= 1 && count <= static_cast<double>(rows_))
        remarks.final_rows = static_cast<std::size_t>(count);
    }
  }

  /// Splits the current line, if it is a whole row.
  bool take_row() {
    const std::string_view text = lines_.line();
    if (lines_.is_comment()) {
      heed_comment(text);
      return false;
    }
    split_words(text, words_);
    // Before any whole row, the width may be only the header's. Two rows that agree outweigh that.
    if (rows_ == 0 && head.header_line > 0 &&
        (words_.size() > head.width || (cut_line_ > 0 && words_.size() == cut_width_)))
      refuse_header(words_.size());
    if (cut_line_ > 0) refuse_width(cut_line_, cut_width_);
    if (words_.size() > head.width) refuse_width(line(), words_.size());
    if (words_.size() < head.width || (lines_.ends_abruptly() && !cuts_.is_whole(text, words_))) {
      cut_line_ = line();
      cut_width_ = words_.size();
      return false;
    }
    cuts_.learn(text, words_);
    ++rows_;
    return true;
  }

  [[noreturn]] void refuse_header(std::size_t width) const {
    refuse({report.file, head.header_line},
           fmt::format("the header has {}, but the rows have {}: give it one word for each "
                       "column, and move any remark to a line of its own.",
                       counted(head.width, "word"), counted(width, "column")));
  }

  [[noreturn]] void refuse_width(std::size_t at, std::size_t width) const {
    refuse({report.file, at},
           fmt::format("the row has {} but the chain has {}, so the file is damaged: remove "
                       "the line, or copy the file again.",
                       counted(width, "column"), head.width));
  }

  Notes& notes_;
  InputFile stream_;
  LineReader lines_;
  Words words_;
  CutDetector cuts_;
  bool is_at_first_row_ = true;
  std::size_t rows_ = 0;
  std::size_t cut_line_ = 0;  ///< a line that is cut off, which must be the last
  std::size_t cut_width_ = 0;
};

/// A chain that has been saved as a table, by pandas, anesthetic, astropy or a spreadsheet.
class TabledRows : public ChainRows {
 public:
  TabledRows(const std::filesystem::path& path, const Place& asked_at, Vocabulary vocabulary, Notes& notes)
      : reader_(read_text(path, kMostTableBytes, asked_at), path.string(), std::move(vocabulary), notes) {
    const TableLayout& layout = reader_.layout();
    head = {path, layout.width, {}, layout.header_line.start.line};
    for (std::size_t column = 0; column < layout.header.size(); ++column) {
      auto [name, unit] = heading_of(reader_, column);
      head.header.push_back(std::move(name));
      head.units.push_back(std::move(unit));
    }
    report = {path.string(), {reader_.report().facts.front()}};
  }

  bool next() override { return reader_.next(); }
  double number(std::size_t column, std::string_view /*what*/) override { return reader_.number(column); }
  [[nodiscard]] std::size_t line() const override { return reader_.place().line; }

 private:
  TableReader reader_;
};

/// Whether a file is ECSV, or its first line of numbers has commas or semicolons. A pipe can be read only
/// once, so it is not looked into.
bool is_saved_as_table(const std::filesystem::path& path, const Place& asked_at) {
  if (std::error_code unknown; !std::filesystem::is_regular_file(path, unknown)) return false;
  InputFile stream(path, asked_at);
  std::size_t lines_of_words = 0;
  for (LineReader lines(stream, path.string()); lines.next();) {
    const std::string_view line = lines.line();
    if (is_ecsv(line)) return true;
    if (lines.is_comment()) continue;
    if (is_digit(line.front()) || ++lines_of_words > 1)
      return line.find_first_of(",;") != std::string_view::npos;
  }
  return false;
}

}  // namespace

std::unique_ptr<ChainRows> ChainRows::open(const std::filesystem::path& path, const Place& asked_at,
                                           std::vector<std::string> names, Notes& notes) {
  if (!is_saved_as_table(path, asked_at)) return std::make_unique<SpacedRows>(path, asked_at, notes);
  for (const Parameter& input : known_parameters()) names.push_back(lower_case(input.name));
  names.emplace_back("weights");
  const auto is_known = [names = std::move(names)](const std::string& cell) {
    return is_called(cell, names);
  };
  return std::make_unique<TabledRows>(path, asked_at, Vocabulary{.is_known = is_known, .is_catalogue = true},
                                      notes);
}

}  // namespace screenmap
