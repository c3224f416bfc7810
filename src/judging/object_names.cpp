#include "judging/object_names.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "judging/axis_columns.hpp"

namespace screenmap {
namespace {

/// A longer list or range of an object's input is a scan, whose single values are of no interest.
constexpr std::uint64_t kLongestNamedList = 8;

/// The columns that name the objects of an axis: its labels, unless they may name theories instead.
std::vector<AxisColumn> naming_columns(const Axis& axis, const std::vector<std::string>& unnamed) {
  const std::vector<AxisColumn> all = AxisColumn::all_of(axis);
  const auto is_of_object = [](const AxisColumn& column) { return column.plays(Role::object); };
  const auto is_unnamed = [&](const AxisColumn& column) {
    return std::ranges::count(unnamed, column.name()) > 0;
  };
  const bool is_scan = axis.kind != AxisKind::table && axis.size > kLongestNamedList;
  if (is_scan || std::ranges::none_of(all, is_of_object) || std::ranges::any_of(all, is_unnamed)) return {};

  std::vector<AxisColumn> values =
      columns_where(all, [&](const AxisColumn& column) { return is_of_object(column) && column.varies(); });
  const bool has_theories = std::ranges::any_of(all, [](const AxisColumn& column) {
    return (column.plays(Role::constant) || column.plays(Role::coefficient)) && column.varies();
  });
  std::vector<AxisColumn> labels = columns_where(all, std::mem_fn(&AxisColumn::is_label));
  std::vector<AxisColumn> names =
      columns_where(labels, [](const AxisColumn& column) { return column.name().starts_with("name"); });
  if (has_theories || labels.empty()) return values;
  return names.empty() ? labels : names;
}

std::string name_at(const std::vector<AxisColumn>& columns, std::uint64_t step) {
  std::vector<std::string> words;
  for (const AxisColumn& column : columns) {
    std::string_view name = column.name();
    if (name.starts_with("label_")) name.remove_prefix(name.find('_') + 1);
    const std::string value = column.briefly(step);
    const bool speaks_for_itself =
        column.name().starts_with("name") || name == kSourceInput || name == "test";
    words.push_back(speaks_for_itself ? value : fmt::format("{}={}", name, value));
  }
  const std::string name = fmt::format("{}", fmt::join(words, " "));
  return name.empty() ? fmt::format("row {}", step + 1) : name;
}

}  // namespace

ObjectNames::ObjectNames(const Campaign& campaign, const std::vector<std::string>& unnamed)
    : parts_(campaign.axes.size()) {
  // Only `kMostObjects` can be named. Tables are the last axes, and their rows matter most, so they are
  // numbered first.
  for (std::size_t index = campaign.axes.size(); index-- > 0;) {
    const Axis& axis = campaign.axes[index];
    const std::vector<AxisColumn> columns = naming_columns(axis, unnamed);
    if (columns.empty()) continue;
    std::vector<std::string> words;
    std::vector<std::uint8_t> parts;
    for (std::uint64_t step = 0; step < axis.size && words.size() * size() <= kMostObjects; ++step) {
      std::string word = name_at(columns, step);
      const auto place = static_cast<std::size_t>(std::ranges::find(words, word) - words.begin());
      if (place == words.size()) words.push_back(std::move(word));
      parts.push_back(static_cast<std::uint8_t>(place * size()));
    }
    if (words.size() * size() > kMostObjects) continue;
    std::vector<std::string> longer;
    for (const std::string& word : words) {
      for (const std::string& name : names_)
        longer.push_back(name.empty() ? word : fmt::format("{} {}", name, word));
    }
    names_ = std::move(longer);
    parts_[index] = std::move(parts);
  }
}

std::string ObjectNames::reason(std::size_t object, Cause cause) const {
  const std::string_view why = kCauseNames.at(static_cast<std::size_t>(cause));
  if ((bit_of(cause) & kCausesOfTheory) != 0 || name(object).empty()) return std::string(why);
  return cause == Cause::test ? name(object) : fmt::format("{}: {}", name(object), why);
}

std::string ObjectNames::reasons(const TheoryVerdict& verdict) const {
  std::string text;
  for (std::size_t object = 0; object < size(); ++object) {
    for (std::size_t cause = 0; cause < kCauseNames.size(); ++cause) {
      if ((verdict.causes(object) & bit_of(static_cast<Cause>(cause))) != 0)
        text.append(text.empty() ? "" : "; ").append(reason(object, static_cast<Cause>(cause)));
    }
  }
  return text;
}

}  // namespace screenmap
