#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "cli/output/layout.hpp"
#include "physics/body/source_definition.hpp"
#include "physics/output_set.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap::cli {

namespace {

/// What the name, the unit and the default leave of a line.
constexpr std::size_t kMeaningWidth = kTerminalWidth - 40;

std::string describe_default(const Parameter& input) {
  if (!std::isnan(input.fallback)) return input.spell(input.fallback);
  return input.use == Use::optional ? "none" : "required";
}

}  // namespace

int parameters() {
  std::string text;
  const auto row = [&](std::string_view name, std::string_view unit, std::string_view fallback,
                       std::string_view meaning) {
    text += fmt::format("  {:<20}{:<18}{}\n", name, fmt::format("{:<8}{}", unit, fallback), meaning);
  };
  const auto input_rows = [&](bool of_theories) {
    for (const Parameter& input : known_parameters()) {
      if (input.is_of_theory() != of_theories) continue;
      const std::string range = std::isinf(input.range.low) || input.name == "measured"
                                    ? ""
                                    : fmt::format("({})", describe_range(input));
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
  row(kSourceInput, "", Values().body.source.name(),
      "a source below, the path of a table, or {file: PATH, ...}");
  text += "\nSources, in x = r/R and y = concentration x\n";
  for (const SourceKind kind : built_in_sources()) {
    const SourceDefinition& source = *definition_of(kind);
    text += fmt::format("  {:<20}{}\n", source.name, source.formula);
    if (const auto& [name, fallback, range] = source.input; !std::isnan(fallback))
      text += fmt::format("{:22}({}, by default {})\n", "",
                          describe_range(Parameter{.name = name, .range = range}), fallback);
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
        fmt::format("{}{}", number.meaning, number.is_on_request ? " (on request)" : ""));
  text += "\nProfiles, against x = r/R\n";
  for (const ProfileOutput& profile : all_profile_outputs())
    row(profile.name, profile.unit, "", profile.meaning);
  show(text);
  return 0;
}

}  // namespace screenmap::cli
