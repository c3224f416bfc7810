#pragma once

/// Which columns of a file are the profile, and in what units: from the source's map, or else from the
/// header.

#include "formats/profiles/source_map.hpp"
#include "formats/text/headings.hpp"
#include "screenmap/physics/point.hpp"

namespace screenmap {

struct ProfileColumn {
  std::size_t index = 0;
  std::string role;     ///< r, x, delta, one_plus_delta, rho, mass, v_circ or s
  bool is_log = false;  ///< the column holds the logarithm of that, to base 10
  Measure unit{1, 0};
  std::string unit_text;  ///< with where it came from; empty for a pure number

  /// Whether it tells of all that lies inside a radius, and not of the density there.
  [[nodiscard]] bool is_enclosed() const { return role == "mass" || role == "v_circ"; }
};

struct ProfileColumns {
  ProfileColumn radius;
  ProfileColumn density;
};

[[nodiscard]] Vocabulary profile_vocabulary(const SourceMap& map);

[[nodiscard]] ProfileColumns choose_columns(const TableReader& reader, const SourceMap& map, Notes& notes);

}  // namespace screenmap
