#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "cli/output/layout.hpp"
#include "physics/body/source_definition.hpp"
#include "physics/output_set.hpp"
#include "physics/seed/seed.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap::cli {

namespace {

/// What the name, the unit and the default leave of a line.
constexpr std::size_t kMeaningWidth = kTerminalWidth - 40;

std::string describe_default(const Parameter& input) {
  if (!std::isnan(input.fallback)) return input.spell(input.fallback);
  return input.use == Use::optional ? "none" : "required";
}

constexpr std::string_view kSourceMeaning = "a source below, the path of a table, or {file: PATH, ...}";
constexpr std::string_view kSeedMeaning = "or a table of x and the linear contrast (shells)";

/// Empty where any number will do.
std::string describe_limits(const Parameter& input) {
  return std::isinf(input.range.low) || input.name == "measured" ? "" : describe_range(input);
}

/// Empty unless the source has a default of its own for the input that shapes it.
std::string describe_shape_input(const SourceDefinition& source) {
  const auto& [name, fallback, range] = source.input;
  if (std::isnan(fallback)) return "";
  return fmt::format("{}, by default {}", describe_range(Parameter{.name = name, .range = range}), fallback);
}

nlohmann::ordered_json declarations() {
  nlohmann::ordered_json all;
  for (const Parameter& input : known_parameters()) {
    all[input.is_of_theory() ? "theory_inputs" : "inputs"].push_back({{"name", input.name},
                                                                      {"unit", input.unit},
                                                                      {"default", describe_default(input)},
                                                                      {"range", describe_limits(input)},
                                                                      {"meaning", input.meaning}});
  }
  all["inputs"].push_back({{"name", kSourceInput},
                           {"unit", ""},
                           {"default", Values().body.source.name()},
                           {"range", ""},
                           {"meaning", kSourceMeaning}});
  all["inputs"].push_back({{"name", kSeedInput},
                           {"unit", ""},
                           {"default", kGaussianSeed},
                           {"range", ""},
                           {"meaning", kSeedMeaning}});
  for (const SourceKind kind : built_in_sources()) {
    const SourceDefinition& source = *definition_of(kind);
    all["sources"].push_back(
        {{"name", source.name}, {"formula", source.formula}, {"shape", describe_shape_input(source)}});
  }
  for (const SharedTheory& theory : built_in_theories()) {
    if (theory->has_own_field())
      all["theories"].push_back(
          {{"name", theory->name()}, {"inputs", own_inputs(*theory)}, {"field", theory->field_variable()}});
  }
  for (const CodeOutput& code : code_outputs())
    all["codes"].push_back({{"name", code.name}, {"words", code.words}, {"meaning", code.meaning}});
  for (const NumberOutput& number : number_outputs()) {
    all["numbers"].push_back({{"name", number.name},
                              {"unit", number.unit},
                              {"on_request", number.is_on_request},
                              {"of_shells", number.is_of_shells},
                              {"meaning", number.meaning}});
  }
  for (const ProfileOutput& profile : all_profile_outputs())
    all["profiles"].push_back({{"name", profile.name}, {"unit", profile.unit}, {"meaning", profile.meaning}});
  return all;
}

}  // namespace

int parameters(bool as_json) {
  if (as_json) {
    print(declarations().dump(2) + "\n");
    return 0;
  }
  std::string text;
  const auto row = [&](std::string_view name, std::string_view unit, std::string_view fallback,
                       std::string_view meaning) {
    text += fmt::format("  {:<20}{:<18}{}\n", name, fmt::format("{:<8}{}", unit, fallback), meaning);
  };
  const auto input_rows = [&](bool of_theories) {
    for (const Parameter& input : known_parameters()) {
      if (input.is_of_theory() != of_theories) continue;
      const std::string limits = describe_limits(input);
      const std::string range = limits.empty() ? "" : fmt::format("({})", limits);
      const bool has_room = input.meaning.size() + range.size() < kMeaningWidth;
      row(input.name, input.unit, describe_default(input),
          has_room && !range.empty() ? fmt::format("{} {}", input.meaning, range)
                                     : std::string(input.meaning));
      if (!has_room && !range.empty()) row("", "", "", range);
    }
  };
  text += "Inputs\n";
  row("name", "unit", "default", "meaning");
  input_rows(false);
  row(kSourceInput, "", Values().body.source.name(), kSourceMeaning);
  row(kSeedInput, "", kGaussianSeed, kSeedMeaning);
  text += "\nSources, in x = r/R and y = concentration x\n";
  for (const SourceKind kind : built_in_sources()) {
    const SourceDefinition& source = *definition_of(kind);
    text += fmt::format("  {:<20}{}\n", source.name, source.formula);
    if (const std::string shape = describe_shape_input(source); !shape.empty())
      text += fmt::format("{:22}({})\n", "", shape);
  }
  text += "\nInputs of a theory\n";
  input_rows(true);
  text += "\nNamed theories, their inputs besides z and Omega_m0, and their fields\n";
  for (const SharedTheory& theory : built_in_theories()) {
    if (theory->has_own_field())
      text += fmt::format("  {:<20}{:<32}{}\n", theory->name(),
                          fmt::format("{}", fmt::join(own_inputs(*theory), ", ")), theory->field_variable());
  }
  text += "\nOutputs (NaN, or -1 for a code, where undefined)\n";
  for (const CodeOutput& code : code_outputs())
    row(code.name, "code", "", fmt::format("{}: {}", code.meaning, fmt::join(code.words, ", ")));
  for (const NumberOutput& number : number_outputs())
    row(number.name, number.unit, "",
        fmt::format("{}{}", number.meaning,
                    number.is_on_request  ? " (on request)"
                    : number.is_of_shells ? " (shells)"
                                          : ""));
  text += "\nProfiles, against x = r/R\n";
  for (const ProfileOutput& profile : all_profile_outputs())
    row(profile.name, profile.unit, "", profile.meaning);
  show(text);
  return 0;
}

}  // namespace screenmap::cli
