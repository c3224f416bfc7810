#include "campaign/reader/point_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <set>
#include <string_view>
#include <utility>

#include "campaign/reader/catalogue.hpp"
#include "campaign/reader/chain.hpp"
#include "campaign/reader/column_keys.hpp"
#include "campaign/reader/quantities.hpp"
#include "campaign/reader/table_builder.hpp"
#include "campaign/reader/values.hpp"
#include "formats/chains/chain_files.hpp"
#include "formats/text/table_reader.hpp"
#include "physics/body/sizes.hpp"

namespace screenmap {
namespace {

/// A cell's own unit stands before that of its column.
Quantity quantity_in(TableReader& reader, std::size_t column, const Parameter& input,
                     const std::optional<ColumnUnit>& unit) {
  if (const std::optional<NumberAndUnit> parts = split_off_unit(input, reader.cells()[column]))
    return in_unit(input, reader.number(column, std::string(parts->number)), parts->unit, reader.place());
  if (!unit) return {{reader.number(column)}};
  return {{unit->convert(reader.number(column)), unit->size.h_power}, true};
}

/// Reads the rows of a file into a table.
class TableFile {
 public:
  TableFile(const Node& entry, const Node& file, ProfileCache& profile_cache, const TheoryDefinition& theory,
            Notes& notes)
      : notes_(notes),
        path_((profile_cache.folder() / file.text).string()),
        reader_(read_text(path_, kMostTableBytes, file.place), path_,
                table_vocabulary(entry, theory.schema()), notes,
                entry.find("skip") != nullptr ? entry.find("skip")->whole_number("skip", 0, kMostSkippedLines)
                                              : 0),
        columns_(choose_table_columns(reader_, entry, theory, notes)),
        builder_(profile_cache, theory.schema()),
        is_catalogue_(entry.kind == Node::Kind::map) {
    std::vector<const Parameter*> inputs;
    for (const TableColumn& column : columns_) {
      const TableBuilder::Slot slot = slots_.emplace_back(builder_.slot(column.name, column.place));
      if (slot.kind != Kind::number && slot.kind != Kind::choice) continue;
      inputs.push_back(&builder_.input_in(slot));
      units_.push_back(unit_of_column(*inputs.back(), column.heading, entry, reader_.place(), notes));
    }
    check_units_are_used(entry, inputs);
  }

  Axis read() && {
    while (reader_.next()) {
      if (!is_catalogue_ || has_mass()) read_row();
    }
    if (massless_ > 0) {
      notes_.warn(
          first_massless_,
          fmt::format("the mass is 0, as halo finders write where they find none, so the row is left out. "
                      "Rows left out: {}.",
                      massless_));
    }
    Axis axis = builder_.finish({path_});
    FileReport report = reader_.report();
    report_columns(reader_, columns_, report);
    report.facts.emplace_back("units", describe_column_units(axis.columns, units_));
    notes_.files.push_back(std::move(report));
    return axis;
  }

 private:
  using Kind = TableBuilder::Kind;

  bool has_mass() {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (slots_[i].kind != Kind::number || builder_.input_in(slots_[i]).unit != kMassUnit ||
          !sets_contrast(builder_.input_in(slots_[i])) ||
          units_[slots_[i].index].value_or(ColumnUnit{}).is_log ||
          cell_number(reader_.cells()[columns_[i].index]) != 0.0)
        continue;
      if (massless_++ == 0) first_massless_ = reader_.place();
      return false;
    }
    return true;
  }

  /// In a catalogue an empty cell is a value that was not measured, and seldom a wish for the default.
  void warn_of_gap(const Parameter& input) {
    if (std::isnan(input.fallback) || !gaps_.insert(&input).second) return;
    notes_.warn(
        reader_.place(),
        fmt::format("{} is empty here, and perhaps further down, so it takes its default: fill it in, or "
                    "remove such rows.",
                    input.name));
  }

  void read_row() {
    const Place place = reader_.place();
    builder_.start_row();
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const TableBuilder::Slot& slot = slots_[i];
      const std::string& cell = reader_.cells()[columns_[i].index];
      if (cell.empty()) {
        if (is_catalogue_ && slot.kind == Kind::number) warn_of_gap(builder_.input_in(slot));
      } else if (slot.kind == Kind::number) {
        const Parameter& input = builder_.input_in(slot);
        const Quantity quantity = quantity_in(reader_, columns_[i].index, input, units_[slot.index]);
        check_cell(input, quantity.measure.value, units_[slot.index], place);
        builder_.set_number(slot, quantity, place);
      } else {
        builder_.set(slot, {Node::Kind::scalar, place, cell}, columns_[i].name);
      }
    }
    builder_.end_row(place);
  }

  Notes& notes_;
  std::string path_;
  TableReader reader_;
  std::vector<TableColumn> columns_;
  TableBuilder builder_;
  bool is_catalogue_;                             ///< it is given by a map, and not by its path alone
  std::vector<TableBuilder::Slot> slots_;         ///< for each of `columns_`
  std::vector<std::optional<ColumnUnit>> units_;  ///< for each column of the axis
  std::set<const Parameter*> gaps_;
  std::size_t massless_ = 0;
  Place first_massless_;
};

Axis read_file(const Node& entry, ProfileCache& profile_cache, const TheoryDefinition& theory, Notes& notes) {
  const Node* file = entry.find("file");
  if (file != nullptr) {
    entry.expect_map("the table",
                     std::to_array<std::string_view>({"file", "columns", "ignore", "units", "skip"}));
    static_cast<void>(file->word("file"));
  } else if (looks_like_chain(profile_cache.folder() / entry.word("a table"))) {
    refuse(entry.place,
           fmt::format("{0} looks like a chain: to read it as one, write {{chain: {0}}} in its place, with "
                       "'columns: {{INPUT: COLUMN}}' for columns that are not named as inputs.",
                       entry.text));
  }
  if (file != nullptr && looks_like_chain(profile_cache.folder() / file->text) &&
      (entry.find("columns") == nullptr || entry.find("columns")->find("weight") == nullptr)) {
    notes.warn(
        file->place,
        fmt::format(
            "{} looks like a chain, whose weights a table does not read: write chain in place of file.",
            file->text));
  }
  return TableFile(entry, file != nullptr ? *file : entry, profile_cache, theory, notes).read();
}

Axis read_rows(const Node& entry, ProfileCache& profile_cache, const Schema& schema,
               const std::function<void(TableBuilder&, const Place&)>& review_row = {}) {
  TableBuilder builder(profile_cache, schema);
  for (const Node::Pointer& row : entry.items) {
    if (row->kind != Node::Kind::map)
      refuse(row->place, "a row of a table must be a map, such as {name: void, delta_c: -0.8}.");
    builder.start_row();
    std::vector<TableBuilder::Slot> seen;
    for (const auto& [key, value] : row->entries) {
      const TableBuilder::Slot slot = builder.slot(key->text, key->place);
      if (std::ranges::count(seen, slot) > 0)
        refuse(key->place, fmt::format("the row sets {} twice: remove one.", key->text));
      seen.push_back(slot);
      builder.set(slot, *value, key->text);
    }
    if (review_row) review_row(builder, row->place);
    builder.end_row(row->place);
  }
  return builder.finish(entry.place);
}

}  // namespace

Axis read_test_table(const Node& entry, ProfileCache& profile_cache, const Schema& schema, Notes& notes) {
  if (entry.kind != Node::Kind::list || entry.items.empty())
    refuse(entry.place,
           "tests must be a list, such as 'tests: [cassini]'. 'screenmap tests' shows the catalogue.");
  Node rows{Node::Kind::list, entry.place};
  std::vector<std::string> names;
  for (const Node::Pointer& item : entry.items) {
    if (item->kind != Node::Kind::scalar) {
      rows.items.push_back(item);
      continue;
    }
    if (std::ranges::count(names, lower_case(item->text)) > 0)
      refuse(item->place, fmt::format("the test {} stands twice: remove one.", item->text));
    names.push_back(lower_case(item->text));
    const auto key = std::make_shared<const Node>(Node{Node::Kind::scalar, item->place, "test"});
    rows.items.push_back(
        std::make_shared<const Node>(Node{Node::Kind::map, item->place, {}, {}, {{key, item}}}));
  }
  return read_rows(rows, profile_cache, schema, [&](TableBuilder& builder, const Place& place) {
    builder.warn_of_fixed_object(place, notes);
    builder.move_test_to_its_z(place);
  });
}

Axis read_point_table(const Node& entry, ProfileCache& profile_cache, const TheoryDefinition& theory,
                      Notes& notes) {
  const bool is_file = entry.find("file") != nullptr;
  const bool is_chain = !is_file && (entry.find("chain") != nullptr || entry.find("columns") != nullptr ||
                                     entry.find("burn_in") != nullptr);
  if (entry.kind == Node::Kind::map && !is_chain && !is_file) {
    refuse(
        entry.place,
        "this row is not inside a table: 'tables' is a list of tables, so start the first row with '- - '. "
        "A chain is written {chain: FILE}, and a catalogue {file: FILE}.");
  }
  Axis axis = is_chain                         ? read_chain(entry, profile_cache.folder(), theory, notes)
              : entry.kind == Node::Kind::list ? read_rows(entry, profile_cache, theory.schema())
                                               : read_file(entry, profile_cache, theory, notes);
  const auto is_weight = [](const Axis::Column& column) { return column.input->use == Use::sample; };
  if (axis.sources.empty() && std::ranges::all_of(axis.columns, is_weight)) {
    notes.warn(entry.place,
               fmt::format("this {} sets no input, so all its rows are the same point: {}.",
                           is_chain ? "chain" : "table",
                           is_chain ? "say which columns are inputs, as in 'columns: {c_B: COLUMN}'"
                                    : "name its columns as 'screenmap parameters' lists the inputs"));
  }
  return axis;
}

}  // namespace screenmap
