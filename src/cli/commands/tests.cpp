#include <fmt/format.h>
#include <fmt/ranges.h>

#include <nlohmann/json.hpp>

#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "cli/output/layout.hpp"
#include "formats/text/text.hpp"
#include "physics/constraints/constraint.hpp"

namespace screenmap::cli {
namespace {

/// A fact starts in this column.
constexpr std::size_t kFactColumn = 12;

/// A fact under its label, with as many of its pieces on each line as fit.
std::string fact_lines(std::string_view label, std::string_view fact, std::string_view between = " ") {
  std::string text;
  while (!fact.empty()) {
    const std::size_t room = kTerminalWidth - kFactColumn - between.size();
    const std::size_t gap = fact.size() <= room ? std::string_view::npos : fact.rfind(between, room);
    const std::size_t end = gap == std::string_view::npos ? fact.size() : gap + between.size();
    text +=
        fmt::format("  {:<{}}{}\n", text.empty() ? label : "", kFactColumn - 2, trim(fact.substr(0, end)));
    fact.remove_prefix(end);
  }
  return text;
}

std::string describe_bound(const Constraint& test) {
  if (test.value == nullptr) return "the solution exists, and is stable";
  return fmt::format("{}{} <= {:g}", std::isinf(test.least) ? "" : fmt::format("{:g} <= ", test.least),
                     test.quantity, test.greatest);
}

std::string describe_epoch(const Constraint& test) {
  return std::isnan(test.z) ? "each z of the campaign" : fmt::format("z = {}", test.z);
}

nlohmann::ordered_json catalogue_as_json() {
  nlohmann::ordered_json all;
  for (const Constraint& test : constraints()) {
    all.push_back({{"name", test.name},
                   {"subject", test.subject},
                   {"measured", test.measurement},
                   {"source", test.source},
                   {"passes_if", describe_bound(test)},
                   {"object", describe_object(test)},
                   {"our_model", test.model},
                   {"epoch", describe_epoch(test)}});
  }
  return all;
}

}  // namespace

int list_tests(bool as_json) {
  if (as_json) {
    print(catalogue_as_json().dump(2) + "\n");
    return 0;
  }
  std::string text;
  for (const Constraint& test : constraints()) {
    text += fmt::format("{}: {}\n", test.name, test.subject) + fact_lines("measured", test.measurement) +
            fact_lines("source", test.source) + fact_lines("passes if", describe_bound(test)) +
            fact_lines("object", describe_object(test), ", ") + fact_lines("our model", test.model) +
            fact_lines("epoch", describe_epoch(test)) + "\n";
  }
  print(text + "Write 'tests: [cassini, empty_void]' in a campaign, or test=cassini after solve.\n");
  return 0;
}

}  // namespace screenmap::cli
