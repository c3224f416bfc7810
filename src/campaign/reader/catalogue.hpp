#pragma once

/// Which columns of a table's file are read, and as what.

#include "formats/text/document.hpp"
#include "formats/text/headings.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {

struct TableColumn {
  std::size_t index = 0;
  std::string name;  ///< of an input, a label or `source`
  Heading heading;   ///< in the file
  Place place;       ///< where it got that name
};

/// Whether a name in lower case is that of a column of text that is only carried.
[[nodiscard]] bool is_label(const std::string& lower);
/// The name under which a label is stored. It keeps its case after `label_`, as the constants m and M do.
[[nodiscard]] std::string label_name(const std::string& written);

/// A name that is spelt exactly comes first, since a theory's constants may differ only in their case.
[[nodiscard]] const Parameter* input_in_any_case(const Schema& schema, const std::string& name);

/// In both of these `entry` is the path of a table, or a map such as `{file: voids.txt, columns: {R:
/// radius}}`.
[[nodiscard]] Vocabulary table_vocabulary(const Node& entry, const Schema& schema);
[[nodiscard]] std::vector<TableColumn> choose_table_columns(const TableReader& reader, const Node& entry,
                                                            const TheoryDefinition& theory, Notes& notes);

/// Adds to a file's report which columns were read, and which passed over.
void report_columns(const TableReader& reader, std::span<const TableColumn> columns, FileReport& report);

}  // namespace screenmap
