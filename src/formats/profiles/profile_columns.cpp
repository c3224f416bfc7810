#include "formats/profiles/profile_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "formats/text/units.hpp"

namespace screenmap {
namespace {

/// A name in a header, and the unit in brackets after it.
struct Heading {
  std::string name;
  std::string unit;
};

Heading heading_of(std::string_view cell) {
  const std::size_t open = cell.find_first_of("[(");
  if (open == 0 || open == std::string_view::npos || !cell.ends_with(cell[open] == '[' ? ']' : ')'))
    return {std::string(cell), ""};
  const std::string_view unit = trim(cell.substr(open + 1, cell.size() - open - 2));
  // The brackets of delta(r) hold no unit, and a pure number is often marked as having none.
  const bool is_none = unit == "r" || unit == "x" || unit == "-" || unit == "1" || unit == "dimensionless";
  return {std::string(trim(cell.substr(0, open))), is_none ? "" : std::string(unit)};
}

/// What a column of that name holds: r, x, delta, rho, s, or nothing known.
std::string_view role_of(std::string_view cell) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kRoles{{{"r", "r"},
                                                                                        {"x", "x"},
                                                                                        {"r/r", "x"},
                                                                                        {"s", "s"},
                                                                                        {"delta", "delta"},
                                                                                        {"\u03B4", "delta"},
                                                                                        {"rho", "rho"},
                                                                                        {"\u03C1", "rho"}}};
  const std::string name = lower_case(heading_of(cell).name);
  const auto* found = std::ranges::find_if(kRoles, [&](const auto& entry) { return entry.first == name; });
  return found == kRoles.end() ? "" : found->second;
}

bool is_radial(std::string_view role) { return role == "r" || role == "x"; }

std::string list_columns(const TableReader& reader) {
  const TableLayout& layout = reader.layout();
  if (layout.header.empty()) return fmt::format("the file has {} columns and no header", layout.width);
  return fmt::format("the columns are '{}'", fmt::join(layout.header, "', '"));
}

[[noreturn]] void refuse_unchosen(const TableReader& reader, const SourceMap& map, std::string_view cause) {
  refuse(reader.place(),
         fmt::format("{}, {}: choose the columns, by name or by number from 1, as in 'source: "
                     "{{file: {}, x: 1, s: 2}}'. "
                     "Write r for a radius in Mpc/h, and delta or rho for a measured profile.",
                     list_columns(reader), cause, map.file));
}

/// The runs of letters in the header and the lines around it.
std::vector<std::string> words_above_rows(const TableLayout& layout) {
  std::string text = layout.header_line.text;
  for (const TableLayout::Line& line : layout.preamble) text += " " + line.text;
  std::ranges::replace_if(
      text, [](char c) { return !is_letter(c); }, ' ');
  return split_line(lower_case(text), ' ');
}

bool mentions(const std::vector<std::string>& words, std::initializer_list<std::string_view> any) {
  return std::ranges::find_first_of(words, any) != words.end();
}

/// Two columns with no header, and no map, are x and s.
ProfileColumns assume_shape(const TableReader& reader, const SourceMap& map, Notes& notes) {
  const TableLayout& layout = reader.layout();
  if (layout.width != 2 || (!layout.header.empty() && !layout.header_line.is_comment))
    refuse_unchosen(reader, map, "so it is not clear which are the radius and the density");
  if (!layout.header.empty() ||
      mentions(words_above_rows(layout),
               {"r", "radius", "radii", "delta", "contrast", "rho", "density", "mpc", "kpc"})) {
    notes.warn(
        {reader.place().file, layout.header.empty() ? 0 : reader.place().line},
        fmt::format(
            "the columns were taken as x, s, which are r/R and delta/delta_c, since {} may be only a "
            "title. Say what they are with a header such as 'x s' or 'r delta', or as in 'source: "
            "{{file: {}, r: 1, delta: 2}}'.",
            layout.header.empty() ? "the text above them" : quoted_briefly(trim(layout.header_line.text)),
            map.file));
  }
  return {{0, "x"}, {1, "s"}};
}

ProfileColumn column_from_map(const TableReader& reader, const SourceMap::Entry& choice, Notes& notes) {
  const std::size_t index = find_column(reader, choice.value, choice.place);
  const std::string_view named = role_of(reader.name(index));
  if (parse_number(choice.value) && !named.empty() && named != choice.key) {
    notes.warn(reader.place(),
               fmt::format("column {} is read as {}, as the source says, though the header calls it {}: "
                           "if that is meant, choose it by that name.",
                           index + 1, choice.key, quoted_briefly(reader.name(index))));
  }
  return {index, choice.key};
}

/// The one column that the header calls a radius, or else a density.
ProfileColumn column_from_header(const TableReader& reader, const SourceMap& map, bool wants_radius,
                                 Notes& notes) {
  std::vector<ProfileColumn> found;
  for (std::size_t index = 0; index < reader.layout().header.size(); ++index) {
    const std::string_view role = role_of(reader.name(index));
    if (!role.empty() && is_radial(role) == wants_radius) found.push_back({index, std::string(role)});
  }
  if (found.size() != 1) {
    refuse_unchosen(reader, map,
                    fmt::format("and {} is called {}", found.empty() ? "none" : "more than one",
                                wants_radius ? "r or x" : "delta, rho or s"));
  }
  if (heading_of(reader.name(found[0].index)).name == "Delta") {
    notes.warn(reader.place(),
               "'Delta' is read as the contrast at r, though it often means the mean contrast inside r: "
               "if it is the first, say so with 'delta: Delta' in the source's map.");
  }
  return found[0];
}

bool are_alike(const Measure& one, const Measure& other) {
  constexpr double kRounding = 1e-12;
  return one.h_power == other.h_power && std::abs(one.value - other.value) <= kRounding * one.value;
}

/// Sets the unit of r or rho: that of the map, or else of the header. Returns false if neither gives one.
bool take_unit(ProfileColumn& column, const std::optional<SourceMap::Entry>& given, Dimension dimension,
               const TableReader& reader, Notes& notes) {
  const std::string stated = heading_of(reader.name(column.index)).unit;
  if (given) {
    column.unit = read_unit(given->value, dimension, given->key, given->place);
    column.unit_text = fmt::format("{}, from {}", given->value, given->key);
    if (const std::optional<Unit> unit = parse_unit(stated); unit && !are_alike(unit->size, column.unit)) {
      notes.warn(reader.place(), fmt::format("the header gives {} in {}, but it is read in {}, as {} says.",
                                             column.role, stated, given->value, given->key));
    }
  } else if (!stated.empty()) {
    column.unit = read_unit(stated, dimension,
                            fmt::format("there is no {0}_unit, and the header's unit of {0}", column.role),
                            reader.place());
    column.unit_text = stated + ", from the header";
  }
  return given || !stated.empty();
}

void settle_radius_unit(ProfileColumns& columns, const TableReader& reader, const SourceMap& map,
                        Notes& notes) {
  if (take_unit(columns.radius, map.r_unit, kLength, reader, notes)) return;
  columns.radius.unit_text = "Mpc/h, by default";
  const std::vector<std::string> words = words_above_rows(reader.layout());
  if (mentions(words, {"km", "rsun", "au", "pc", "kpc", "gpc"}) ||
      (mentions(words, {"mpc"}) && !mentions(words, {"h", "mpch", "hmpc"}))) {
    notes.warn({reader.place().file},
               "r is read in Mpc/h, though the text above the rows names another unit: say which "
               "it is with r_unit in the source's map.");
  } else if (columns.density.role == "rho") {
    notes.warn({reader.place().file},
               "rho has a unit but r has none, so r is read in Mpc/h: say which it is with "
               "r_unit in the source's map.");
  } else if (columns.density.role == "s" && !map.radius) {
    notes.warn(reader.place(),
               "r is read in Mpc/h, though a shape s is most often given against r/R: if it is that, "
               "call the column x, and if not, 'r [Mpc/h]'.");
  }
}

void settle_density_unit(ProfileColumn& column, const TableReader& reader, const SourceMap& map,
                         Notes& notes) {
  if (!take_unit(column, map.rho_unit, kDensity, reader, notes)) {
    refuse(reader.place(),
           fmt::format("rho has no unit: give it one, as in 'source: {{file: {}, rho_unit: g/cm3}}', or in "
                       "the header, as in 'rho [kg/m3]'. If it is only a shape, call it s.",
                       map.file));
  }
  if (!map.rho_unit && are_alike(column.unit, read_unit("g/m3", kDensity, "", {}))) {
    notes.warn(reader.place(),
               "rho is read in g/m3, as the header says, but that is often a slip for kg/m3 or g/cm3, "
               "which would make the body 1e3 or 1e6 times as heavy. Check its mass, and say which it "
               "is with rho_unit in the source's map.");
  }
}

/// x, delta and s are pure numbers. `meant` is the role that would have a unit.
void refuse_unit(const ProfileColumn& column, const std::optional<SourceMap::Entry>& given,
                 std::string_view meant, const TableReader& reader) {
  if (given) {
    refuse(given->place,
           fmt::format(
               "{} has no effect, since the column is read as {}: remove it, or choose the column as {}.",
               given->key, column.role, meant));
  }
  const std::string stated = heading_of(reader.name(column.index)).unit;
  const std::optional<Unit> unit = parse_unit(stated);
  if (stated == "%" || (unit && (unit->dimension != Dimension{} || unit->size != Measure{1, 0}))) {
    // A radius in some unit is r/R if R is that unit, and the scale of a shape is free.
    if (column.role == "delta" || role_of(reader.name(column.index)) == column.role) {
      refuse(reader.place(),
             fmt::format("{} is a pure number, but the header gives it in {}: choose the column as {}, or "
                         "convert it.",
                         column.role, stated, meant));
    }
  }
}

}  // namespace

Vocabulary profile_vocabulary(const SourceMap& map) {
  std::vector<std::string> asked;
  for (const std::optional<SourceMap::Entry>& choice : {map.radius, map.density}) {
    if (choice && !parse_number(choice->value)) asked.push_back(lower_case(choice->value));
  }
  // With both columns chosen by name, no other name can mark the header.
  const bool knows_roles = asked.size() < 2;
  return {[asked, knows_roles](const std::string& name) {
            return (knows_roles && !role_of(name).empty()) || std::ranges::count(asked, name) > 0 ||
                   std::ranges::count(asked, heading_of(name).name) > 0;
          },
          true};
}

std::size_t find_column(const TableReader& reader, const std::string& wanted, const Place& place) {
  const TableLayout& layout = reader.layout();
  const std::string file = reader.place().file;
  if (const std::optional<double> number = parse_number(wanted)) {
    if (*number != std::floor(*number) || *number < 1 || *number > static_cast<double>(layout.width))
      refuse(place, fmt::format("{} has no column {}: count them from 1 to {}.", file, wanted, layout.width));
    return static_cast<std::size_t>(*number) - 1;
  }
  // The name as it is written comes first, then without its unit, and then in any letter case.
  for (const int looseness : {0, 1, 2}) {
    const auto matches = [&](const std::string& cell) {
      const std::string name = heading_of(cell).name;
      if (looseness < 2) return wanted == (looseness == 0 ? cell : name);
      return lower_case(wanted) == lower_case(cell) || lower_case(wanted) == lower_case(name);
    };
    const auto count = std::ranges::count_if(layout.header, matches);
    if (count > 1)
      refuse(place, fmt::format("{} has {} columns called {}: choose one by its number.", file, count,
                                quoted_briefly(wanted)));
    if (count == 1)
      return static_cast<std::size_t>(std::ranges::find_if(layout.header, matches) - layout.header.begin());
  }
  const std::vector<std::string_view> names(layout.header.begin(), layout.header.end());
  refuse(place, fmt::format("{} has no column {}: {}.{}", file, quoted_briefly(wanted), list_columns(reader),
                            suggestion(wanted, names, " Choose one by its name, or by its number from 1.")));
}

ProfileColumns choose_columns(const TableReader& reader, const SourceMap& map, Notes& notes) {
  ProfileColumns columns;
  if (!map.radius && !map.density && !reader.layout().is_recognised) {
    columns = assume_shape(reader, map, notes);
  } else {
    columns.radius = map.radius ? column_from_map(reader, *map.radius, notes)
                                : column_from_header(reader, map, true, notes);
    columns.density = map.density ? column_from_map(reader, *map.density, notes)
                                  : column_from_header(reader, map, false, notes);
  }
  if (columns.radius.index == columns.density.index) {
    refuse(map.place, fmt::format("{} and {} are both column {}: choose another for one of them.",
                                  columns.radius.role, columns.density.role, columns.radius.index + 1));
  }
  if (columns.density.role == "rho") {
    settle_density_unit(columns.density, reader, map, notes);
  } else {
    refuse_unit(columns.density, map.rho_unit, "rho", reader);
  }
  if (columns.radius.role == "r") {
    settle_radius_unit(columns, reader, map, notes);
  } else {
    refuse_unit(columns.radius, map.r_unit, "r", reader);
  }
  return columns;
}

}  // namespace screenmap
