#pragma once

#include "screenmap/campaign/axis.hpp"
#include "screenmap/campaign/notes.hpp"
#include "screenmap/campaign/source_map.hpp"

namespace screenmap {

/// The profiles that a map picks from a file: one, unless it has `each`.
struct Stacks {
  std::vector<SourceChoice> sources;
  std::vector<Axis::Label> labels;  ///< the columns of `each`, with a value for each source
};

/// `file` names the text in messages.
[[nodiscard]] Stacks parse_density_tables(std::string text, const std::string& file, const SourceMap& map,
                                          Notes& notes);

}  // namespace screenmap
