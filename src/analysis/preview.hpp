#pragma once

/// What a sample of a campaign's points says of it, before it is run.

#include <string>
#include <vector>

#include "analysis/summary.hpp"

namespace screenmap {

struct Preview {
  Summary findings;
  std::uint64_t points = 0;
  double seconds = 0;          ///< of processor time that they took
  double slowest_seconds = 0;  ///< that one of them took
};

/// Solves as many points as take about a second.
[[nodiscard]] Preview solve_sample(const Campaign& campaign);

/// Where an operator begins to matter. Its scaled group, of physics.md, is in proportion to its input.
struct Onset {
  Mechanism mechanism;
  std::string_view group;
  std::string_view input;
  Summary::Extent size{};      ///< of the group
  Summary::Extent at_unity{};  ///< the size of the input at which the group is 1
  double median_at_unity = kNaN;
};

/// Over a sample of the points that have a source and a stable theory. Empty if there is none.
[[nodiscard]] std::vector<Onset> onsets(const Campaign& campaign);

/// The axes, and the inputs of a Sobol sample, along which no status, force, radius or limit changes in a
/// sample.
[[nodiscard]] std::vector<std::string> idle_axes(const Campaign& campaign);

}  // namespace screenmap
