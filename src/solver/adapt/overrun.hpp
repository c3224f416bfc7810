#pragma once

/// A mass brings a screened field down to nothing at a finite radius: a front. The mesh must end just short
/// of it.

#include "solver/adapt/error_estimator.hpp"

namespace screenmap {

/// The first element that runs past a front, or −1. Such an element rings, or else lets q reach zero with
/// flux to spare, which satisfies a degenerate equation at the nodes but is no solution.
[[nodiscard]] int find_overrun(const Discretisation& equations, std::span<const ErrorIndicator> indicators);

/// The end of a mesh: the elements that it keeps, and the last node that it keeps of the last of them.
struct Cut {
  int elements;
  int node;
};

/// Where to end a mesh that has an overrun in element `e`.
[[nodiscard]] Cut cut_before_front(const Discretisation& equations, int e);

}  // namespace screenmap
