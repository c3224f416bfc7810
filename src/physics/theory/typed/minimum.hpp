#pragma once

/// Where a field comes to rest in uniform matter.

#include "physics/theory/typed/curve.hpp"

namespace screenmap {

struct Minimum {
  /// `solved`; the fault of the curve at the start; `no_solution` if the field runs away; `out_of_range` if
  /// the terms of the drive cancel beyond any precision; or `failed`.
  Status status = Status::solved;
  Position field{};
  /// Where the coupling vanishes at the minimum, the sign of the step in t back toward the start; else 0.
  int restored_side = 0;
};

/// Lets the field go at `start`, and follows it down V + ρ ln A to the first minimum. It leaves a maximum
/// toward larger t.
[[nodiscard]] Minimum roll_to_minimum(Curve& curve, const Position& start, Wide density);

/// The t at which U = ½bρ, between `from` and zero or else infinity; NaN if there is none. It reads no
/// derivative that could cancel, and so serves far beyond the end of a table.
[[nodiscard]] Wide balance_beyond(Curve& curve, Wide from, bool is_toward_zero, Wide density);

}  // namespace screenmap
