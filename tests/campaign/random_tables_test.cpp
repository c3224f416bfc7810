/// Random tables, written in every accepted form and with any column first, read as what was put in. The only
/// refusal that they may get is that of a number that could be a decimal or a thousand.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <random>

#include "campaign/files.hpp"

namespace screenmap {
namespace {

constexpr int kTables = 3000;

struct TestColumn {
  std::string name;
  std::vector<double> numbers;
  std::vector<std::string> texts;
};

class RandomTables : public testing_files::InputFiles {
 protected:
  std::size_t below(std::size_t count) { return random_() % count; }
  bool one_in(std::size_t count) { return below(count) == 0; }
  template <class Value>
  Value any(std::initializer_list<Value> values) {
    return values.begin()[below(values.size())];
  }

  /// Each has at most four digits, so that every format holds it exactly.
  TestColumn numbers(const std::string& name, std::size_t rows, bool may_be_negative) {
    TestColumn column{name};
    for (std::size_t row = 0; row < rows; ++row)
      column.numbers.push_back(static_cast<double>(1 + below(9999)) / any({1.0, 100.0, 1000.0}) *
                               (may_be_negative && one_in(3) ? -1 : 1));
    return column;
  }

  TestColumn texts(const std::string& name, std::size_t rows) {
    TestColumn column{name};
    for (std::size_t row = 0; row < rows; ++row)
      column.texts.emplace_back(
          any({"weak", "2", "0.5", "run 3", "a, b", "a;b", "say \"R\"", "Gamma", "#1", "label_x", "x"}));
    return column;
  }

  /// Shuffles the columns, writes them in a random form, and reads the campaign, unless a number is
  /// ambiguous.
  std::optional<Reading> read_back(std::vector<TestColumn> columns, const std::string& campaign) {
    std::ranges::shuffle(columns, random_);
    separator_ = any({",", ", ", ";", "\t", " ", "   "});
    // A single column shows no separator, so a comma in it is taken for one.
    has_decimal_comma_ = columns.size() > 1 && separator_[0] != ',' && one_in(3);
    number_format_ = any({"{}", "{}", "{:.6e}", "{:.4f}", "{:+.5E}"});
    text_ = table_text(columns);
    std::string bytes = boost::replace_all_copy(text_, "\n", any({"\n", "\n", "\r\n", "\r"}));
    bytes = any({bytes, bytes, "\xEF\xBB\xBF" + bytes, "\xFF\xFE" + testing_files::utf16(bytes)});
    std::filesystem::remove(folder() / "table.txt");
    write("table.txt", bytes);
    try {
      Reading reading = parse_campaign(campaign, folder() / "campaign.yaml");
      ++read_;
      return reading;
    } catch (const InputError& error) {
      const bool is_ambiguous =
          has_decimal_comma_ && separator_ != ";" &&
          std::string_view(error.what()).find("a decimal or a thousand") != std::string::npos;
      EXPECT_TRUE(is_ambiguous) << error.what() << "\n" << text_;
      return std::nullopt;
    }
  }

  std::string text_;
  int read_ = 0;

 private:
  std::string cell(const TestColumn& column, std::size_t row) {
    if (column.texts.empty()) {
      std::string number = fmt::format(fmt::runtime(number_format_), column.numbers[row]);
      if (one_in(4)) std::ranges::replace(number, 'E', 'D');
      if (has_decimal_comma_) std::ranges::replace(number, '.', ',');
      return number;
    }
    const std::string& text = column.texts[row];
    const bool is_quoted =
        text.find_first_of(std::string("\"#") + separator_[0]) != std::string::npos || one_in(5);
    return is_quoted ? "\"" + boost::replace_all_copy(text, "\"", "\"\"") + "\"" : text;
  }

  std::string table_text(const std::vector<TestColumn>& columns) {
    const std::string mark = any({"", "", "# ", "#"});
    const bool has_index = mark.empty() && separator_[0] != ' ' && one_in(4);
    const std::string line_end = separator_ == ";" && one_in(4) ? ";;\n" : "\n";
    std::vector<std::string> cells;
    if (has_index) cells.emplace_back();
    for (const TestColumn& column : columns) {
      const bool is_loud = column.texts.empty() && column.name.find('[') == std::string::npos && one_in(5);
      cells.push_back(is_loud ? boost::to_upper_copy(column.name) : column.name);
    }
    std::string text =
        any({"", "", "\n", "Made for the paper\n\n", "# Scan of 2026, with \"R\" in a box of 500\n"});
    text += fmt::format("{}{}{}", mark, fmt::join(cells, separator_), line_end);
    for (std::size_t row = 0; row < std::max(columns[0].numbers.size(), columns[0].texts.size()); ++row) {
      cells.clear();
      if (has_index) cells.push_back(std::to_string(row));
      for (const TestColumn& column : columns) cells.push_back(cell(column, row));
      text += fmt::format("{}{}{}", any({"", "", "", "", "\n", "# a note\n"}), fmt::join(cells, separator_),
                          line_end);
    }
    if (one_in(3)) text.pop_back();
    return text;
  }

  std::mt19937 random_{12};
  std::string separator_;
  std::string number_format_;
  bool has_decimal_comma_ = false;
};

TEST_F(RandomTables, PointsReadAsTheyWereWritten) {
  for (int i = 0; i < kTables && !HasFailure(); ++i) {
    const std::size_t rows = 1 + below(4);
    std::vector<TestColumn> columns{numbers(any({"alpha_B", "kappa_K"}), rows, true)};
    for (const char* name : {"Gamma", "R", "E", "M2"}) {
      if (one_in(3)) columns.push_back(numbers(name, rows, false));
    }
    for (const char* name : {"name", "label_weight", "label_x"}) {
      if (one_in(2)) columns.push_back(texts(name, rows));
    }
    const std::optional<Reading> reading =
        read_back(columns, "{tables: [table.txt], parameters: {delta_c: 1}}");
    if (!reading) continue;
    SCOPED_TRACE(text_);
    EXPECT_EQ(reading->warnings, std::vector<std::string>{});
    const Axis& axis = reading->campaign.axes.at(0);
    ASSERT_EQ(axis.size, rows);
    ASSERT_EQ(axis.columns.size() + axis.labels.size(), columns.size());
    for (const TestColumn& column : columns) {
      if (!column.texts.empty()) {
        EXPECT_EQ(std::ranges::count(axis.labels, Label{column.name, column.texts}), 1) << column.name;
      }
      for (std::size_t row = 0; row < column.numbers.size(); ++row)
        EXPECT_EQ(reading->campaign.point(row)[parameter(column.name)], column.numbers[row]);
    }
  }
  EXPECT_GT(read_, 0.9 * kTables);
}

TEST_F(RandomTables, ProfilesReadAsTheyWereWritten) {
  for (int i = 0; i < kTables && !HasFailure(); ++i) {
    const auto [name, unit] =
        any<std::pair<const char*, double>>({{"x", 1}, {"r", 1}, {"r [kpc/h]", 1e-3}, {"r[h^-1 Mpc]", 1}});
    TestColumn radii{name};
    for (std::size_t row = 0, rows = 2 + below(5), thousandths = 0; row < rows; ++row) {
      thousandths += row == 2 && one_in(2) ? 0 : 1 + below(999);
      radii.numbers.push_back(static_cast<double>(thousandths) / 1000);
    }
    const TestColumn contrasts = numbers("delta", radii.numbers.size(), false);
    std::vector<TestColumn> columns{radii, contrasts};
    if (one_in(2)) columns.push_back(numbers("error", radii.numbers.size(), false));
    if (one_in(3)) columns.push_back(texts("layer", radii.numbers.size()));
    if (one_in(3)) {
      for (TestColumn& column : columns) std::ranges::reverse(column.numbers);
    }
    const std::optional<Reading> reading = read_back(columns, "parameters: {source: table.txt}");
    if (!reading) continue;
    SCOPED_TRACE(text_);
    EXPECT_EQ(reading->warnings, std::vector<std::string>{});
    const Values point = reading->campaign.point(0);
    const DensityTable& table = *point.body.source.table;
    ASSERT_EQ(table.x.size(), radii.numbers.size());
    for (std::size_t row = 0; row < table.x.size(); ++row) {
      EXPECT_DOUBLE_EQ(table.x[row] * point.body.R, radii.numbers[row] * unit);
      EXPECT_DOUBLE_EQ(table.s[row] * point.body.delta_c, contrasts.numbers[row]);
    }
  }
  EXPECT_GT(read_, 0.9 * kTables);
}

}  // namespace
}  // namespace screenmap
