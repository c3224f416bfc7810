#pragma once

/// Profiles whose rows are joined by power laws, as the linear tables that a source is.

#include <span>
#include <utility>
#include <vector>

namespace screenmap {

/// Ascending radii, and a value at each.
using RadialRows = std::pair<std::vector<double>, std::vector<double>>;

/// Adds rows until straight lines follow the power law between each two. No power law starts at r = 0, or
/// passes through a value of 0, so those stretches stay straight.
[[nodiscard]] RadialRows follow_power_laws(const RadialRows& rows);

/// The density whose enclosed mass is that of the rows, exactly at each, and follows a power law between
/// them. It is uniform inside the first row, and where the mass changes sign.
[[nodiscard]] RadialRows density_of_mass(const RadialRows& masses);

/// The mass of a table of positive densities, over the mass that it would have with power laws between its
/// rows.
[[nodiscard]] double mass_by_lines_over_power_laws(std::span<const double> radii,
                                                   std::span<const double> values);

}  // namespace screenmap
