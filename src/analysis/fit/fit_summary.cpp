#include "analysis/fit/fit_summary.hpp"

#include <algorithm>
#include <cmath>

#include "judging/judgement.hpp"

namespace screenmap {
namespace {

/// Exponents are counted together if they round to the same multiple of this. It has 1/3, 1/2 and 3/4 among
/// its multiples, so that no common law lies on the edge between two counts.
constexpr double kExponentStep = 1.0 / 24;

template <class Map>
auto commonest_first(const Map& tallies) {
  std::vector<typename Map::mapped_type> sorted;
  sorted.reserve(tallies.size());
  for (const auto& [key, tally] : tallies) sorted.push_back(tally);
  std::ranges::stable_sort(sorted, std::greater(), &FitSummary::Tally::groups);
  return sorted;
}

}  // namespace

void FitSummary::Tally::add(std::uint64_t index, std::uint64_t points) {
  ++groups;
  if (points > example_points) std::tie(example, example_points) = std::pair(index, points);
}

void FitSummary::add(const GroupFit& fit) {
  ++groups;
  ++(fit.regimes.empty() ? lawless.at(static_cast<std::size_t>(fit.shortfall)) : fitted);
  for (const Regime& regime : fit.regimes) {
    exponent.add(regime.exponent);
    Law& law = laws_[{regime.mechanism, std::lround(regime.exponent / kExponentStep)}];
    const bool is_doubtful = (regime.caveats_throughout & kUndecidingCaveats) != 0;
    law.add(fit.index, is_doubtful ? 1 : regime.points);
    law.mechanism = regime.mechanism;
    law.exponent.add(regime.exponent);
    law.expected.add(regime.expected);
    law.doubtful += is_doubtful ? 1 : 0;
    law.exponents.resize(regime.exponents.size());
    for (std::size_t i = 0; i < regime.exponents.size(); ++i) law.exponents[i].add(regime.exponents[i]);
  }
  for (std::size_t i = 0; i < fit.crossovers.size(); ++i) {
    const std::array mechanisms{fit.regimes[i].mechanism, fit.regimes[i + 1].mechanism};
    Transition& crossover = crossovers_[mechanisms];
    crossover.add(fit.index, std::min(fit.regimes[i].points, fit.regimes[i + 1].points));
    crossover.mechanisms = mechanisms;
    crossover.mu.add(fit.crossovers[i].mu);
  }
}

std::vector<FitSummary::Law> FitSummary::laws() const { return commonest_first(laws_); }
std::vector<FitSummary::Transition> FitSummary::crossovers() const { return commonest_first(crossovers_); }

}  // namespace screenmap
