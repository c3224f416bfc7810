#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/output/console.hpp"
#include "physics/constraints/observations.hpp"

namespace screenmap::cli {
namespace {

/// A fact starts in this column, and a line ends before the next.
constexpr std::size_t kFactColumn = 12;
constexpr std::size_t kLastColumn = 79;

std::string fact_line(std::string_view label, std::string_view fact) {
  return fmt::format("  {:<{}}{}\n", label, kFactColumn - 2, fact);
}

std::string describe_bound(const Observation& test) {
  if (test.quantity == Tested::nothing) return "the solution exists, and is stable";
  return fmt::format("{:g} <= {} <= {:g}", test.least,
                     test.quantity == Tested::slip ? "slip" : "-alpha_M H a year", test.greatest);
}

std::string object_lines(const Observation& test) {
  std::string text;
  std::string line;
  const auto end_line = [&] { text += fact_line(text.empty() ? "object" : "", std::exchange(line, {})); };
  for (const auto& [input, value] : test.object) {
    const std::string setting = fmt::format("{}: {}", input, value);
    if (!line.empty()) line += ',';
    if (kFactColumn + line.size() + setting.size() + 2 > kLastColumn) end_line();
    line += (line.empty() ? "" : " ") + setting;
  }
  end_line();
  return test.is_in_milky_way ? text + fact_line("", "in the Milky Way, where a potential screens") : text;
}

}  // namespace

int list_tests() {
  std::string text;
  for (const Observation& test : observations()) {
    text +=
        fmt::format("{}: {}\n", test.name, test.subject) + fact_line("measured", test.measurement) +
        fact_line("source", test.source) + fact_line("passes if", describe_bound(test)) + object_lines(test) +
        fact_line("epoch", std::isnan(test.z) ? "each z of the campaign" : fmt::format("z = {}", test.z)) +
        "\n";
  }
  print(text + "Write 'tests: [cassini, empty_void]' in a campaign, or test=cassini after solve.\n");
  return 0;
}

}  // namespace screenmap::cli
