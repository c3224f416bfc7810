#include "campaign/reader/chain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "campaign/grid/campaign.hpp"
#include "campaign/reader/values.hpp"
#include "formats/chains/chain_columns.hpp"
#include "formats/text/line_reader.hpp"

namespace screenmap {
namespace {

constexpr std::array<std::string_view, 5> kChainKeys{"chain", "columns", "burn_in", "ignore", "paramnames"};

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

/// Reads one file of a chain, keeping only the columns that are used.
class ChainFile {
 public:
  ChainFile(const std::filesystem::path& path, const Node& entry, const std::filesystem::path& folder,
            const TheoryDefinition& theory, Notes& notes)
      : notes_(notes),
        stream_(open_input(path, entry.place)),
        lines_(stream_, path.string()),
        report_{path.string(), {{"separator", "spaces or tabs"}}} {
    const ChainHead head = read_head(path);
    width_ = head.width;
    if (width_ == 0) return;
    columns_ = choose_chain_columns(head, entry, folder, theory, report_, notes);
    values_.resize(columns_.size());
    do read_line();
    while (lines_.next());
    if (cut_line_ > 0) {
      notes.warn({path.string(), cut_line_},
                 "the last line is cut off, as in a chain that is still being written, and is "
                 "dropped. If it is whole, end it with a line break.");
    }
  }

  /// Zero if the file has no rows.
  [[nodiscard]] std::size_t width() const { return width_; }

  /// Moves the rows after the burn-in to the end of the axis. As in GetDist, `burn_in` is a fraction of the
  /// rows if it is under 1, and else their number.
  void append_to(Axis& axis, double burn_in) && {
    const std::size_t rows = row_lines_.size();
    const auto dropped =
        std::min(rows, static_cast<std::size_t>(
                           burn_in < 1 ? std::nearbyint(burn_in * static_cast<double>(rows)) : burn_in));
    const Place file{report_.file};
    report_.facts.emplace_back(
        "rows", fmt::format("{}{}", rows - dropped,
                            dropped > 0 ? fmt::format(", after a burn-in of {}", dropped) : ""));
    std::vector<Axis::Column> empty;
    empty.reserve(columns_.size());
    for (const ChainColumn& column : columns_) empty.push_back({column.input});
    report_.facts.emplace_back("units", describe_units(empty));
    notes_.files.push_back(std::move(report_));
    if (rows == dropped) {
      notes_.warn(file, rows == 0 ? "the file has no rows, and adds nothing to the chain."
                                  : "the burn-in leaves no row of this file.");
      return;
    }
    if (rows_before_update_ > dropped) {
      notes_.warn(
          file,
          fmt::format(
              "MontePython changed its proposal after row {}, so the rows up to there are not Markovian, "
              "and its own analysis leaves them out: raise burn_in to do the same.",
              rows_before_update_));
    }
    if (axis.size == 0) {
      axis.columns = std::move(empty);
    } else if (!std::ranges::equal(axis.columns, columns_, {}, &Axis::Column::input, &ChainColumn::input)) {
      refuse(file, "this file sets other inputs than those before it: list only the files of one run.");
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const Parameter& input = *columns_[i].input;
      for (std::size_t row = dropped; row < rows; ++row) {
        if (!input.range.contains(values_[i][row]))
          check_value(input, values_[i][row], {file.file, row_lines_[row]});
      }
      std::vector<double>& all = axis.columns[i].values;
      all.insert(all.end(), values_[i].begin() + static_cast<std::ptrdiff_t>(dropped), values_[i].end());
      values_[i] = std::vector<double>();
    }
    axis.size += rows - dropped;
  }

 private:
  /// Reads up to the first row. The header is the last line above it with a word, and no number, for each
  /// column.
  ChainHead read_head(const std::filesystem::path& path) {
    std::vector<std::pair<std::string, std::size_t>> above;
    std::optional<Place> plain;
    std::size_t unfit = 0;  // a line that starts as a header does
    ChainHead head{path};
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
      split_words(std::string_view(line).substr(std::min(line.find_first_not_of('#'), line.size())), words_);
      const bool has_number =
          std::ranges::any_of(words_, [](std::string_view word) { return parse_number(word).has_value(); });
      if (!words_.empty() && words_[0] == "weight") unfit = number;
      if (has_number) continue;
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
    return head;
  }

  [[noreturn]] static void refuse_text(const Place& place) {
    refuse(place,
           "this is neither a row of numbers parted by spaces or tabs, as a chain has, nor a name for each "
           "column: start it with '#'. For a CSV file, write its path alone, without 'chain'.");
  }

  void read_line() {
    const std::string_view line = lines_.line();
    if (lines_.is_comment()) {
      if (line.find("update proposal") != std::string_view::npos) rows_before_update_ = row_lines_.size();
      return;
    }
    if (cut_line_ > 0) refuse_width(cut_line_, cut_width_);
    split_words(line, words_);
    if (words_.size() > width_) refuse_width(lines_.place().line, words_.size());
    if (words_.size() < width_ || (lines_.ends_abruptly() && !cuts_.is_whole(line, words_))) {
      cut_line_ = lines_.place().line;
      cut_width_ = words_.size();
      return;
    }
    cuts_.learn(line, words_);
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const std::string_view word = words_[columns_[i].index];
      const std::optional<double> value = parse_number(word);
      if (!value) refuse(lines_.place(), not_a_number(columns_[i].input->name, quoted_briefly(word)));
      values_[i].push_back(*value * columns_[i].scale);
    }
    row_lines_.push_back(lines_.place().line);
  }

  [[noreturn]] void refuse_width(std::size_t line, std::size_t width) const {
    refuse({report_.file, line},
           fmt::format("the row has {} columns but the chain has {}, so the file is damaged: remove "
                       "the line, or copy the file again.",
                       width, width_));
  }

  Notes& notes_;
  std::ifstream stream_;
  LineReader lines_;
  FileReport report_;
  std::size_t width_ = 0;
  std::vector<ChainColumn> columns_;
  std::vector<std::vector<double>> values_;  ///< for each of `columns_`
  std::vector<std::size_t> row_lines_;
  Words words_;
  CutDetector cuts_;
  std::size_t cut_line_ = 0;  ///< a line that is cut off, which must be the last
  std::size_t cut_width_ = 0;
  std::size_t rows_before_update_ = 0;
};

double read_burn_in(const Node* node) {
  if (node == nullptr) return 0;
  const double value = node->number("burn_in");
  if (value < 0 || value > static_cast<double>(kMostPoints) || (value >= 1 && value != std::floor(value))) {
    refuse(node->place,
           fmt::format("burn_in is {}: make it a fraction under 1, such as 0.3, or a whole number of rows.",
                       node->text));
  }
  return value;
}

std::vector<std::filesystem::path> all_chain_files(const Node& chain, const std::filesystem::path& folder) {
  std::vector<const Node*> names;
  if (chain.kind != Node::Kind::list) names.push_back(&chain);
  for (const Node::Pointer& item : chain.items) names.push_back(item.get());
  std::vector<std::filesystem::path> files;
  for (const Node* name : names) {
    for (const std::filesystem::path& file : chain_files(folder / name->word("chain"), name->place)) {
      if (std::ranges::count(files, file.lexically_normal()) > 0)
        refuse(name->place,
               fmt::format("{} is named twice, which would double its weight: name it once.", file.string()));
      files.push_back(file.lexically_normal());
    }
  }
  return files;
}

}  // namespace

Axis read_chain(const Node& entry, const std::filesystem::path& folder, const TheoryDefinition& theory,
                Notes& notes) {
  entry.expect_map("the chain", kChainKeys);
  const Node* chain = entry.find("chain");
  if (chain == nullptr) refuse(entry.place, "the chain names no file: write {chain: FILE}.");
  const double burn_in = read_burn_in(entry.find("burn_in"));
  Axis axis{.kind = AxisKind::table};
  std::size_t width = 0;
  for (const std::filesystem::path& path : all_chain_files(*chain, folder)) {
    ChainFile file(path, entry, folder, theory, notes);
    if (width == 0) width = file.width();
    if (file.width() > 0 && file.width() != width) {
      notes.warn({path.string()},
                 fmt::format(
                     "the file has {} columns, but the chain's first has {}: check that they are of one run.",
                     file.width(), width));
    }
    std::move(file).append_to(axis, burn_in);
  }
  if (axis.size == 0)
    refuse(entry.place, burn_in > 0 ? "no row of the chain is left after the burn-in: lower burn_in."
                                    : "the chain has no rows: check its path.");
  if (const Parameter& weight = parameter("weight"); !axis.column_of(weight))
    axis.columns.push_back({&weight, std::vector<double>(axis.size, weight.fallback)});
  return axis;
}

}  // namespace screenmap
