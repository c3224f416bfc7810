#include "formats/profiles/source_map.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/replace.hpp>

#include "formats/text/table_reader.hpp"

namespace screenmap {
namespace {

constexpr auto kSourceKeys = std::to_array<std::string_view>(
    {"file",      "r",           "x",        "log_r",         "log_x",
     "delta",     "rho",         "s",        "log_rho",       "one_plus_delta",
     "mass",      "log_mass",    "v_circ",   "r_unit",        "rho_unit",
     "mass_unit", "v_circ_unit", "comoving", "interpolation", "skip",
     "where",     "each"});

/// Whether a key has the word `yes` or the word `no`; nothing if it is left out.
std::optional<bool> either_word(const Node& map, std::string_view key, std::string_view yes,
                                std::string_view no) {
  const Node* value = map.find(key);
  if (value == nullptr) return std::nullopt;
  const std::string word = lower_case(value->word(key));
  if (word != yes && word != no)
    refuse(value->place, fmt::format("{} is {}: write {} or {}.", key, quoted_briefly(value->text), yes, no));
  return word == yes;
}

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
  SourceMap read{
      file->word("file"),
      file->place,
      one_of(map, {"r", "x", "log_r", "log_x"}),
      one_of(map, {"delta", "rho", "s", "log_rho", "one_plus_delta", "mass", "log_mass", "v_circ"}),
      one_of(map, {"r_unit"}),
      one_of(map, {"rho_unit", "mass_unit", "v_circ_unit"}),
      either_word(map, "comoving", "true", "false"),
      either_word(map, "interpolation", "log", "linear")};
  if (const Node* skip = map.find("skip")) read.skip = skip->whole_number("skip", 0, kMostSkippedLines);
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
  for (const std::optional<Entry>& entry : {radius, density, r_unit, density_unit}) {
    if (entry) parts.push_back(yaml_entry(*entry));
  }
  if (is_comoving) parts.push_back(fmt::format("comoving: {}", *is_comoving));
  if (has_power_laws) parts.push_back(fmt::format("interpolation: {}", *has_power_laws ? "log" : "linear"));
  if (skip > 0) parts.push_back(fmt::format("skip: {}", skip));
  std::vector<std::string> conditions(where.size());
  std::ranges::transform(where, conditions.begin(), yaml_entry);
  if (!where.empty()) parts.push_back(fmt::format("where: {{{}}}", fmt::join(conditions, ", ")));
  std::vector<std::string> columns(each.size());
  std::ranges::transform(each, columns.begin(), yaml_scalar, &Entry::value);
  if (!each.empty()) parts.push_back(fmt::format("each: [{}]", fmt::join(columns, ", ")));
  return parts.size() == 1 ? file : fmt::format("{{{}}}", fmt::join(parts, ", "));
}

}  // namespace screenmap
