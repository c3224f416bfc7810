#pragma once

#include <filesystem>

#include "campaign/grid/axis.hpp"
#include "formats/text/document.hpp"
#include "formats/text/notes.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {

/// An entry of `tables` such as `{chain: run.1.txt, columns: {c_B: parameters_smg__2}, burn_in: 0.3}`. The
/// axis has the column `weight`, and one for each input that the chain sets. No other column is ever held.
[[nodiscard]] Axis read_chain(const Node& entry, const std::filesystem::path& folder,
                              const TheoryDefinition& theory, Notes& notes);

}  // namespace screenmap
