#include "judging/axis_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "formats/text/text.hpp"

namespace screenmap {

std::vector<AxisColumn> AxisColumn::all_of(const Axis& axis) {
  std::vector<AxisColumn> columns;
  for (std::size_t at = 0; at < axis.labels.size(); ++at) columns.push_back({axis, Kind::label, at});
  if (!axis.sources.empty()) columns.push_back({axis, Kind::source, 0});
  for (std::size_t at = 0; at < axis.columns.size(); ++at) columns.push_back({axis, Kind::input, at});
  return columns;
}

std::string_view AxisColumn::name() const {
  if (kind_ == Kind::input) return axis_->columns[at_].input->name;
  return is_label() ? axis_->labels[at_].name : kSourceInput;
}

bool AxisColumn::plays(Role role) const {
  return !is_label() && role == (kind_ == Kind::source ? Role::object : axis_->columns[at_].input->role());
}

std::string_view AxisColumn::text(std::uint64_t step) const {
  return is_label() ? axis_->labels[at_].values[step] : axis_->sources[step].name();
}

double AxisColumn::number(std::uint64_t step) const {
  return kind_ == Kind::input ? axis_->value(at_, step) : parse_number(text(step)).value_or(kNaN);
}

std::string AxisColumn::exactly(std::uint64_t step) const {
  return kind_ == Kind::input ? axis_->columns[at_].input->spell(number(step)) : std::string(text(step));
}

std::string AxisColumn::briefly(std::uint64_t step) const {
  const bool is_number = kind_ == Kind::input && axis_->columns[at_].input->words.empty();
  return is_number ? fmt::format("{:g}", number(step)) : exactly(step);
}

bool AxisColumn::is_same_at(std::uint64_t step, std::uint64_t other) const {
  if (kind_ != Kind::input) return text(step) == text(other);
  const double value = number(step);
  return value == number(other) || (std::isnan(value) && std::isnan(number(other)));
}

bool AxisColumn::varies() const {
  for (std::uint64_t step = 1; step < axis_->size; ++step) {
    if (!is_same_at(0, step)) return true;
  }
  return false;
}

void refuse_unknown_column(const Campaign& campaign, std::string_view option, std::string_view name,
                           const Place& place) {
  std::vector<std::string_view> known;
  for (const Axis& axis : campaign.axes) {
    for (const AxisColumn& column : AxisColumn::all_of(axis)) {
      if (column.varies()) known.push_back(column.name());
    }
  }
  const std::string remedy =
      known.empty() ? " It has only one point." : fmt::format(" Its axes set {}.", fmt::join(known, ", "));
  refuse(place, fmt::format(
                    "{} names {}, which no axis of this campaign sets.{}", option, quoted_briefly(name),
                    campaign.schema().recognise(name) != nullptr ? remedy : suggestion(name, known, remedy)));
}

std::optional<PlacedColumn> find_column(const Campaign& campaign, std::string_view name) {
  for (std::size_t axis = 0; axis < campaign.axes.size(); ++axis) {
    for (const AxisColumn& column : AxisColumn::all_of(campaign.axes[axis])) {
      if (column.name() == name) return PlacedColumn{axis, column};
    }
  }
  return std::nullopt;
}

std::string key_of(std::span<const AxisColumn> columns, std::uint64_t step) {
  std::string key;
  for (const AxisColumn& column : columns) key.append(column.exactly(step)).push_back('\0');
  return key;
}

}  // namespace screenmap
