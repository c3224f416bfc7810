#include "formats/profiles/density_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <numbers>
#include <set>

#include "formats/profiles/profile_rows.hpp"
#include "physics/constants.hpp"
#include "screenmap/physics/source.hpp"

namespace screenmap {
namespace {

/// A message lists this many of the values of a column.
constexpr std::size_t kMostValuesShown = 12;

/// Cells are compared as numbers where they are numbers, so that 0 picks the rows with 0.00.
std::string comparable(const std::string& cell) {
  const std::optional<double> number = cell_number(cell);
  return number ? fmt::format("{}", *number + 0.0) : cell;
}

/// One entry of `where`.
struct RowFilter {
  std::size_t column;
  std::string wanted;
  std::vector<std::string> seen;  ///< other values, in rows that pass the filters before this

  [[nodiscard]] bool passes(const Cells& cells) {
    if (comparable(cells[column]) == wanted) return true;
    if (seen.size() <= kMostValuesShown && std::ranges::count(seen, cells[column]) == 0)
      seen.push_back(cells[column]);
    return false;
  }
};

/// Sorts the rows of a file into its profiles.
class StackReader {
 public:
  /// It looks at the rows `chosen`, or else at all that are left.
  StackReader(TableReader& reader, const ProfileColumns& columns, const SourceMap& map, Notes& notes,
              std::optional<std::span<const Cursor>> chosen)
      : map_(map), notes_(notes), reader_(reader), columns_(columns), chosen_(chosen) {
    for (const auto& [column, value, place] : map.where)
      filters_.push_back({find_column(reader_, column, place), comparable(value)});
    for (const SourceMap::Entry& entry : map.each) {
      const std::size_t column = find_column(reader_, entry.value, entry.place);
      if (std::ranges::count(keys_, column) > 0)
        refuse(entry.place, fmt::format("each has {} twice: remove one.", quoted_briefly(entry.value)));
      keys_.push_back(column);
    }
  }

  Stacks read() {
    while (next_row()) {
      Stack& stack = stack_of_row();
      if (!stack.rows.add(reader_, notes_)) refuse_disorder(stack);
      for (std::size_t column = 0; column < stack.first.size(); ++column)
        stack.varies[column] = stack.varies[column] || reader_.cells()[column] != stack.first[column];
    }
    if (stacks_.empty()) refuse_no_rows();
    warn_of_lone_row();

    Stacks read;
    for (const std::size_t column : keys_) read.labels.push_back({label_name(column, read.labels)});
    std::size_t rows = 0;
    for (Stack& stack : stacks_) {
      SourceMap picked = map_;
      picked.each.clear();
      for (std::size_t i = 0; i < keys_.size(); ++i) {
        picked.where.push_back({map_.each[i].value, stack.first[keys_[i]]});
        read.labels[i].values.push_back(stack.first[keys_[i]]);
      }
      rows += stack.rows.size();
      read.sources.push_back(
          {SourceKind::table, std::make_shared<const DensityTable>(
                                  std::move(stack.rows).finish(picked.spelling(), stack.start, notes_))});
    }
    read.constants = constant_columns();
    report(read, rows);
    return read;
  }

 private:
  struct Stack {
    ProfileRows rows;
    Place start;
    Cells first;
    std::vector<bool> varies;  ///< of each column, whether it has differed from the first row
  };

  bool advance() {
    if (!chosen_) return reader_.next();
    if (chosen_->empty()) return false;
    reader_.return_to(chosen_->front());
    chosen_ = chosen_->subspan(1);
    return true;
  }

  bool next_row() {
    while (advance()) {
      if (std::ranges::all_of(filters_, [&](RowFilter& filter) { return filter.passes(reader_.cells()); }))
        return true;
    }
    return false;
  }

  Stack& stack_of_row() {
    Cells key;
    for (const std::size_t column : keys_) key.push_back(comparable(reader_.cells()[column]));
    const auto [entry, is_new] = numbers_.try_emplace(std::move(key), stacks_.size());
    if (is_new)
      stacks_.push_back({ProfileRows(columns_, map_.has_power_laws), reader_.place(), reader_.cells(),
                         std::vector<bool>(reader_.cells().size())});
    return stacks_[entry->second];
  }

  /// A label that is mistyped in one row takes that row out of its stack.
  void warn_of_lone_row() {
    const auto lone = std::ranges::find(stacks_, 1, [](const Stack& stack) { return stack.rows.size(); });
    if (stacks_.size() == 1 || lone == stacks_.end()) return;
    notes_.warn(lone->start,
                "this row is a stack by itself: if it belongs to another, spell its label as that one's is.");
  }

  [[nodiscard]] std::vector<Label> constant_columns() const {
    std::vector<Label> constants;
    for (std::size_t column = 0; column < reader_.layout().header.size(); ++column) {
      const auto varies = [&](const Stack& stack) {
        return column >= stack.first.size() ||
               (stack.varies[column] && std::ranges::count(keys_, column) == 0);
      };
      if (column == columns_.radius.index || column == columns_.density.index ||
          std::ranges::any_of(stacks_, varies))
        continue;
      Label& constant = constants.emplace_back(Label{heading_of(reader_, column).name});
      for (const Stack& stack : stacks_) constant.values.push_back(stack.first[column]);
    }
    return constants;
  }

  /// How a map would name a column.
  [[nodiscard]] std::string column_key(std::size_t column) const {
    return reader_.layout().header.empty() ? std::to_string(column + 1) : reader_.name(column);
  }

  [[nodiscard]] std::string label_name(std::size_t column, const std::vector<Label>& others) const {
    std::string name = column_key(column);
    std::ranges::replace_if(
        name, [](char c) { return !is_letter(c) && !is_digit(c); }, '_');
    const bool is_taken = std::ranges::count(others, "label_" + name, &Label::name) > 0;
    return "label_" + name + (is_taken ? std::to_string(column + 1) : "");
  }

  /// Columns that were the same all through a profile, and change later on, tell that there are several.
  [[noreturn]] void refuse_disorder(const Stack& stack) {
    const Place place = reader_.place();
    const std::string fault = fmt::format("{} = {} is out of order, or stands a third time",
                                          columns_.radius.role, reader_.cells()[columns_.radius.index]);
    std::vector<bool> changes(stack.first.size());
    do {
      for (std::size_t column = 0; column < changes.size(); ++column)
        changes[column] = changes[column] || reader_.cells()[column] != stack.first[column];
    } while (next_row());
    std::vector<std::string> keys;
    std::string example;
    for (std::size_t column = 0; column < changes.size(); ++column) {
      if (!changes[column] || stack.varies[column] || column == columns_.radius.index ||
          column == columns_.density.index)
        continue;
      keys.push_back(column_key(column));
      if (example.empty()) example = fmt::format("{}: {}", keys.back(), stack.first[column]);
    }
    if (keys.empty()) {
      refuse(
          place,
          fault +
              ": sort the rows, and give a radius twice only for a jump. If the file holds several profiles, "
              "pick one with 'where' in the source's map.");
    }
    refuse(
        place,
        fmt::format(
            "{}, so the file seems to hold several stacks, which differ in '{}'. In the source's map, pick "
            "one as in 'where: {{{}}}', or make them an axis as in 'each: [{}]'.",
            fault, fmt::join(keys, "', '"), example, keys.front()));
  }

  [[noreturn]] void refuse_no_rows() {
    // The last filter that turned a row away is the one that left none.
    for (std::size_t i = filters_.size(); i-- > 0;) {
      std::vector<std::string>& seen = filters_[i].seen;
      if (seen.empty()) continue;
      if (seen.size() > kMostValuesShown) seen.back() = "...";
      refuse(map_.where[i].place,
             fmt::format("no row of {} has {} = {}{}: choose from '{}'.", reader_.place().file,
                         map_.where[i].key, map_.where[i].value, i > 0 ? " with the values before it" : "",
                         fmt::join(seen, "', '")));
    }
    refuse({reader_.place().file}, "the table has no rows: add some.");
  }

  void report(const Stacks& read, std::size_t rows) {
    FileReport report = reader_.report();
    std::vector<std::string> columns;
    std::vector<std::string> units;
    for (const ProfileColumn* column : {&columns_.radius, &columns_.density}) {
      columns.push_back(fmt::format(
          "{}{} is column {}{}", column->is_log ? "log_" : "", column->role, column->index + 1,
          reader_.layout().header.empty() ? "" : ", " + quoted_briefly(reader_.name(column->index))));
      if (!column->unit_text.empty())
        units.push_back(fmt::format("{} in {}", column->role, column->unit_text));
    }
    if (reader_.layout().width > 2) columns.push_back(fmt::format("{} in all", reader_.layout().width));
    if (columns_.radius.role == "x") units.emplace(units.begin(), "x is r/R");
    if (columns_.density.role == "s") units.emplace_back("s is delta/delta_c");
    if (map_.is_comoving == true) units.emplace_back("comoving");
    report.facts.emplace_back("columns", fmt::format("{}", fmt::join(columns, "; ")));
    report.facts.emplace_back("units", fmt::format("{}", fmt::join(units, "; ")));
    if (!filters_.empty() || !keys_.empty())
      report.facts.emplace_back("stacks", fmt::format("{}, of {} rows in all", read.sources.size(), rows));
    if (read.sources.size() == 1) report_sizes(read.sources.front(), report);
    notes_.files.push_back(std::move(report));
  }

  /// What a profile sets, by which a wrong column or unit shows at a glance.
  static void report_sizes(const SourceChoice& source, FileReport& report) {
    const DensityTable& table = *source.table;
    const Measure& radius = table.last_radius;
    const auto per_h = [](int h_power) {
      return h_power == 0 ? "/h" : h_power == 1 ? "" : fmt::format(" h^{}", h_power - 1);
    };
    if (table.has_radii())
      report.facts.emplace_back("last radius",
                                fmt::format("{:.6g} Mpc{}", radius.value, per_h(radius.h_power)));
    if (table.quantity == Tabulated::contrast)
      report.facts.emplace_back("delta_c", fmt::format("{:.6g}", table.amplitude.value));
    if (table.quantity != Tabulated::density || !table.has_radii()) return;
    const double mass = 4 * std::numbers::pi * table.amplitude.value * std::pow(radius.value, 3) *
                        Source(Shape{source}).total_mass();
    report.facts.emplace_back("mass",
                              fmt::format("{0:.6g} Msun{2}, or {1:.6g} kg{2}", mass, mass * si::kSolarMass,
                                          per_h(table.amplitude.h_power + 3 * radius.h_power)));
  }

  const SourceMap& map_;
  Notes& notes_;
  TableReader& reader_;
  const ProfileColumns& columns_;
  std::optional<std::span<const Cursor>> chosen_;
  std::vector<RowFilter> filters_;
  std::vector<std::size_t> keys_;  ///< the columns of `each`
  std::map<Cells, std::size_t> numbers_;
  std::vector<Stack> stacks_;  ///< in the order of the file
};

}  // namespace

ProfileFile::ProfileFile(std::string text, const std::string& file, const SourceMap& map, Notes& notes)
    : notes_(notes),
      reader_(std::move(text), file, profile_vocabulary(map), notes, map.skip),
      columns_(choose_columns(reader_, map, notes)) {
  if (map.where.empty()) return;
  std::vector<std::size_t> keys;
  for (const SourceMap::Entry& entry : map.where)
    keys.push_back(find_column(reader_, entry.key, entry.place));
  std::set<std::string> spellings;
  for (Cells key(keys.size()); reader_.next();) {
    std::ranges::transform(keys, key.begin(),
                           [&](std::size_t column) { return comparable(reader_.cells()[column]); });
    std::vector<Cursor>& rows = rows_[key];
    if (rows.empty()) {
      first_rows_.push_back(reader_.row());
      if (const std::string label = fmt::format("{}", fmt::join(key, ", "));
          !spellings.insert(lower_case(label)).second) {
        notes_.warn(
            reader_.place(),
            fmt::format("{} differs from an earlier label only in letter case, and is taken for another "
                        "stack: if it is the same one, spell the two alike.",
                        quoted_briefly(label)));
      }
    }
    rows.push_back(reader_.row());
  }
}

Stacks ProfileFile::read(const SourceMap& map) {
  if (map.where.empty()) return StackReader(reader_, columns_, map, notes_, std::nullopt).read();
  Cells key(map.where.size());
  std::ranges::transform(map.where, key.begin(), comparable, &SourceMap::Entry::value);
  const auto found = rows_.find(key);
  // If no row fits, one row of each stack shows what there is to choose from.
  return StackReader(reader_, columns_, map, notes_, found != rows_.end() ? found->second : first_rows_)
      .read();
}

}  // namespace screenmap
