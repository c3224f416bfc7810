#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "cli/output/console.hpp"
#include "cli/output/fit_report.hpp"
#include "cli/output/layout.hpp"
#include "cli/output/reports.hpp"
#include "formats/text/counts.hpp"
#include "physics/constants.hpp"

namespace screenmap::cli {
namespace {

/// With the headings, the crossovers and every reason for having no law, these lines fill a screen of 40.
constexpr std::size_t kLinesForLaws = 13;
constexpr std::size_t kMostCrossoversShown = 4;

std::string describe_exponents(const Summary::Extent& extent) { return describe_extent(extent, "{:.3f}"); }

Summary::Extent as_masses(const Summary::Extent& mu) {
  return {mu.least * si::kSolarMassesPerMpc, mu.greatest * si::kSolarMassesPerMpc, mu.count};
}

std::string_view unit_of(const FitRequest& request) { return request.with.empty() ? "curve" : "group"; }

std::string describe_laws(const FitSummary& summary, const FitRequest& request) {
  const std::vector<FitSummary::Law> laws = summary.laws();
  if (laws.empty()) return "";
  const auto row = [](const auto&... cells) {
    return fmt::format("  {:<11}{:<20}{:<20}{:>10}{:>12}\n", cells...);
  };
  std::string text =
      "\nLaws\n" + row("mechanism", "p", "expected", fmt::format("{}s", unit_of(request)), "doubtful");
  const std::size_t shown =
      std::min(laws.size(), std::max<std::size_t>(1, kLinesForLaws / (1 + request.with.size())));
  std::uint64_t others = 0;
  for (const FitSummary::Law& law : std::span(laws).subspan(shown)) others += law.groups;
  for (const FitSummary::Law& law : std::span(laws).first(shown)) {
    text += row(word(law.mechanism), describe_exponents(law.exponent), describe_exponents(law.expected),
                grouped(law.groups), grouped(law.doubtful));
    for (std::size_t i = 0; i < law.exponents.size(); ++i)
      text += fmt::format("    the power of {}: {}\n", request.with[i]->name,
                          describe_exponents(law.exponents[i]));
  }
  if (others > 0)
    text += fmt::format("  and {}, in {}\n", counted(laws.size() - shown, "rarer law"),
                        counted(others, unit_of(request)));
  return text + "A law is doubtful if all of its points are in a strong field, or truncated.\n";
}

std::string describe_crossovers(const FitSummary& summary) {
  const std::vector<FitSummary::Transition> crossovers = summary.crossovers();
  std::string text = crossovers.empty() ? "" : "\nCrossovers\n";
  for (const FitSummary::Transition& crossover :
       std::span(crossovers).first(std::min(crossovers.size(), kMostCrossoversShown))) {
    text += fmt::format("  {:<26}{:>10}   {}\n",
                        fmt::format("{} to {}", word(crossover.mechanisms[0]), word(crossover.mechanisms[1])),
                        grouped(crossover.groups),
                        crossover.mu.count > 0
                            ? fmt::format("at {} Msun/h", describe_extent(as_masses(crossover.mu), "{:.2g}"))
                            : "at no one mass");
  }
  if (crossovers.size() > kMostCrossoversShown)
    text += fmt::format("  and {}\n", counted(crossovers.size() - kMostCrossoversShown, "rarer kind"));
  return text;
}

}  // namespace

std::string describe_briefly(const FitSummary& summary) {
  if (summary.groups < 2) return "";
  std::string text = fmt::format("{} groups: {} fitted", summary.groups, summary.fitted);
  if (summary.fitted > 0)
    text += fmt::format(" (p from {:.5f} to {:.5f})", summary.exponent.least, summary.exponent.greatest);
  if (summary.fitted < summary.groups)
    text += fmt::format(", {} with no law", summary.groups - summary.fitted);
  return text + "\n";
}

std::string describe_summary(const FitSummary& summary, const FitRequest& request) {
  std::string text =
      wrapped(trim(describe_request(request))) +
      fmt::format("{} of {} {} a power law somewhere.\n", grouped(summary.fitted),
                  counted(summary.groups, unit_of(request)), summary.fitted == 1 ? "follows" : "follow") +
      describe_laws(summary, request) + describe_crossovers(summary);
  if (summary.fitted < summary.groups) text += "\nNo law, since\n";
  for (std::size_t why = 0; why < kShortfalls; ++why) {
    if (summary.lawless.at(why) > 0)
      text += fmt::format("  {:<51}{:>10}\n", describe(static_cast<Shortfall>(why), request.of.name),
                          grouped(summary.lawless.at(why)));
  }
  const auto has = [&](Shortfall why) { return summary.lawless.at(static_cast<std::size_t>(why)) > 0; };
  if (has(Shortfall::unsteady))
    text += "Exponents settle some two decades from a crossover: try a wider range of masses.\n";
  if (has(Shortfall::undefined) && request.of.member == &Outputs::r_star)
    text += "Where a potential screens, fit --of r_chameleon.\n";
  return text + "--at NAME=VALUE picks some of them, and --csv lists them all.\n";
}

std::string summary_as_json(const FitSummary& summary, const FitRequest& request) {
  using nlohmann::ordered_json;
  const auto range = [](const Summary::Extent& extent) {
    return extent.count > 0 ? ordered_json{extent.least, extent.greatest} : ordered_json();
  };
  ordered_json object{{"of", request.of.name},           {"vary", request.varied.name},
                      {"groups", summary.groups},        {"fitted", summary.fitted},
                      {"laws", ordered_json::array()},   {"crossovers", ordered_json::array()},
                      {"no_law", ordered_json::object()}};
  for (const FitSummary::Law& law : summary.laws()) {
    ordered_json& entry = object["laws"].emplace_back(ordered_json{{"mechanism", word(law.mechanism)},
                                                                   {"exponent", range(law.exponent)},
                                                                   {"expected_exponent", range(law.expected)},
                                                                   {"groups", law.groups},
                                                                   {"doubtful", law.doubtful},
                                                                   {"example", law.example}});
    for (std::size_t i = 0; i < law.exponents.size(); ++i)
      entry["exponents"][std::string(request.with[i]->name)] = range(law.exponents[i]);
  }
  for (const FitSummary::Transition& crossover : summary.crossovers()) {
    object["crossovers"].push_back({{"from", word(crossover.mechanisms[0])},
                                    {"to", word(crossover.mechanisms[1])},
                                    {"mu", range(crossover.mu)},
                                    {"mass", range(as_masses(crossover.mu))},
                                    {"groups", crossover.groups},
                                    {"example", crossover.example}});
  }
  for (std::size_t why = 0; why < kShortfalls; ++why) {
    if (summary.lawless.at(why) > 0)
      object["no_law"][describe(static_cast<Shortfall>(why), request.of.name)] = summary.lawless.at(why);
  }
  return object.dump(2) + "\n";
}

}  // namespace screenmap::cli
