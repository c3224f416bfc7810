#include "formats/profiles/source_map.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>

namespace screenmap {
namespace {

constexpr std::array<std::string_view, 10> kSourceKeys{"file", "r",      "x",        "delta", "rho",
                                                       "s",    "r_unit", "rho_unit", "where", "each"};

std::optional<SourceMap::Entry> one_of(const Node& map, std::initializer_list<std::string_view> keys) {
  std::optional<SourceMap::Entry> found;
  for (const std::string_view key : keys) {
    const Node* value = map.find(key);
    if (value == nullptr) continue;
    if (found)
      refuse(value->place, fmt::format("the source has both {} and {}: remove one.", found->key, key));
    found = {std::string(key), value->word(key), value->place};
  }
  return found;
}

/// `text` as a scalar of a YAML map on one line.
std::string yaml_scalar(std::string text) {
  const bool is_plain = !text.empty() && text == trim(text) && text != "-" && lower_case(text) != "null" &&
                        !text.starts_with("- ") &&
                        text.find_first_of(",:[]{}#&*!|>'\"%@`?~") == std::string::npos;
  if (is_plain) return text;
  boost::replace_all(text, "'", "''");
  return "'" + text + "'";
}

std::string yaml_entry(const SourceMap::Entry& entry) {
  return yaml_scalar(entry.key) + ": " + yaml_scalar(entry.value);
}

}  // namespace

SourceMap SourceMap::of(const Node& map) {
  map.expect_map("the source", kSourceKeys);
  const Node* file = map.find("file");
  if (file == nullptr) refuse(map.place, "the source names no file: write {file: PATH, r: 1, delta: 2}.");
  SourceMap read{file->word("file"),      file->place,
                 one_of(map, {"r", "x"}), one_of(map, {"delta", "rho", "s"}),
                 one_of(map, {"r_unit"}), one_of(map, {"rho_unit"})};
  if (const Node* where = map.find("where")) {
    if (where->kind != Node::Kind::map)
      refuse(where->place, "where must be a map from a column to its value, such as {redshift: 0.5}.");
    for (const auto& [key, value] : where->entries) {
      if (value->kind != Node::Kind::scalar) {
        refuse(value->place,
               fmt::format("where needs one value for {}: put quotes around one that has brackets, or "
                           "use 'each' for several stacks.",
                           quoted_briefly(key->text)));
      }
      read.where.push_back({key->text, value->text, key->place});
    }
  }
  if (const Node* each = map.find("each")) {
    if (each->kind != Node::Kind::list) read.each.push_back({"each", each->word("each"), each->place});
    for (const Node::Pointer& item : each->items)
      read.each.push_back({"each", item->word("each"), item->place});
  }
  return read;
}

std::string SourceMap::spelling() const {
  std::vector<std::string> parts{"file: " + yaml_scalar(file)};
  for (const std::optional<Entry>& entry : {radius, density, r_unit, rho_unit}) {
    if (entry) parts.push_back(yaml_entry(*entry));
  }
  std::vector<std::string> conditions(where.size());
  std::ranges::transform(where, conditions.begin(), yaml_entry);
  if (!where.empty()) parts.push_back(fmt::format("where: {{{}}}", fmt::join(conditions, ", ")));
  std::vector<std::string> columns(each.size());
  std::ranges::transform(each, columns.begin(), yaml_scalar, &Entry::value);
  if (!each.empty()) parts.push_back(fmt::format("each: [{}]", fmt::join(columns, ", ")));
  return parts.size() == 1 ? file : fmt::format("{{{}}}", fmt::join(parts, ", "));
}

}  // namespace screenmap
