#pragma once

#include "formats/text/document.hpp"

namespace screenmap {

/// Spells out the key `measured` of a map, such as `measured: {mass_ratio: {value: 1.05, error: 0.04}}`, as
/// the inputs `measured`, `measured_min` and `measured_max`. Of a list it does so for each item.
///
/// In the rows of `tests`, the `z` beside a measurement is the epoch of that row alone, `measured_z`.
[[nodiscard]] Node with_measurements_spelt_out(const Node& node, bool is_of_tests = false);

}  // namespace screenmap
