#pragma once

#include "screenmap/campaign/text.hpp"
#include "screenmap/physics/point.hpp"

namespace screenmap {

/// Every row is a break of the mesh, so a point takes time in proportion.
inline constexpr std::size_t kMostDensityRows = 2'000'000;

/// Parses columns x and s, in ascending or descending order. The table is left without a name.
[[nodiscard]] DensityTable parse_density_table(std::string text, const std::string& file);

}  // namespace screenmap
