#pragma once

/// Columns that seem to hold an input, but are not read as one.

#include "formats/text/notes.hpp"
#include "formats/text/record.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {

/// Whether a column is the `z` of a position, since there are columns `x` and `y` too.
[[nodiscard]] bool is_coordinate(const std::string& name, const Cells& names);

/// The input that a column of this name most likely holds, such as `Omega_m0` for `omegam`. Null if there is
/// none that would have an effect with this theory.
[[nodiscard]] const Parameter* input_meant(const std::string& name, const TheoryDefinition& theory);

void warn_of_unused_column(const std::string& name, std::string_view input, const Place& place, Notes& notes);

}  // namespace screenmap
