#include "screenmap/campaign/point_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "screenmap/campaign/sheet.hpp"

namespace screenmap {
namespace {

constexpr std::size_t kMostLabels = 64;

bool is_label(const std::string& lower) {
  return lower == "name" || (lower.starts_with("label_") && lower.size() > 6);
}

const Input* input_in_any_case(const std::string& lower) {
  const auto found =
      std::ranges::find(inputs(), lower, [](const Input& input) { return lower_case(input.name); });
  return found == inputs().end() ? nullptr : &*found;
}

/// Fills an axis a cell at a time. What a row leaves out takes its default.
class TableBuilder {
 public:
  enum class Kind : std::int8_t { number, source, label };
  struct Slot {
    Kind kind;
    std::size_t index;
  };

  explicit TableBuilder(SourceShelf& shelf) : shelf_(shelf) { axis_.kind = AxisKind::table; }

  /// The column of that name, which is added if it is new.
  Slot slot(const std::string& name, const Place& place) {
    const std::string lower = lower_case(name);
    if (lower == kSourceInput) {
      has_sources_ = true;
      axis_.sources.resize(axis_.size);
      return {Kind::source, 0};
    }
    if (is_label(lower)) return label_slot(lower == "name" ? lower : "label_" + name.substr(6), place);
    const Input* found = input_in_any_case(lower);
    const Input& input = found != nullptr ? *found : input_named(name, "column", place);
    if (!axis_.column_of(input))
      axis_.columns.push_back({&input, std::vector<double>(axis_.size, input.fallback), {}});
    return {Kind::number, axis_.column_of(input).value_or(0)};
  }

  void start_row() {
    ++axis_.size;
    for (Axis::Column& column : axis_.columns) column.values.push_back(column.input->fallback);
    for (Axis::Label& label : axis_.labels) label.values.emplace_back();
    if (has_sources_) axis_.sources.emplace_back();
  }

  void set_number(const Slot& slot, double value, const Place& place) {
    Axis::Column& column = axis_.columns[slot.index];
    check_value(*column.input, value, place);
    column.values.back() = value;
  }

  void set_text(const Slot& slot, const std::string& text, const Place& place) {
    if (slot.kind == Kind::source) {
      axis_.sources.back() = shelf_.find(text, place);
      return;
    }
    if (text.size() > kMostLabelBytes)
      refuse(place,
             fmt::format("a label is over {} bytes, which is the limit: shorten it.", kMostLabelBytes));
    if (text.find(kUndecoded) != std::string::npos)
      refuse(place, "a label is in a code page that cannot be told: save the file as UTF-8.");
    axis_.labels[slot.index].values.back() = text;
  }

  void end_row(const Place& place) {
    const Input& required = *find_input("delta_c");
    const std::optional<std::size_t> column = axis_.column_of(required);
    if (!first_gap_ && (!column || std::isnan(axis_.columns[*column].values.back()))) first_gap_ = place;
    if (first_gap_ && column)
      refuse(*first_gap_,
             "this row has no delta_c, which has no default: give it one, as the other rows have.");
  }

  Axis finish(const Place& place) {
    if (axis_.size == 0) refuse(place, "the table is an empty axis: give it at least one row.");
    if (ends_in_totals())
      refuse(place, "the last row holds the totals of the others, and is no point: remove it, or rename it.");
    return std::move(axis_);
  }

 private:
  /// Whether the last row is called a total, as in a spreadsheet, and is one in some column.
  [[nodiscard]] bool ends_in_totals() const {
    const auto is_called_total = [](const Axis::Label& label) {
      const std::string word = lower_case(label.values.back());
      return word.starts_with("total") || word == "sum";
    };
    const auto is_sum = [](const Axis::Column& column) {
      const double sum = std::accumulate(column.values.begin(), column.values.end() - 1, 0.0);
      return sum != 0 && std::abs(column.values.back() - sum) <= 1e-3 * std::abs(sum);
    };
    return std::ranges::any_of(axis_.labels, is_called_total) && std::ranges::any_of(axis_.columns, is_sum);
  }

  Slot label_slot(const std::string& name, const Place& place) {
    const auto found = std::ranges::find(axis_.labels, name, &Axis::Label::name);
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

  SourceShelf& shelf_;
  Axis axis_;
  bool has_sources_ = false;
  std::optional<Place> first_gap_;
};

Axis read_file(const Node& entry, SourceShelf& shelf) {
  const std::filesystem::path path = shelf.folder() / entry.word("a table");
  Sheet sheet(read_text(path, kMostTableBytes, entry.place), path.string(), [](const std::string& lower) {
    return lower == kSourceInput || is_label(lower) || input_in_any_case(lower) != nullptr;
  });
  TableBuilder builder(shelf);
  std::vector<TableBuilder::Slot> slots;
  for (const std::string& name : sheet.header()) slots.push_back(builder.slot(name, sheet.place()));
  while (sheet.next()) {
    const Place place = sheet.place();
    builder.start_row();
    for (std::size_t column = 0; column < slots.size(); ++column) {
      if (sheet.text(column).empty()) continue;
      if (slots[column].kind == TableBuilder::Kind::number) {
        builder.set_number(slots[column], sheet.number(column), place);
      } else {
        builder.set_text(slots[column], sheet.text(column), place);
      }
    }
    builder.end_row(place);
  }
  return builder.finish({path.string()});
}

Axis read_rows(const Node& entry, SourceShelf& shelf) {
  TableBuilder builder(shelf);
  for (const Node::Pointer& row : entry.items) {
    if (row->kind != Node::Kind::map)
      refuse(row->place, "a row of a table must be a map, such as {name: void, delta_c: -0.8}.");
    builder.start_row();
    std::vector<std::string> seen;
    for (const auto& [key, value] : row->entries) {
      const TableBuilder::Slot slot = builder.slot(key->text, key->place);
      if (std::ranges::find(seen, lower_case(key->text)) != seen.end())
        refuse(key->place, fmt::format("the row sets {} twice: remove one.", key->text));
      seen.push_back(lower_case(key->text));
      if (slot.kind == TableBuilder::Kind::number) {
        builder.set_number(slot, value->number(key->text), value->place);
      } else {
        builder.set_text(slot, value->word(key->text), value->place);
      }
    }
    builder.end_row(row->place);
  }
  return builder.finish(entry.place);
}

}  // namespace

Axis read_point_table(const Node& entry, SourceShelf& shelf) {
  if (entry.kind == Node::Kind::map) {
    refuse(
        entry.place,
        "this row is not inside a table: 'tables' is a list of tables, so start the first row with '- - '.");
  }
  return entry.kind == Node::Kind::list ? read_rows(entry, shelf) : read_file(entry, shelf);
}

}  // namespace screenmap
