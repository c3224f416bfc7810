#pragma once

/// The edges of a verdict in the plane of two inputs, as curves.

#include <filesystem>
#include <functional>
#include <set>
#include <string>
#include <vector>

#include "analysis/boundary/theory_evaluator.hpp"
#include "survey/parallel/communicator.hpp"

namespace screenmap {

struct EdgeRequest {
  ResultsPaths results;
  Scope scope;  ///< its `along` names the two inputs; with `wants_regions` it may name one
  /// The closed outline of each region, where otherwise only the edge of the viable one is traced.
  bool wants_regions = false;
  bool is_of_mechanisms = false;  ///< those regions are of the mechanisms, and each theory is one point
};

struct EdgeCurve {
  struct Vertex {
    std::array<double, 2> values;
    std::string beyond;  ///< what rules out the theories across the edge, or "undecided"; empty for a region
  };

  std::uint64_t theory;  ///< one of those in its plane
  std::string region;    ///< "viable", or what rules the region out
  /// The region lies to the left. A closed curve ends on its first vertex.
  std::vector<Vertex> vertices;
};

struct EdgeListener {
  std::function<void(const Theories&)> begin;
  std::function<void(const EdgeCurve&)> curve;
};

struct EdgeTally {
  TheoryEvaluator::Cost cost;
  std::uint64_t ragged_planes =
      0;  ///< those with more slivers between the nodes of the grid than were traced
  /// The inputs along which some edge is nearer to 0 than the lattice resolves, so that its size is unknown.
  std::set<std::string> unresolved_near_zero;
};

/// It is called on every rank. Only the master's listener is used, and only the master counts.
///
/// A region is found if it holds a node of the grid or, with `wants_regions`, if it fills a gap beside one
/// that was found.
EdgeTally trace_edges(Communicator& communicator, const EdgeRequest& request, const EdgeListener& listener);

}  // namespace screenmap
