#include "analysis/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <cmath>

#include "physics/body/sizes.hpp"

namespace screenmap {
namespace {

constexpr std::uint64_t kRowsPerRead = 1 << 14;
constexpr std::size_t kMostFailedRows = 10;
/// `delta_stable` is good to this.
constexpr double kSameLimit = 1e-3;

template <std::size_t Size, class Code>
void tally(std::array<std::uint64_t, Size>& counts, Code code) {
  if (const auto index = static_cast<std::size_t>(static_cast<std::uint8_t>(code)); index < Size)
    ++counts.at(index);
}

}  // namespace

void Summary::Extent::add(double value) {
  least = std::fmin(least, value);
  greatest = std::fmax(greatest, value);
  count += std::isnan(value) ? 0 : 1;
}

void Summary::add(const Outputs& out) {
  ++points;
  tally(by_status, out.status);
  tally(by_branch_end, out.branch_end);
  tally(by_mechanism, out.mechanism);
  tally(by_history, out.history);
  for (std::size_t bit = 0; out.caveats > 0 && bit < by_caveat.size(); ++bit)
    by_caveat.at(bit) += (out.caveats >> bit) & 1;
  viable += out.viable == Viable::yes ? 1 : 0;
  r_star.add(out.r_star);
  force_ratio.add(out.force_ratio);
  delta_crit.add(out.delta_crit);
  lin_collapse.add(out.lin_collapse);
  lin_void.add(out.lin_void);
  delta_deepest.add(out.delta_deepest);
  delta_stable.add(out.delta_stable);
  tally(by_limit, out.limited_by);
  limited_by_edge += is_limited_by_edge(out) ? 1 : 0;
}

bool is_limited_by_edge(const Outputs& outputs) {
  return !std::isnan(outputs.delta_stable) && !(std::abs(outputs.delta_stable - outputs.delta_crit) <=
                                                kSameLimit * std::abs(outputs.delta_stable));
}

Summary summarise(const ResultsFile& file) {
  Summary summary;
  for (std::uint64_t row = 0; row < file.layout().rows();) {
    for (const Outputs& out : file.outputs(row, std::min(kRowsPerRead, file.layout().rows() - row))) {
      summary.add(out);
      if (out.status == Status::failed && summary.failed_rows.size() < kMostFailedRows)
        summary.failed_rows.push_back(row);
      ++row;
    }
  }
  if (!file.has("/points/delta_crit")) summary.limited_by_edge = 0;
  return summary;
}

std::string shell_word(std::string_view word) {
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 ||
           std::string_view("_-+=./:,").find(c) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return std::string(word);
  return "'" + boost::replace_all_copy(std::string(word), "'", "'\\''") + "'";
}

std::string solve_command(const Values& point, const Settings& settings) {
  std::string command = "screenmap solve";
  // The coefficients of any other theory are given as they are.
  const bool is_named =
      point.theory->names_field() || (point.seed.is_evolved && find_theory(point.theory->name()));
  const TheoryDefinition& theory = is_named ? *point.theory : *given_coefficients();
  if (is_named)
    command += fmt::format(" theory={}{}", shell_word(theory.spelling()),
                           point.seed.is_evolved ? " evolve=shells"
                           : point.history       ? " evolve=true"
                                                 : "");
  for (const Parameter& input : theory.schema()) {
    const DensityTable* table = point.body.source.table.get();
    if (table != nullptr && table->sets_amplitude() && input.name == "delta_c") continue;
    if (is_set_by_size(point, input)) continue;
    const bool has_other_default = table != nullptr && table->has_radii() && input.name == "R";
    const bool is_read = theory.reads(input) ||
                         (input.use == Use::epoch && !std::isnan(point.body.R_comoving)) ||
                         !(input.is_of_theory() || input.use == Use::sample || theory.sets(input));
    const bool is_of_absent_host = input.slot.part == Part::host && !point.has_host();
    if (is_read && !is_of_absent_host && (!input.is_default(point[input]) || has_other_default))
      command += fmt::format(" {}={}", input.name, input.spell(point[input]));
  }
  if (point.body.source.kind != SourceKind::top_hat)
    command += fmt::format(" {}={}", kSourceInput, shell_word(point.body.source.name()));
  if (settings.tolerance != kDefaultTolerance) command += fmt::format(" tolerance={}", settings.tolerance);
  if (point.seed.is_evolved && settings.shell_tolerance != kDefaultShellTolerance)
    command += fmt::format(" shell_tolerance={}", settings.shell_tolerance);
  return command;
}

}  // namespace screenmap
