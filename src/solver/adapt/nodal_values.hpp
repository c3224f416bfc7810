#pragma once

#include <memory_resource>

#include "solver/bvp/discretisation.hpp"

namespace screenmap {

/// A quantity at the nodes of one NodeBlock, with its range in each element.
struct alignas(sizeof(Lanes)) NodalValues {
  NodeLanes values;
  Lanes lowest;
  Lanes highest;

  /// The nodes must be set in order.
  [[gnu::always_inline]] void set(int j, const Lanes& value) {
    values[j] = value;
    if (j == 0) lowest = highest = value;
    lowest = value < lowest ? value : lowest;
    highest = value > highest ? value : highest;
  }
};

/// Room for the nodal tables of most meshes, since an aligned allocation costs as much as filling one.
class Scratch {
 public:
  // NOLINTNEXTLINE(*-member-init, *-use-equals-default): the bytes are written before they are read
  Scratch() {}

  [[nodiscard]] std::pmr::memory_resource* resource() { return &resource_; }

 private:
  alignas(sizeof(Lanes)) std::array<std::byte, 32 * sizeof(NodalValues)> bytes_;
  std::pmr::monotonic_buffer_resource resource_{bytes_.data(), bytes_.size()};
};

}  // namespace screenmap
