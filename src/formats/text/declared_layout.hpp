#pragma once

/// What the writers of tables put around a header: astropy's ECSV, pandas' rows of column levels, and the
/// blocks of numbers with which MESA and GYRE start a file.

#include "formats/text/table_layout.hpp"

namespace screenmap {

[[nodiscard]] bool is_ecsv(std::string_view text);

/// The layout and the units that an ECSV file declares.
[[nodiscard]] TableLayout ecsv_layout(std::string_view text, const std::string& file);

/// pandas writes further levels of the column names under the header, and then the names of the index, where
/// anesthetic keeps the weights. Puts those in the header, and starts the rows below them.
void adopt_index_names(std::string_view text, TableLayout& layout);

/// How many lines at the top are not the table, though they hold numbers. They are those above a header that
/// stands further down, or one line that starts with the number of rows.
[[nodiscard]] std::size_t lines_before_table(std::string_view text);

}  // namespace screenmap
