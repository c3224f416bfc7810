#include "campaign/reader/point_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <set>
#include <string_view>
#include <utility>

#include "campaign/checks/source_checks.hpp"
#include "campaign/reader/catalogue.hpp"
#include "campaign/reader/chain.hpp"
#include "campaign/reader/column_keys.hpp"
#include "campaign/reader/quantities.hpp"
#include "campaign/reader/values.hpp"
#include "formats/chains/chain_files.hpp"
#include "formats/text/table_reader.hpp"
#include "physics/body/sizes.hpp"
#include "physics/constraints/constraint.hpp"
#include "physics/seed/seed.hpp"

namespace screenmap {
namespace {

constexpr std::size_t kMostLabels = 64;

/// A size or a source, which may not be known yet, takes the place of these defaults.
double unset_value(const Parameter& input) {
  return input.name == "R" || input.name == "probe" ? kNaN : input.fallback;
}

/// Fills an axis a cell at a time. What a row leaves out takes its default.
class TableBuilder {
 public:
  enum class Kind : std::int8_t { number, choice, source, label };
  struct Slot {
    Kind kind;
    std::size_t index;

    bool operator==(const Slot&) const = default;
  };

  TableBuilder(ProfileCache& profile_cache, const Schema& schema)
      : profile_cache_(profile_cache), schema_(schema) {
    axis_.kind = AxisKind::table;
  }

  /// The column of that name, which is added if it is new.
  Slot slot(const std::string& name, const Place& place) {
    const std::string lower = lower_case(name);
    if (lower == kSourceInput || (lower == kSeedInput && profile_cache_.reads_seeds())) {
      has_sources_ = true;
      axis_.sources.resize(axis_.size);
      return {Kind::source, 0};
    }
    if (is_label(lower)) return label_slot(label_name(name), place);
    const Parameter* found = input_in_any_case(schema_, name);
    const Parameter& input = found != nullptr ? *found : input_named(schema_, name, "column", place);
    if (!axis_.column_of(input))
      axis_.columns.push_back({&input, std::vector<double>(axis_.size, unset_value(input)), {}});
    return {input.words.empty() ? Kind::number : Kind::choice, axis_.column_of(input).value_or(0)};
  }

  void start_row() {
    ++axis_.size;
    filled_.clear();
    for (Axis::Column& column : axis_.columns) {
      column.values.push_back(unset_value(*column.input));
      if (!column.h_powers.empty()) column.h_powers.push_back(0);
    }
    for (Label& label : axis_.labels) label.values.emplace_back();
    if (has_sources_) axis_.sources.emplace_back();
  }

  [[nodiscard]] const Parameter& input_in(const Slot& slot) const { return *axis_.columns[slot.index].input; }

  void set_number(const Slot& slot, const Quantity& quantity, const Place& place) {
    filled_.push_back(slot);
    Axis::Column& column = axis_.columns[slot.index];
    check_value(*column.input, quantity.measure.value, place);
    column.values.back() = quantity.measure.value;
    if (!quantity.has_unit) return;
    column.h_powers.resize(axis_.size);
    column.h_powers.back() = static_cast<std::int8_t>(quantity.measure.h_power);
  }

  void set(const Slot& slot, const Node& value, std::string_view name) {
    if (slot.kind == Kind::number) return set_number(slot, read_quantity(input_in(slot), value), value.place);
    filled_.push_back(slot);
    if (slot.kind == Kind::source) {
      axis_.sources.back() = profile_cache_.find(value);
      return;
    }
    if (slot.kind == Kind::choice) {
      Axis::Column& column = axis_.columns[slot.index];
      column.values.back() = read_value(*column.input, value);
      return;
    }
    const std::string& text = value.word(name);
    const Place& place = value.place;
    if (text.size() > kMostLabelBytes)
      refuse(place,
             fmt::format("a label is over {} bytes, which is the limit: shorten it.", kMostLabelBytes));
    if (text.find(kUndecoded) != std::string::npos)
      refuse(place, "a label is in a code page that cannot be told: save the file as UTF-8.");
    axis_.labels[slot.index].values.back() = text;
  }

  /// In a row of `tests`, `z` takes the place of the test's own redshift. It stays a column too, since a test
  /// without a redshift, or another object, is solved at that.
  void move_test_to_its_z(const Place& place) {
    const Constraint* test = test_of_row();
    const std::optional<double> z = given_in_row(parameter("z"));
    if (test == nullptr || !z) return;
    const Parameter& epoch = parameter("measured_z");
    if (given_in_row(epoch).value_or(*z) != *z)
      refuse(place, "z and measured_z both set the redshift of this test: remove one of the two.");
    if (!std::isnan(test->z) && *z != test->z)
      set_number(slot(std::string(epoch.name), place), {{*z}}, place);
  }

  /// A test that objects to any other object sets all of its own, and its surroundings too.
  void warn_of_fixed_object(const Place& place, Notes& notes) const {
    const Constraint* test = test_of_row();
    if (test == nullptr || test->objection == nullptr) return;
    for (const Axis::Column& column : axis_.columns) {
      const Parameter& input = *column.input;
      if ((input.slot.part == Part::body || input.slot.part == Part::host) && given_in_row(input)) {
        notes.warn(place,
                   fmt::format("{} has no effect on {}, whose object and surroundings are fixed: remove it.",
                               input.name, test->name));
      }
    }
  }

  void end_row(const Place& place) {
    fill_in_test(place);
    bool has_column = false;
    const Parameter* amplitude = nullptr;
    for (const Axis::Column& column : axis_.columns) {
      if (!sets_contrast(*column.input)) continue;
      has_column = true;
      if (!std::isnan(column.values.back())) amplitude = column.input;
    }
    const DensityTable* table = has_sources_ ? axis_.sources.back().table.get() : nullptr;
    const bool is_measured = table != nullptr && table->sets_amplitude();
    if (amplitude != nullptr && is_measured) refuse(place, amplitude_set_twice(*amplitude, *table));
    if (!first_gap_ && amplitude == nullptr && !is_measured) first_gap_ = place;
    if (first_gap_ && has_column && !profile_cache_.reads_seeds())
      refuse(
          *first_gap_,
          "this row has no delta_c, which has no default: give it one, or a mass, as the other rows have.");
  }

  Axis finish(const Place& place) {
    if (axis_.size == 0) refuse(place, "the table is an empty axis: give it at least one row.");
    if (ends_in_totals())
      refuse(place, "the last row holds the totals of the others, and is no point: remove it, or rename it.");
    return std::move(axis_);
  }

 private:
  [[nodiscard]] std::optional<double> given_in_row(const Parameter& input) const {
    const std::optional<std::size_t> column = axis_.column_of(input);
    const Kind kind = input.words.empty() ? Kind::number : Kind::choice;
    if (!column || std::ranges::count(filled_, Slot{kind, *column}) == 0) return std::nullopt;
    return axis_.columns[*column].values.back();
  }

  [[nodiscard]] const Constraint* test_of_row() const {
    static const Parameter& choice = parameter("test");
    return constraint_of(given_in_row(choice).value_or(0));
  }

  /// A test brings its name and its object, but for what the row itself gives.
  void fill_in_test(const Place& place) {
    const Constraint* test = test_of_row();
    if (test == nullptr) return;
    const auto fill = [&](std::string_view name, std::string_view value) {
      const Slot found = slot(std::string(name), place);
      if (std::ranges::count(filled_, found) == 0)
        set(found, {Node::Kind::scalar, place, std::string(value)}, name);
    };
    fill("name", test->name);
    for (const auto& [name, value] : test->object) {
      const Parameter* input = schema_.find(name);
      const auto replaces_it = [&](const Slot& given) {
        return given.kind == Kind::number && stands_for(*axis_.columns[given.index].input, *input);
      };
      if (input == nullptr || std::ranges::none_of(filled_, replaces_it)) fill(name, value);
    }
  }

  /// Whether the last row is called a total, as in a spreadsheet, and is one in some column.
  [[nodiscard]] bool ends_in_totals() const {
    const auto is_called_total = [](const Label& label) {
      const std::string word = lower_case(label.values.back());
      return word.starts_with("total") || word == "sum";
    };
    const auto is_sum = [](const Axis::Column& column) {
      const double sum = std::accumulate(
          column.values.begin(), column.values.end() - 1, 0.0,
          [](double so_far, double value) { return so_far + (std::isnan(value) ? 0 : value); });
      return sum != 0 && std::abs(column.values.back() - sum) <= 1e-3 * std::abs(sum);
    };
    return std::ranges::any_of(axis_.labels, is_called_total) && std::ranges::any_of(axis_.columns, is_sum);
  }

  Slot label_slot(const std::string& name, const Place& place) {
    const auto found = std::ranges::find(axis_.labels, name, &Label::name);
    const auto index = static_cast<std::size_t>(found - axis_.labels.begin());
    if (found != axis_.labels.end()) return {Kind::label, index};
    if (name.find_first_of("/,\"\n") != std::string::npos || name.size() > kMostLabelBytes ||
        index == kMostLabels) {
      refuse(place, fmt::format("cannot store the column {}: keep to {} labels, with short names free of "
                                "slashes, commas and quotes.",
                                quoted_briefly(name), kMostLabels));
    }
    axis_.labels.push_back({name, std::vector<std::string>(axis_.size)});
    return {Kind::label, index};
  }

  ProfileCache& profile_cache_;
  const Schema& schema_;
  Axis axis_;
  bool has_sources_ = false;
  std::optional<Place> first_gap_;
  std::vector<Slot> filled_;  ///< in the current row
};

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
