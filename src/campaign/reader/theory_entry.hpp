#pragma once

/// The key `theory` of a campaign.

#include <filesystem>

#include "formats/text/document.hpp"
#include "formats/text/notes.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {

struct TheoryEntry {
  SharedTheory definition;
  std::optional<double> h;        ///< that of the file from which it was read
  bool has_noisy_alphas = false;  ///< see kNoisyRedshift
};

/// Relative paths start in `folder`.
[[nodiscard]] TheoryEntry read_theory(const Node& node, const std::filesystem::path& folder, Notes& notes);

}  // namespace screenmap
