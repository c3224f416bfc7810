#pragma once

/// Which column of a chain's file sets which input.

#include <filesystem>

#include "formats/chains/chain_files.hpp"
#include "formats/text/document.hpp"
#include "formats/text/notes.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {

/// What is known of one file at its first row.
struct ChainHead {
  std::filesystem::path path;
  std::size_t width = 0;
  std::vector<std::string> header;  ///< the words of the line that names the columns, if one does
  std::size_t header_line = 0;
};

struct ChainColumn {
  const Parameter* input = nullptr;
  std::size_t index = 0;
  double scale = 1;
};

/// The columns to read, in the order of the theory's Schema. `entry` is the chain's map in the campaign, and
/// `folder` is where its paths start. Adds to the report where the names came from, and what was chosen.
[[nodiscard]] std::vector<ChainColumn> choose_chain_columns(const ChainHead& head, const Node& entry,
                                                            const std::filesystem::path& folder,
                                                            const TheoryDefinition& theory,
                                                            FileReport& report, Notes& notes);

}  // namespace screenmap
