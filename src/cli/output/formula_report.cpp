#include "cli/output/formula_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "campaign/checks/campaign_checks.hpp"
#include "cli/output/reports.hpp"
#include "physics/classify.hpp"
#include "physics/theory/typed/formulas.hpp"
#include "physics/theory/typed/potential_table.hpp"

namespace screenmap::cli {
namespace {

std::string_view kind_of_formulas(const TheoryFormulas& formulas) {
  if (formulas.f) return "f(R) gravity, whose curvature sits at its minimum";
  if (formulas.has_potential()) return "a field that sits at the minimum of V + rho ln A";
  return "a field with no potential, which rolls";
}

}  // namespace

std::string describe_formulas(const Campaign& campaign) {
  const TheoryFormulas* formulas = campaign.theory->formulas();
  if (formulas == nullptr) return "";
  std::string text =
      fmt::format("Formulas, in {}: {}\n", formulas->is_in_eV ? "eV" : "units with 8 pi G = H0 = 1",
                  kind_of_formulas(*formulas));
  const auto line = [&](std::string_view name, const std::string& value) {
    text += fmt::format("  {:<15}{}\n", name, value);
  };
  for (const auto& [key, member] : kFormulaKeys) {
    if (const std::optional<Formula>& formula = formulas->*member) line(key, formula->text);
  }
  std::vector<std::string_view> names;
  for (const Parameter& constant : campaign.theory->constants()) names.push_back(constant.name);
  if (!names.empty()) line("constants", fmt::format("{}", fmt::join(names, ", ")));

  Summary::Extent field, range, coupling;
  for (const std::uint64_t index : spread_sample(campaign, kReviewedPoints)) {
    const Values point = campaign.point(index);
    const Classified classified = classify(point);
    if (const PotentialTable* table = classified.around ? classified.around->table.get() : nullptr) {
      field.add(table->field());
      range.add(kHubbleDistance / std::sqrt(table->mass2()));
      coupling.add(table->coupling() / (2 * std::sqrt(table->Gamma())));
    } else if (classified.scaled) {
      coupling.add(classified.around->field.coupling / (2 * std::sqrt(classified.scaled->Gamma)));
    }
  }
  const auto extent = [&](std::string_view name, const Summary::Extent& values, std::string_view unit) {
    if (values.count > 0) line(name, fmt::format("{} {}", describe_extent(values, "{:.4g}"), unit));
  };
  extent("ambient field", field,
         fmt::format("({}, at delta_inf and with no host)", campaign.theory->field_variable()));
  extent("range", range, "Mpc/h");
  extent("coupling", coupling, "(beta, so that the unscreened force is 2 beta^2 of Newton's)");
  return text;
}

}  // namespace screenmap::cli
