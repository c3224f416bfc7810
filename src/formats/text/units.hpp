#pragma once

/// Units as astronomers write them. Every unit in every input is read here.

#include <optional>
#include <string_view>

#include "formats/text/text.hpp"
#include "screenmap/physics/point.hpp"

namespace screenmap {

struct Dimension {
  int length = 0;
  int mass = 0;
  int time = 0;

  bool operator==(const Dimension&) const = default;
};

inline constexpr Dimension kLength{1, 0};
inline constexpr Dimension kMass{0, 1};
inline constexpr Dimension kDensity{-3, 1};
inline constexpr Dimension kSpeed{1, 0, -1};

struct Unit {
  Measure size{1, 0};  ///< in the program's units, which are made of Mpc/h, M☉/h and seconds
  Dimension dimension;
};

/// A product of powers of named units, h and numbers, such as `kpc/h`, `h^-1 Mpc`, `g.cm^-3`, `kg/m3` or
/// `1e10 Msun/h/(kpc/h)^3`.
[[nodiscard]] std::optional<Unit> parse_unit(std::string_view text);

/// Whether two units are one, but for rounding.
[[nodiscard]] bool are_alike(const Measure& one, const Measure& other);

/// The size of a unit of length, mass, density or speed, or a refusal. `what` names the unit in the message.
[[nodiscard]] Measure read_unit(std::string_view text, Dimension wanted, std::string_view what,
                                const Place& place);

}  // namespace screenmap
