#pragma once

/// Which column of a chain's file sets which input.

#include <filesystem>

#include "formats/chains/chain_files.hpp"
#include "formats/chains/chain_run.hpp"
#include "formats/chains/chain_weights.hpp"
#include "formats/text/document.hpp"
#include "formats/text/notes.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {

struct ChainColumn {
  const Parameter* input = nullptr;
  std::size_t index = 0;
  double scale = 1;
  std::string name;  ///< in the file, if it has one
};

struct ChainChoice {
  std::vector<ChainColumn> columns;  ///< in the order of the theory's Schema, without the weight
  ChainWeights weights;
};

/// `entry` is the chain's map in the campaign, and `folder` is where its paths start. Adds to the report
/// where the names came from, and what was chosen.
[[nodiscard]] ChainChoice choose_chain_columns(const ChainHead& head, const ChainRun& run, const Node& entry,
                                               const std::filesystem::path& folder,
                                               const TheoryDefinition& theory, FileReport& report,
                                               Notes& notes);

/// Whether a column of that name holds weights, or their natural logarithms.
[[nodiscard]] bool is_weight_name(const std::string& name);
[[nodiscard]] bool is_log_weight_name(const std::string& name);

}  // namespace screenmap
