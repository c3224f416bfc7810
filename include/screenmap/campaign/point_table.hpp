#pragma once

#include "screenmap/campaign/values.hpp"

namespace screenmap {

inline constexpr std::size_t kMostLabelBytes = 256;

/// One entry of `tables`: the path of a file, or a list of rows. The axis is left without a name.
[[nodiscard]] Axis read_point_table(const Node& entry, SourceShelf& shelf);

}  // namespace screenmap
