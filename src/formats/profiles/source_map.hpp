#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/text/document.hpp"

namespace screenmap {

/// How to read a density profile: `source: {file: sun.dat, r: 2, rho: 4, r_unit: Rsun, rho_unit: g/cm3}`.
/// A bare path is a map with `file` alone.
struct SourceMap {
  struct Entry {
    std::string key;
    std::string value;
    Place place;
  };

  std::string file;
  Place place;
  std::optional<Entry> radius;   ///< `r`, `x` or a logarithm, with the name or number of its column
  std::optional<Entry> density;  ///< `delta`, `rho`, `s` or what gives one of them, likewise
  std::optional<Entry> r_unit;
  std::optional<Entry> density_unit;  ///< `rho_unit`, `mass_unit` or `v_circ_unit`
  std::optional<bool> is_comoving;
  std::optional<bool> has_power_laws;  ///< `interpolation` is log
  std::size_t skip = 0;
  std::vector<Entry> where;  ///< a column, and the value that it has in the rows to read
  std::vector<Entry> each;   ///< as values, the columns that tell the stacks of a file apart

  [[nodiscard]] static SourceMap of(const Node& map);

  /// The name of the source: its path, or the map on one line, which `screenmap solve` reads again.
  [[nodiscard]] std::string spelling() const;
};

}  // namespace screenmap
