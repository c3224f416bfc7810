#pragma once

/// The one rule for whether a point passes, and for what rules it out if it does not.

#include <optional>

#include "physics/parameters/values.hpp"
#include "screenmap/physics/outputs.hpp"

namespace screenmap {

/// Why a point rules its theory out. Results files store these as the bits of `causes`.
enum class Cause : std::uint8_t {
  unstable_theory,  ///< a ghost, a gradient instability or a tachyon, for which no object is to blame
  unstable_solution,
  no_solution,
  force_limit,
  slip_limit,
  earlier_fold,  ///< under `evolve`
  test,
  no_background  ///< of a Lagrangian. Only verdicts tell it from `no_solution`, so no file stores it
};

/// The bit of a cause, in a set of them.
[[nodiscard]] constexpr std::uint8_t bit_of(Cause cause) { return 1U << static_cast<unsigned>(cause); }

/// Those for which no object is to blame.
inline constexpr std::uint8_t kCausesOfTheory = bit_of(Cause::unstable_theory) | bit_of(Cause::no_background);

/// Whether the point has no solution only because no static field exists in its surroundings, where the
/// theory may well have one that rolls.
[[nodiscard]] bool lacks_static_field(const Values& point, const Outputs& outputs);

/// Why the object has no stable field, whatever is asked of it; nothing if it has one, or if that is not
/// known.
[[nodiscard]] std::optional<Cause> fault_of_solution(const Outputs& outputs);

/// That, or else the test or the limits that the field breaks, as bits. A test takes the place of the limits.
[[nodiscard]] std::uint8_t causes_of(const Limits& limits, const Outputs& outputs);

/// Sets `viable` and `causes` from the other outputs.
void decide(const Values& point, Outputs& outputs);

}  // namespace screenmap
