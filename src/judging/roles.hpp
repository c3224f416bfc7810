#pragma once

#include <cstdint>

#include "screenmap/physics/point.hpp"

namespace screenmap {

/// What an input describes. A verdict is on a theory, and holds for all of its objects and epochs.
enum class Role : std::int8_t {
  constant,     ///< a theory, at all times
  coefficient,  ///< a theory at one epoch
  background,   ///< the universe at one epoch, which a table may give with a theory or with an object
  epoch,
  object,  ///< an object, its surroundings, or what is asked of it. So does `source`
  weight
};

[[nodiscard]] Role role_of(const Input& input);

/// The inputs along which μ may change, in the order in which they are tried.
inline constexpr auto kVariedInputs =
    std::to_array<std::string_view>({"delta_c", "M_body", "M200c", "M200m", "R", "R_comoving"});

/// Whether nothing lies between two values of an input.
[[nodiscard]] inline bool is_discrete(const Input& input) {
  return !input.words.empty() || input.member == &Point::m;
}

}  // namespace screenmap
