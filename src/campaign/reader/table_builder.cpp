#include "campaign/reader/table_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "campaign/checks/source_checks.hpp"
#include "campaign/reader/values.hpp"
#include "formats/text/table_reader.hpp"
#include "physics/body/sizes.hpp"
#include "physics/seed/seed.hpp"

namespace screenmap {
namespace {

constexpr std::size_t kMostLabels = 64;
constexpr std::size_t kMostLabelBytes = 256;

/// A size or a source, which may not be known yet, takes the place of these defaults.
double unset_value(const Parameter& input) {
  return input.name == "R" || input.name == "probe" ? kNaN : input.fallback;
}

}  // namespace

TableBuilder::Slot TableBuilder::slot(const std::string& name, const Place& place) {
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

void TableBuilder::start_row() {
  ++axis_.size;
  filled_.clear();
  for (Axis::Column& column : axis_.columns) {
    column.values.push_back(unset_value(*column.input));
    if (!column.h_powers.empty()) column.h_powers.push_back(0);
  }
  for (Label& label : axis_.labels) label.values.emplace_back();
  if (has_sources_) axis_.sources.emplace_back();
}

void TableBuilder::set_number(const Slot& slot, const Quantity& quantity, const Place& place) {
  filled_.push_back(slot);
  Axis::Column& column = axis_.columns[slot.index];
  check_value(*column.input, quantity.measure.value, place);
  column.values.back() = quantity.measure.value;
  if (!quantity.has_unit) return;
  column.h_powers.resize(axis_.size);
  column.h_powers.back() = static_cast<std::int8_t>(quantity.measure.h_power);
}

void TableBuilder::set(const Slot& slot, const Node& value, std::string_view name) {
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
    refuse(place, fmt::format("a label is over {} bytes, which is the limit: shorten it.", kMostLabelBytes));
  if (text.find(kUndecoded) != std::string::npos)
    refuse(place, "a label is in a code page that cannot be told: save the file as UTF-8.");
  axis_.labels[slot.index].values.back() = text;
}

void TableBuilder::move_test_to_its_z(const Place& place) {
  const Constraint* test = test_of_row();
  const std::optional<double> z = given_in_row(parameter("z"));
  if (test == nullptr || !z) return;
  const Parameter& epoch = parameter("measured_z");
  if (given_in_row(epoch).value_or(*z) != *z)
    refuse(place, "z and measured_z both set the redshift of this test: remove one of the two.");
  if (!std::isnan(test->z) && *z != test->z) set_number(slot(std::string(epoch.name), place), {{*z}}, place);
}

void TableBuilder::warn_of_fixed_object(const Place& place, Notes& notes) const {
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

void TableBuilder::end_row(const Place& place) {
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
    refuse(*first_gap_,
           "this row has no delta_c, which has no default: give it one, or a mass, as the other rows have.");
}

Axis TableBuilder::finish(const Place& place) {
  if (axis_.size == 0) refuse(place, "the table is an empty axis: give it at least one row.");
  if (ends_in_totals())
    refuse(place, "the last row holds the totals of the others, and is no point: remove it, or rename it.");
  return std::move(axis_);
}

std::optional<double> TableBuilder::given_in_row(const Parameter& input) const {
  const std::optional<std::size_t> column = axis_.column_of(input);
  const Kind kind = input.words.empty() ? Kind::number : Kind::choice;
  if (!column || std::ranges::count(filled_, Slot{kind, *column}) == 0) return std::nullopt;
  return axis_.columns[*column].values.back();
}

const Constraint* TableBuilder::test_of_row() const {
  static const Parameter& choice = parameter("test");
  return constraint_of(given_in_row(choice).value_or(0));
}

void TableBuilder::fill_in_test(const Place& place) {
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

bool TableBuilder::ends_in_totals() const {
  const auto is_called_total = [](const Label& label) {
    const std::string word = lower_case(label.values.back());
    return word.starts_with("total") || word == "sum";
  };
  const auto is_sum = [](const Axis::Column& column) {
    const double sum =
        std::accumulate(column.values.begin(), column.values.end() - 1, 0.0,
                        [](double so_far, double value) { return so_far + (std::isnan(value) ? 0 : value); });
    return sum != 0 && std::abs(column.values.back() - sum) <= 1e-3 * std::abs(sum);
  };
  return std::ranges::any_of(axis_.labels, is_called_total) && std::ranges::any_of(axis_.columns, is_sum);
}

TableBuilder::Slot TableBuilder::label_slot(const std::string& name, const Place& place) {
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

}  // namespace screenmap
