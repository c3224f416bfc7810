#pragma once

#include "formats/profiles/profile_cache.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {

/// One entry of `tables`: the path of a file, a map that chooses its columns, a list of rows, or a chain. The
/// axis is left without a name. Where a row leaves out an input that a size or a measured profile may set,
/// its value is NaN.
[[nodiscard]] Axis read_point_table(const Node& entry, ProfileCache& profile_cache,
                                    const TheoryDefinition& theory, Notes& notes);

/// The key `tests`: names from the catalogue, and rows as in a table.
[[nodiscard]] Axis read_test_table(const Node& entry, ProfileCache& profile_cache, const Schema& schema,
                                   Notes& notes);

}  // namespace screenmap
