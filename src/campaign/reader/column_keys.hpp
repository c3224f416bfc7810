#pragma once

/// The keys `columns`, `ignore` and `units`, which catalogues and chains share.

#include <cmath>

#include "campaign/grid/axis.hpp"
#include "formats/text/document.hpp"
#include "formats/text/headings.hpp"

namespace screenmap {

/// The names under `columns` and `ignore`, in lower case, by which the header of the file can be known.
[[nodiscard]] std::vector<std::string> names_asked_for(const Node& entry);

struct ColumnUnit {
  Measure size;
  std::string text;
  bool is_log = false;  ///< it is `dex(UNIT)`, so the column holds logarithms to base 10

  [[nodiscard]] double convert(double number) const {
    return (is_log ? std::pow(10.0, number) : number) * size.value;
  }
};

/// The unit in which a column holds an input: the one under `units`, or else that of its heading.
/// Nothing if neither gives one.
[[nodiscard]] std::optional<ColumnUnit> unit_of_column(const Parameter& input, const Heading& heading,
                                                       const Node& entry, const Place& header, Notes& notes);

/// Refuses a value of a column that is out of range, and names `dex` if it could be a logarithm.
void check_cell(const Parameter& input, double value, const std::optional<ColumnUnit>& unit,
                const Place& place);

/// For the report of a file. `units` has an entry for each of the first columns.
[[nodiscard]] std::string describe_column_units(std::span<const Axis::Column> columns,
                                                std::span<const std::optional<ColumnUnit>> units);

/// Refuses a unit for an input that no column sets.
void check_units_are_used(const Node& entry, std::span<const Parameter* const> inputs);

}  // namespace screenmap
