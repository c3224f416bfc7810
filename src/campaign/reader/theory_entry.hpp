#pragma once

/// The key `theory` of a campaign.

#include <filesystem>

#include "formats/text/document.hpp"
#include "formats/text/notes.hpp"
#include "physics/formula/formula.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {

struct TheoryEntry {
  SharedTheory definition;
  std::optional<double> h;        ///< that of the file from which it was read
  bool has_noisy_alphas = false;  ///< see kNoisyRedshift
  /// The parameters of a model file, which stand unless the campaign gives its own.
  std::vector<std::pair<std::string, Node::Pointer>> defaults{};
};

/// The formula under `key`, or a refusal.
[[nodiscard]] Formula read_formula(std::string_view key, const Node& node);
[[noreturn]] void blame_formula(std::string_view key, const Node& node, const FormulaError& error);

/// Relative paths start in `folder`.
[[nodiscard]] TheoryEntry read_theory(const Node& node, const std::filesystem::path& folder, Notes& notes);

}  // namespace screenmap
