#pragma once

/// The crossings of a boundary along one input.

#include <filesystem>
#include <functional>
#include <string>

#include "analysis/boundary/bracket.hpp"
#include "analysis/boundary/neighbours.hpp"
#include "survey/parallel/communicator.hpp"

namespace screenmap {

struct BoundaryRequest {
  ResultsPaths results;
  Scope scope;  ///< its `along` names the one input
  Compared compared = Compared::viable;
};

/// How the bisection of a crossing ended.
enum class Closure : std::int8_t {
  narrow,
  at_zero,
  wide  ///< the points inside the bracket gave no answer
};

struct BoundaryCrossing {
  /// Of a theory's points, the one that decides its verdict on the worse side. The index gives its labels.
  std::uint64_t index;
  Values point;
  std::array<Standing, 2> sides;  ///< below and above
  Bracket bracket;
  Closure closure;
  std::string ruled_out_by;  ///< on the worse side, if verdicts are compared
};

struct BoundaryListener {
  std::function<void(const Theories&)> begin;
  std::function<void(const BoundaryCrossing&)> crossing;
};

struct BoundaryTally {
  std::uint64_t pairs = 0;    ///< of neighbours that differ
  std::uint64_t skipped = 0;  ///< pairs of neighbours of which one is pending, failed or left out
  /// Whether there may be an edge of the solutions that the comparison did not see.
  bool may_differ_in_status = false;
};

/// Bisects between all neighbours that differ, and reports each crossing in the order of the grid. It is
/// called on every rank. Only the master's listener is used, and only the master counts.
BoundaryTally trace_boundary(Communicator& communicator, const BoundaryRequest& request,
                             const BoundaryListener& listener);

}  // namespace screenmap
