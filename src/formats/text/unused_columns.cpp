#include "formats/text/unused_columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace screenmap {
namespace {

/// What CAMB, CLASS, CosmoSIS and catalogues call the inputs, in lower case and without underscores.
constexpr auto kOtherNames =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"omegam", "Omega_m0"},
                                                                  {"om", "Omega_m0"},
                                                                  {"om0", "Omega_m0"},
                                                                  {"omega0m", "Omega_m0"},
                                                                  {"w", "w0"},
                                                                  {"w0fld", "w0"},
                                                                  {"wafld", "wa"},
                                                                  {"h0", "h"},
                                                                  {"z", "z"},
                                                                  {"redshift", "z"},
                                                                  {"radius", "R"},
                                                                  {"logfr0", "f_R0"},
                                                                  {"log10fr0", "f_R0"}});

/// A name of one letter means too many things, as `r` and `N` do.
constexpr std::size_t kShortestTellingName = 2;

std::string bare_name(std::string_view name) {
  // CosmoSIS writes SECTION--NAME.
  if (const std::size_t dashes = name.rfind("--"); dashes != std::string_view::npos)
    name.remove_prefix(dashes + 2);
  std::string bare = lower_case(name);
  std::erase(bare, '_');
  return bare;
}

}  // namespace

bool is_coordinate(const std::string& name, const Cells& names) {
  const auto has = [&](std::string_view wanted) { return std::ranges::count(names, wanted, lower_case) > 0; };
  return lower_case(name) == "z" && has("x") && has("y");
}

const Parameter* input_meant(const std::string& name, const TheoryDefinition& theory) {
  if (name == "omega_m") return nullptr;  // in CLASS it is Ω_m h²
  const std::string bare = bare_name(name);
  const auto has_effect = [&](const Parameter& input) {
    return input.is_of_theory() ? theory.reads(input) : !theory.sets(input);
  };
  for (const auto& [other, own] : kOtherNames) {
    const Parameter* input = other == bare || name == own ? theory.schema().find(own) : nullptr;
    if (input != nullptr && (theory.reads(*input) || (input->role() == Role::object && has_effect(*input))))
      return input;
  }
  if (bare.size() < kShortestTellingName) return nullptr;
  for (const Parameter& input : theory.schema()) {
    if (has_effect(input) && input.words.empty() && input.use != Use::sample && bare_name(input.name) == bare)
      return &input;
  }
  return nullptr;
}

void warn_of_unused_column(const std::string& name, std::string_view input, const Place& place,
                           Notes& notes) {
  notes.warn(
      place,
      fmt::format("the column '{0}' is not used, though it looks like {1}. If it is that as it stands, add "
                  "'{1}: {0}' to 'columns', and if not, list it under 'ignore'.",
                  name, input));
}

}  // namespace screenmap
