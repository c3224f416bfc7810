#pragma once

/// Which columns of a file are the profile, and in what units: from the source's map, or else from the
/// header.

#include "formats/profiles/source_map.hpp"
#include "formats/text/table_reader.hpp"
#include "screenmap/physics/point.hpp"

namespace screenmap {

struct ProfileColumn {
  std::size_t index = 0;
  std::string role;  ///< r, x, delta, rho or s
  Measure unit{1, 0};
  std::string unit_text;  ///< with where it came from; empty for a pure number
};

struct ProfileColumns {
  ProfileColumn radius;
  ProfileColumn density;
};

[[nodiscard]] Vocabulary profile_vocabulary(const SourceMap& map);

/// The column of that name, or of that number counting from 1. `place` is where it was asked for.
[[nodiscard]] std::size_t find_column(const TableReader& reader, const std::string& wanted,
                                      const Place& place);

[[nodiscard]] ProfileColumns choose_columns(const TableReader& reader, const SourceMap& map, Notes& notes);

}  // namespace screenmap
