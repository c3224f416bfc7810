#include "formats/text/headings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "formats/text/counts.hpp"

namespace screenmap {

Heading heading_of(std::string_view cell) {
  const bool is_square = cell.ends_with(']');
  const std::size_t open = cell.find(is_square ? '[' : '(');
  if (open == 0 || open == std::string_view::npos || !(is_square || cell.ends_with(')')))
    return {std::string(cell), ""};
  const std::string name(trim(cell.substr(0, open)));
  if (const std::string lower = lower_case(name); lower == "log" || lower == "log10" || lower == "ln")
    return {std::string(cell), ""};
  const std::string_view unit = trim(cell.substr(open + 1, cell.size() - open - 2));
  // The brackets of delta(r) hold no unit, and a pure number is often marked as having none.
  const bool is_none = unit == "r" || unit == "x" || unit == "-" || unit == "1" || unit == "dimensionless";
  return {name, is_none ? "" : std::string(unit)};
}

Heading heading_of(const TableReader& reader, std::size_t column) {
  Heading heading = heading_of(reader.name(column));
  // Rockstar and Consistent Trees number their columns, as in mvir(10).
  if (heading.unit == std::to_string(column) || heading.unit == std::to_string(column + 1))
    heading.unit.clear();
  if (const Cells& units = reader.layout().units; !units.empty() && !units[column].empty())
    heading.unit = units[column];
  return heading;
}

bool is_called(const std::string& cell, const std::vector<std::string>& lower_names) {
  return std::ranges::count(lower_names, cell) > 0 ||
         std::ranges::count(lower_names, heading_of(cell).name) > 0;
}

std::string list_columns(const TableReader& reader) {
  const TableLayout& layout = reader.layout();
  if (layout.header.empty())
    return fmt::format("the file has {} and no header", counted(layout.width, "column"));
  return fmt::format("the columns are '{}'", fmt::join(layout.header, "', '"));
}

std::size_t find_column(const TableReader& reader, const std::string& wanted, const Place& place) {
  const TableLayout& layout = reader.layout();
  const std::string file = reader.place().file;
  if (const std::optional<double> number = parse_number(wanted)) {
    if (*number != std::floor(*number) || *number < 1 || *number > static_cast<double>(layout.width)) {
      refuse(place, fmt::format("{} has no column {}: count them from 1 to {}.{}", file, wanted, layout.width,
                                layout.header.empty()
                                    ? fmt::format(" If line {0} is no row, pass over it with 'skip: {0}'.",
                                                  layout.first_row.line)
                                    : ""));
    }
    return static_cast<std::size_t>(*number) - 1;
  }
  // The name as it is written comes first, then without its unit, and then in any letter case.
  for (const int looseness : {0, 1, 2}) {
    const auto matches = [&](const std::string& cell) {
      const std::string name = heading_of(cell).name;
      if (looseness < 2) return wanted == (looseness == 0 ? cell : name);
      return lower_case(wanted) == lower_case(cell) || lower_case(wanted) == lower_case(name);
    };
    const auto count = std::ranges::count_if(layout.header, matches);
    if (count > 1)
      refuse(place, fmt::format("{} has {} columns called {}: choose one by its number.", file, count,
                                quoted_briefly(wanted)));
    if (count == 1)
      return static_cast<std::size_t>(std::ranges::find_if(layout.header, matches) - layout.header.begin());
  }
  const std::vector<std::string_view> names(layout.header.begin(), layout.header.end());
  refuse(place, fmt::format("{} has no column {}: {}.{}", file, quoted_briefly(wanted), list_columns(reader),
                            suggestion(wanted, names, " Choose one by its name, or by its number from 1.")));
}

}  // namespace screenmap
