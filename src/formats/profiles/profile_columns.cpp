#include "formats/profiles/profile_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "formats/text/units.hpp"

namespace screenmap {
namespace {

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

[[noreturn]] void refuse_unchosen(const TableReader& reader, const SourceMap& map, std::string_view cause) {
  refuse(reader.place(),
         fmt::format("{}, {}: choose the columns, by name or by number from 1, as in 'source: "
                     "{{file: {}, x: 1, s: 2}}'. "
                     "Write r for a radius in Mpc/h, and for a measured profile delta, one_plus_delta, rho, "
                     "an enclosed mass, or v_circ. "
                     "For logarithms write log_r and log_rho.",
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

/// Heeds a header that calls the column a logarithm, though the map does not.
void settle_logarithm(ProfileColumn& column, const TableReader& reader, Notes& notes) {
  static constexpr std::array<std::string_view, 8> kOperands{"r",       "radius", "x", "rho",
                                                             "density", "dens",   "m", "mass"};
  const std::string shown = quoted_briefly(reader.name(column.index));
  std::string name = lower_case(heading_of(reader, column.index).name);
  std::erase_if(name, [](char c) { return !is_letter(c) && !is_digit(c); });
  const auto is_function = [&](std::string_view function) {
    return name.starts_with(function) && std::ranges::count(kOperands, name.substr(function.size())) > 0;
  };
  if (is_function("ln")) {
    refuse(
        reader.place(),
        fmt::format("{} is a natural logarithm, but a profile's are to base 10: convert the column.", shown));
  }
  if (column.is_log || !name.starts_with("log")) return;
  const bool has_key =
      column.role == "r" || column.role == "x" || column.role == "rho" || column.role == "mass";
  column.is_log = has_key && (name.starts_with("log10") || is_function("log"));
  if (!column.is_log) {
    notes.warn(
        reader.place(),
        fmt::format("{} is read as {} itself, though its name may mean a logarithm: {}.", shown, column.role,
                    has_key ? fmt::format("if it is one, choose it as log_{}", column.role)
                            : "if it is one, convert the column"));
  } else if (!name.starts_with("log10")) {
    notes.warn(
        reader.place(),
        fmt::format("{0} is read as the logarithm of {1} to base 10: if that is right, choose it as log_{1}.",
                    shown, column.role));
  }
}

ProfileColumn column_from_map(const TableReader& reader, const SourceMap::Entry& choice, Notes& notes) {
  const bool is_log = choice.key.starts_with("log_");
  ProfileColumn column{find_column(reader, choice.value, choice.place), choice.key.substr(is_log ? 4 : 0),
                       is_log};
  const std::string_view named = role_of(reader.name(column.index));
  if (parse_number(choice.value) && !named.empty() && named != choice.key) {
    notes.warn(reader.place(),
               fmt::format("column {} is read as {}, as the source says, though the header calls it {}: "
                           "if that is meant, choose it by that name.",
                           column.index + 1, choice.key, quoted_briefly(reader.name(column.index))));
  }
  settle_logarithm(column, reader, notes);
  return column;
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

/// Sets the unit of a column: that of the map, or else of the header. Returns false if neither gives one.
bool take_unit(ProfileColumn& column, const std::optional<SourceMap::Entry>& given, Dimension dimension,
               const TableReader& reader, Notes& notes) {
  const std::string stated = heading_of(reader, column.index).unit;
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
  } else if (!columns.density.unit_text.empty()) {
    notes.warn({reader.place().file},
               columns.density.role +
                   " has a unit but r has none, so r is read in Mpc/h: say which it is with "
                   "r_unit in the source's map.");
  } else if (columns.density.role == "s" && !map.radius) {
    notes.warn(reader.place(),
               "r is read in Mpc/h, though a shape s is most often given against r/R: if it is that, "
               "call the column x, and if not, 'r [Mpc/h]'.");
  }
}

void settle_density_unit(ProfileColumn& column, const TableReader& reader, const SourceMap& map,
                         Notes& notes) {
  if (!take_unit(column, map.density_unit, kDensity, reader, notes)) {
    refuse(reader.place(),
           fmt::format("rho has no unit: give it one, as in 'source: {{file: {}, rho_unit: g/cm3}}', or in "
                       "the header, as in 'rho [kg/m3]'. If it is only a shape, call it s.",
                       map.file));
  }
  if (!map.density_unit && are_alike(column.unit, read_unit("g/m3", kDensity, "", {}))) {
    notes.warn(reader.place(),
               "rho is read in g/m3, as the header says, but that is often a slip for kg/m3 or g/cm3, "
               "which would make the body 1e3 or 1e6 times as heavy. Check its mass, and say which it "
               "is with rho_unit in the source's map.");
  }
}

void settle_enclosed_unit(ProfileColumns& columns, const TableReader& reader, const SourceMap& map,
                          Notes& notes) {
  ProfileColumn& column = columns.density;
  const bool is_mass = column.role == "mass";
  if (columns.radius.role != "r")
    refuse(map.place,
           fmt::format("{} gives a density only with physical radii: choose the column as r, with its unit.",
                       column.role));
  if (map.has_power_laws == false)
    refuse(map.place,
           fmt::format("the rows of {} are always joined by power laws: remove interpolation.", column.role));
  if (!take_unit(column, map.density_unit, is_mass ? kMass : kSpeed, reader, notes)) {
    refuse(reader.place(),
           fmt::format("{0} has no unit: give it one, as in '{0}_unit: {1}' in the source's map, or in "
                       "the header, as in '{0} [{1}]'.",
                       column.role, is_mass ? "Msun" : "km/s"));
  }
}

void settle_comoving(const ProfileColumns& columns, const TableReader& reader, const SourceMap& map,
                     Notes& notes) {
  const bool has_radii = columns.radius.role == "r";
  if (map.is_comoving == true && !has_radii)
    refuse(map.place,
           "x is r/R, which is neither comoving nor physical: remove comoving and give R_comoving, or choose "
           "the column as r.");
  if (map.is_comoving == true && columns.density.role == "v_circ")
    refuse(
        map.place,
        "a rotation curve gives a mass only with physical radii: divide them by 1 + z, and remove comoving.");
  if (!map.is_comoving && has_radii &&
      mentions(words_above_rows(reader.layout()), {"comoving", "ckpc", "cmpc"})) {
    notes.warn({reader.place().file},
               "r is read as physical, though the text above the rows says comoving: say which it is with "
               "'comoving: true' or 'comoving: false' in the source's map.");
  }
}

/// x, delta and s are pure numbers. `meant` is the role that would have a unit.
void refuse_unit(const ProfileColumn& column, const std::optional<SourceMap::Entry>& given,
                 std::string_view meant, const TableReader& reader) {
  if (given) {
    refuse(given->place,
           fmt::format(
               "{} has no effect, since the column is read as {}: remove it, or choose the column as {}.",
               given->key, column.role, given->key.substr(0, given->key.rfind('_'))));
  }
  const std::string stated = heading_of(reader, column.index).unit;
  const std::optional<Unit> unit = parse_unit(stated);
  if (stated == "%" || (unit && (unit->dimension != Dimension{} || unit->size != Measure{1, 0}))) {
    // A radius in some unit is r/R if R is that unit, and the scale of a shape is free.
    if (column.role.ends_with("delta") || role_of(reader.name(column.index)) == column.role) {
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
            return (knows_roles && !role_of(name).empty()) || is_called(name, asked);
          },
          true};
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
  if (map.density_unit && map.density_unit->key != columns.density.role + "_unit")
    refuse_unit(columns.density, map.density_unit, "", reader);
  if (columns.density.role == "rho") {
    settle_density_unit(columns.density, reader, map, notes);
  } else if (columns.density.is_enclosed()) {
    settle_enclosed_unit(columns, reader, map, notes);
  } else {
    refuse_unit(columns.density, map.density_unit, "rho", reader);
  }
  if (columns.radius.role == "r") {
    settle_radius_unit(columns, reader, map, notes);
  } else {
    refuse_unit(columns.radius, map.r_unit, "r", reader);
  }
  settle_comoving(columns, reader, map, notes);
  return columns;
}

}  // namespace screenmap
