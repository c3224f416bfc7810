#include "analysis/csv.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>
#include <cmath>

#include "formats/text/text.hpp"

namespace screenmap {
namespace {

constexpr std::uint64_t kRowsPerPrint = 1 << 12;

}  // namespace

void Csv::number(double value) {
  std::array<char, 32> digits{};
  text_.append(digits.data(),
               fmt::format_to(digits.data(), FMT_COMPILE("{},"), std::isnan(value) ? kNaN : value));
}

void Csv::integer(std::uint64_t value) { text_.append(fmt::format_int(value).c_str()).push_back(','); }

void Csv::text(std::string_view value) {
  const bool is_formula = value.find_first_of("=+-@\t\r") == 0 && !parse_number(value);
  const bool needs_quotes =
      value.find_first_of(",;\"\n\r\t") != std::string_view::npos || value != trim(value);
  const std::string_view quote = needs_quotes ? "\"" : "";
  text_.append(quote).append(is_formula ? "'" : "");
  text_.append(needs_quotes ? boost::replace_all_copy(std::string(value), "\"", "\"\"") : value)
      .append(quote)
      .push_back(',');
}

void Csv::end_row() { text_.back() = '\n'; }

void InputCells::header(Csv& csv) const {
  for (const Campaign::TextColumn& column : texts_) csv.text(column.name);
  for (const Parameter* input : numbers_) csv.text(input->name);
}

void InputCells::row(Csv& csv, std::uint64_t index, const Values& point) const {
  for (const Campaign::TextColumn& column : texts_) csv.text(campaign_.text_at(column, index));
  for (const Parameter* input : numbers_) {
    if (input->words.empty()) {
      csv.number(point[*input]);
    } else {
      csv.text(input->spell(point[*input]));
    }
  }
}

void export_csv(const ResultsFile& file, const Slice& slice, const Printer& print) {
  const InputCells cells(file.campaign());
  const OutputSet& chosen = file.campaign().outputs;
  Csv csv;
  csv.text("point");
  cells.header(csv);
  for (const CodeOutput* code : chosen.codes) csv.text(code->name);
  for (const NumberOutput* number : chosen.numbers) csv.text(number->name);
  csv.end_row();
  print(csv.take());

  for (std::uint64_t first = 0;; first += kRowsPerPrint) {
    while (first < file.layout().rows() && !slice.holds(file.layout().point(first))) ++first;
    if (first >= file.layout().rows()) return;
    const std::uint64_t rows = std::min(kRowsPerPrint, file.layout().rows() - first);
    const std::vector<Outputs> outputs = file.outputs(first, rows);
    const std::vector<Values> points = file.points(first, rows);
    for (std::uint64_t i = 0; i < rows; ++i) {
      const std::uint64_t index = file.layout().point(first + i);
      if (!slice.holds(index)) continue;
      csv.integer(index);
      cells.row(csv, index, points[i]);
      for (const CodeOutput* code : chosen.codes) csv.text(code->spell(code->get(outputs[i])));
      for (const NumberOutput* number : chosen.numbers) csv.number(outputs[i].*number->member);
      csv.end_row();
    }
    print(csv.take());
  }
}

}  // namespace screenmap
