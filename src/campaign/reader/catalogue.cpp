#include "campaign/reader/catalogue.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <set>

#include "campaign/reader/column_keys.hpp"
#include "formats/chains/chain_columns.hpp"
#include "formats/text/headings.hpp"
#include "formats/text/input_names.hpp"
#include "formats/text/unused_columns.hpp"
#include "physics/body/sizes.hpp"
#include "physics/seed/seed.hpp"

namespace screenmap {
namespace {

/// A message lists this many unknown columns.
constexpr std::size_t kMostUnknownShown = 8;

/// A column that `derive --coefficients` adds, such as A1_Phi or C10_QPsi. The solver needs none of them.
bool is_coefficient(const std::string& column) {
  static constexpr std::array<std::string_view, 3> kFields{"phi", "psi", "q"};
  const std::string name = lower_case(column);
  const std::size_t bar = name.find_first_not_of("0123456789", 1);
  if (bar == std::string::npos || bar < 2 || name[bar] != '_' || name[0] < 'a' || name[0] > 'd') return false;
  const std::string_view fields = std::string_view(name).substr(bar + 1);
  return std::ranges::any_of(kFields, [&](std::string_view first) {
    return fields == first ||
           (fields.starts_with(first) && std::ranges::count(kFields, fields.substr(first.size())) > 0);
  });
}

bool is_table_name(const Schema& schema, const std::string& name) {
  const std::string lower = lower_case(name);
  return lower == kSourceInput || lower == kSeedInput || is_label(lower) ||
         input_in_any_case(schema, name) != nullptr;
}

std::vector<bool> ignored_by(const TableReader& reader, const Node* ignore) {
  std::vector<bool> ignored(reader.layout().width);
  if (ignore == nullptr) return ignored;
  const auto mark = [&](const Node& name) {
    ignored[find_column(reader, name.word("a column"), name.place)] = true;
  };
  if (ignore->kind != Node::Kind::list) mark(*ignore);
  for (const Node::Pointer& item : ignore->items) mark(*item);
  return ignored;
}

Cells names_without_units(const TableReader& reader) {
  Cells names;
  for (std::size_t column = 0; column < reader.layout().header.size(); ++column)
    names.push_back(heading_of(reader, column).name);
  return names;
}

/// A weight or an input changes every result, so it is not passed over in silence.
void warn_of_passed_columns(const TableReader& reader, std::span<const TableColumn> chosen,
                            const std::vector<bool>& ignored, const TheoryDefinition& theory, Notes& notes) {
  const Cells names = names_without_units(reader);
  for (std::size_t index = 0; index < names.size(); ++index) {
    const std::string& name = names[index];
    if (ignored[index] || std::ranges::count(chosen, index, &TableColumn::index) > 0 ||
        is_coordinate(name, names))
      continue;
    const Parameter* input = is_weight_name(name) ? &parameter("weight") : input_meant(name, theory);
    const auto sets_it = [&](const TableColumn& column) {
      const Parameter* given = input_in_any_case(theory.schema(), column.name);
      return given != nullptr && set_the_same(*given, *input);
    };
    if (input != nullptr && std::ranges::none_of(chosen, sets_it))
      warn_of_unused_column(name, input->name, reader.place(), notes);
    if (is_log_weight_name(name) && std::ranges::count(chosen, "weight", &TableColumn::name) == 0)
      notes.warn(
          reader.place(),
          fmt::format("the column '{}' is not used: to weigh the rows by it, write chain in place of file.",
                      name));
  }
}

std::vector<TableColumn> columns_by_map(const TableReader& reader, const Node& map, const Schema& schema) {
  if (map.kind != Node::Kind::map || map.entries.empty())
    refuse(map.place, "columns must be a map from an input to its column, such as {R: radius, name: id}.");
  std::vector<TableColumn> chosen;
  for (const auto& [key, value] : map.entries) {
    if (key->text == "log_weight")
      refuse(key->place, "only a chain has a log_weight: write chain in place of file.");
    if (!is_table_name(schema, key->text) && is_table_name(schema, value->text)) {
      refuse(key->place, fmt::format("{} is not an input: write each entry of columns as 'INPUT: COLUMN'.",
                                     quoted_briefly(key->text)));
    }
    const std::size_t index = find_column(reader, value->word("a column"), value->place);
    chosen.push_back({index, key->text, heading_of(reader, index), key->place});
  }
  return chosen;
}

[[noreturn]] void refuse_unknown_columns(const TableReader& reader, Cells unknown, const Schema& schema,
                                         const std::string& file) {
  std::vector<std::string_view> known{kSourceInput};
  for (const Schema* each : {&schema, &known_parameters()}) {
    for (const Parameter& input : *each) known.push_back(input.name);
  }
  const std::string hint = unknown.size() == 1 ? suggestion(unknown[0], known, "") : "";
  if (unknown.size() > kMostUnknownShown) {
    unknown.resize(kMostUnknownShown);
    unknown.back() = "...";
  }
  refuse(reader.place(), fmt::format("unknown column{} '{}'.{} 'screenmap parameters' lists the inputs. "
                                     "Choose columns with {{file: {}, columns: "
                                     "{{INPUT: COLUMN}}}}, pass over some with 'ignore: [{}]' there, or call "
                                     "a column of your own 'name' or 'label_...'.",
                                     unknown.size() > 1 ? "s" : "", fmt::join(unknown, "', '"), hint, file,
                                     fmt::join(unknown, ", ")));
}

/// Every column but the ignored ones, and the indices that pandas writes before the first name.
std::vector<TableColumn> columns_by_header(const TableReader& reader, const std::vector<bool>& ignored,
                                           const Schema& schema, const std::string& file, Notes& notes) {
  const Cells& header = reader.layout().header;
  if (header.empty()) refuse_unnamed_columns(reader.place().file);
  std::vector<TableColumn> chosen;
  Cells unknown;
  const auto first =
      static_cast<std::size_t>(std::ranges::find_if_not(header, is_index_name) - header.begin());
  for (std::size_t index = first; index < header.size(); ++index) {
    if (ignored[index] || is_coefficient(header[index])) continue;
    if (is_index_name(header[index]))
      refuse(reader.place(), fmt::format("column {} has no name: name it or remove it.", index + 1));
    const auto [name, unit] =
        is_label(lower_case(header[index])) ? Heading{header[index]} : heading_of(reader, index);
    if (!is_table_name(schema, name)) unknown.push_back(name);
    chosen.push_back({index, name, {name, unit}, reader.place()});
  }
  if (!unknown.empty()) refuse_unknown_columns(reader, std::move(unknown), schema, file);
  const Cells names = names_without_units(reader);
  if (std::ranges::any_of(chosen,
                          [&](const TableColumn& column) { return is_coordinate(column.name, names); })) {
    notes.warn(reader.place(),
               "the column 'z' is read as the redshift, though it stands beside x and y. If it is a "
               "coordinate, list "
               "it under 'ignore', and if not, choose it with 'columns'.");
  }
  return chosen;
}

}  // namespace

bool is_label(const std::string& lower) {
  return lower == "name" || (lower.starts_with("label_") && lower.size() > 6);
}

std::string label_name(const std::string& written) {
  return lower_case(written) == "name" ? "name" : "label_" + written.substr(6);
}

const Parameter* input_in_any_case(const Schema& schema, const std::string& name) {
  if (const Parameter* exact = schema.find(name)) return exact;
  for (const Schema* each : {&schema, &known_parameters()}) {
    for (const Parameter& input : *each) {
      if (lower_case(input.name) == lower_case(name)) return &input;
    }
  }
  return nullptr;
}

Vocabulary table_vocabulary(const Node& entry, const Schema& schema) {
  const auto is_known = [&schema, asked = names_asked_for(entry)](const std::string& lower) {
    return is_label(lower) || is_coefficient(lower) || is_table_name(schema, heading_of(lower).name) ||
           is_called(lower, asked);
  };
  return {.is_known = is_known, .is_catalogue = entry.find("columns") != nullptr};
}

std::vector<TableColumn> choose_table_columns(const TableReader& reader, const Node& entry,
                                              const TheoryDefinition& theory, Notes& notes) {
  const Schema& schema = theory.schema();
  const std::vector<bool> ignored = ignored_by(reader, entry.find("ignore"));
  const Node* map = entry.find("columns");
  const Node* file = entry.find("file");
  std::vector<TableColumn> chosen =
      map != nullptr
          ? columns_by_map(reader, *map, schema)
          : columns_by_header(reader, ignored, schema, (file != nullptr ? *file : entry).text, notes);
  if (map != nullptr) warn_of_passed_columns(reader, chosen, ignored, theory, notes);
  const auto meaning = [&](const TableColumn& column) {
    if (is_label(lower_case(column.name))) return label_name(column.name);
    const Parameter* input = input_in_any_case(schema, column.name);
    return input != nullptr ? std::string(input->name) : lower_case(column.name);
  };
  for (auto column = chosen.begin(); column != chosen.end(); ++column) {
    if (std::ranges::find(chosen.begin(), column, meaning(*column), meaning) != column)
      refuse(column->place,
             fmt::format("the column {} stands twice: remove one.", quoted_briefly(column->name)));
  }
  return chosen;
}

void report_columns(const TableReader& reader, std::span<const TableColumn> columns, FileReport& report) {
  const Cells& header = reader.layout().header;
  const auto indices =
      static_cast<std::size_t>(std::ranges::find_if_not(header, is_index_name) - header.begin());
  Cells names(indices, "(an index)");
  std::set<std::size_t> used;
  for (const TableColumn& column : columns) {
    const bool is_own =
        heading_of(reader, column.index).name == column.name || reader.name(column.index) == column.name;
    names.push_back(is_own
                        ? column.name
                        : fmt::format("{} from {}", column.name, quoted_briefly(reader.name(column.index))));
    if (column.index >= indices) used.insert(column.index);
  }
  report.facts.emplace_back("columns", fmt::format("{}", fmt::join(names, ", ")));
  const auto coefficients = static_cast<std::size_t>(std::ranges::count_if(header, is_coefficient));
  if (const std::size_t others = reader.layout().width - indices - used.size(); others > coefficients) {
    report.facts.emplace_back("ignored", fmt::format("other columns: {}", others));
  } else if (coefficients > 0) {
    report.facts.emplace_back("ignored", fmt::format("coefficients of the full equations: {}", coefficients));
  }
}

}  // namespace screenmap
