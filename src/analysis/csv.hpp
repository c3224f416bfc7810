#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "judging/slice.hpp"
#include "store/results_file.hpp"

namespace screenmap {

/// CSV text, a cell at a time. Numbers keep every digit.
class Csv {
 public:
  void number(double value);
  void integer(std::uint64_t value);

  /// Quoted where it must be. Text that a spreadsheet would run as a formula gets a leading apostrophe.
  void text(std::string_view value);
  void end_row();

  [[nodiscard]] std::string take() { return std::exchange(text_, {}); }

 private:
  std::string text_;
};

/// The inputs of a campaign's points as cells: the labels and the source, then the numbers.
class InputCells {
 public:
  explicit InputCells(const Campaign& campaign)
      : campaign_(campaign), texts_(campaign.text_columns()), numbers_(campaign.inputs_in_use()) {}

  void header(Csv& csv) const;
  /// The text is that of the point at `index`.
  void row(Csv& csv, std::uint64_t index, const Values& point) const;

 private:
  const Campaign& campaign_;
  std::vector<Campaign::TextColumn> texts_;
  std::vector<const Parameter*> numbers_;
};

using Printer = std::function<void(std::string_view)>;

/// A row for each point of the slice, with all its inputs and outputs.
void export_csv(const ResultsFile& file, const Slice& slice, const Printer& print);

}  // namespace screenmap
