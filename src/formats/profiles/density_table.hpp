#pragma once

#include "formats/profiles/source_map.hpp"
#include "formats/text/label.hpp"
#include "formats/text/notes.hpp"

namespace screenmap {

/// The profiles that a map picks from a file: one, unless it has `each`.
struct Stacks {
  std::vector<SourceChoice> sources;
  std::vector<Label> labels;  ///< the columns of `each`, with a value for each source
};

/// `file` names the text in messages.
[[nodiscard]] Stacks parse_density_tables(std::string text, const std::string& file, const SourceMap& map,
                                          Notes& notes);

}  // namespace screenmap
