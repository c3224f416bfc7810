#pragma once

#include <map>

#include "analysis/fit/fit.hpp"
#include "analysis/summary.hpp"

namespace screenmap {

/// How many groups follow each law, where they cross over, and why the others have none.
struct FitSummary {
  /// The groups that have something in common, and the one that shows it best.
  struct Tally {
    std::uint64_t groups = 0;
    std::uint64_t example = 0;  ///< the index of its first point
    std::uint64_t example_points = 0;

    void add(std::uint64_t index, std::uint64_t points);
  };
  struct Law : Tally {
    Mechanism mechanism = Mechanism::undefined;
    Summary::Extent exponent;
    Summary::Extent expected;
    std::vector<Summary::Extent> exponents;  ///< of the further inputs
    std::uint64_t doubtful = 0;              ///< those whose every point is in a strong field, or truncated
  };
  struct Transition : Tally {
    std::array<Mechanism, 2> mechanisms{};
    Summary::Extent mu;
  };

  void add(const GroupFit& fit);
  /// The commonest come first.
  [[nodiscard]] std::vector<Law> laws() const;
  [[nodiscard]] std::vector<Transition> crossovers() const;

  std::uint64_t groups = 0;
  std::uint64_t fitted = 0;
  Summary::Extent exponent;
  std::array<std::uint64_t, kShortfalls> lawless{};

 private:
  std::map<std::pair<Mechanism, long>, Law> laws_;
  std::map<std::array<Mechanism, 2>, Transition> crossovers_;
};

}  // namespace screenmap
