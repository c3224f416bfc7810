#pragma once

/// The names of a table's columns, their units, and how a user chooses among them.

#include "formats/text/table_reader.hpp"

namespace screenmap {

/// A name in a header, and the unit that goes with it.
struct Heading {
  std::string name;
  std::string unit;
};

/// The parts of a cell such as `r [kpc]` or `rho (g/cm3)`.
[[nodiscard]] Heading heading_of(std::string_view cell);
/// The same for a column, whose unit an ECSV file declares apart from its name.
[[nodiscard]] Heading heading_of(const TableReader& reader, std::size_t column);

/// Whether a cell of a header, in lower case, has one of those names, with or without its unit.
[[nodiscard]] bool is_called(const std::string& cell, const std::vector<std::string>& lower_names);

/// "the columns are ...", for a message.
[[nodiscard]] std::string list_columns(const TableReader& reader);

/// The column of that name, or of that number counting from 1. `place` is where it was asked for.
[[nodiscard]] std::size_t find_column(const TableReader& reader, const std::string& wanted,
                                      const Place& place);

}  // namespace screenmap
