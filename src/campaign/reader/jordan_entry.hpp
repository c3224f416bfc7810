#pragma once

/// A theory in the Jordan frame: typed under `theory`, or in a model file of `derive`.

#include "campaign/reader/theory_entry.hpp"
#include "physics/theory/jordan/model.hpp"

namespace screenmap {

/// The keys K, G3, G4, `start` and `tune` of a map, which may have others.
[[nodiscard]] jordan::Model read_jordan_model(const Node& map);

/// Whether a map under `theory` has a key that only such a theory has.
[[nodiscard]] bool is_in_jordan_frame(const Node& theory);

[[nodiscard]] TheoryEntry read_jordan_theory(const Node& theory, const std::filesystem::path& folder,
                                             Notes& notes);

}  // namespace screenmap
