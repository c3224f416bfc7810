#pragma once

#include <filesystem>
#include <string>

#include "screenmap/analysis/csv.hpp"
#include "screenmap/survey/team.hpp"

namespace screenmap {

struct BoundaryRequest {
  std::filesystem::path results;
  std::string along;
  bool of_status = false;  ///< else of `viable`
};

struct BoundaryTally {
  std::uint64_t pairs = 0;    ///< of neighbours that differ
  std::uint64_t skipped = 0;  ///< pairs of neighbours of which one is pending or failed
};

/// Bisects between all neighbours that differ, and prints a row of CSV for each crossing, in the order of the
/// grid. It is called on every rank. Only the master prints and counts.
BoundaryTally trace_boundary(Team& team, const BoundaryRequest& request, const Printer& print);

}  // namespace screenmap
