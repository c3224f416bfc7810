#pragma once

#include <algorithm>

#include "analysis/csv.hpp"
#include "judging/theories.hpp"

namespace screenmap::cli {

/// What tells theories apart, as cells of a row.
class TraitCells {
 public:
  explicit TraitCells(const Theories& theories, const std::vector<std::string>& left_out = {})
      : theories_(theories), traits_(theories.traits()) {
    std::erase_if(traits_, [&](const Theories::Trait& trait) {
      return std::ranges::count(left_out, trait.column.name()) > 0;
    });
  }

  void header(Csv& csv) const {
    for (const Theories::Trait& trait : traits_) csv.text(trait.column.name());
  }
  void row(Csv& csv, std::uint64_t theory) const {
    for (const auto& [axis, column] : traits_) csv.text(column.exactly(theories_.step(axis, theory)));
  }

  /// Such as "n=1 name=weak".
  [[nodiscard]] std::string title(std::uint64_t theory) const {
    std::string text;
    for (const auto& [axis, column] : traits_) {
      text.append(text.empty() ? "" : " ").append(column.name()).append("=");
      text += column.briefly(theories_.step(axis, theory));
    }
    return text;
  }

 private:
  const Theories& theories_;
  std::vector<Theories::Trait> traits_;
};

}  // namespace screenmap::cli
