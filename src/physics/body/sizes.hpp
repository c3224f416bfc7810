#pragma once

/// Objects as astronomers give them: by a mass or a distance, which sets the inputs of the equation.

#include <array>
#include <span>

#include "physics/parameters/values.hpp"

namespace screenmap {

/// An input that is a size, and the one or two inputs that it sets.
struct Size {
  std::string_view name;
  std::array<std::string_view, 2> targets;
  double Body::*mass = nullptr;  ///< where it is held, if it is a mass of the body
  /// The mean density inside the R that it sets, over that of matter.
  double (*overdensity)(double Omega_m) = nullptr;

  [[nodiscard]] bool sets(const Parameter& input) const {
    return input.name == targets[0] || input.name == targets[1];
  }
};

[[nodiscard]] std::span<const Size> sizes();
[[nodiscard]] bool is_size(const Parameter& input);

/// The inputs along which μ may change, in the order in which they are tried.
inline constexpr auto kVariedInputs = std::to_array<std::string_view>(
    {"delta_c", "M_body", "M200c", "M200m", "M200b", "M500c", "M2500c", "Mvir", "R", "R_comoving"});

/// Whether the input is `delta_c`, or a size that sets it.
[[nodiscard]] bool sets_contrast(const Parameter& input);

/// Whether `given` is the one input that `size` sets, so that giving it leaves no use for the size.
[[nodiscard]] bool stands_for(const Parameter& given, const Parameter& size);

/// Whether two inputs are the same or set the same, as `M200c` and `R_comoving` both set `R`.
[[nodiscard]] bool set_the_same(const Parameter& one, const Parameter& other);

/// Whether the point has a size that sets the input.
[[nodiscard]] bool is_set_by_size(const Values& point, const Parameter& input);

/// The size that gives the body its mass; null if none does.
[[nodiscard]] const Size* given_mass(const Body& body);
[[nodiscard]] inline bool is_given_by_mass(const Body& body) { return given_mass(body) != nullptr; }

/// 3H²Ω_m/(8πG) in M☉/h per (Mpc/h)³, with the G of the epoch, as in the output `mass`.
[[nodiscard]] double mean_matter_density(const FieldEquation& equation);

/// Sets `R`, `delta_c`, `probe` and the host from the sizes that the point has. A mass is the excess over the
/// surroundings, and is the same whatever the theory and the epoch, so `Omega_m` and `E` must be set first.
void apply_sizes(Values& point);

/// Why the source and the sizes of the point's body have no meaning together; nothing if they have one.
[[nodiscard]] std::optional<std::string> objection_to_body(const Values& point);

}  // namespace screenmap
