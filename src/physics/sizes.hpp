#pragma once

/// Objects as astronomers give them: by a mass or a distance, which sets the inputs of the equation.

#include <array>
#include <span>

#include "screenmap/physics/point.hpp"

namespace screenmap {

/// An input that is a size, and the one or two inputs that it sets.
struct Size {
  double Point::*member;
  std::array<double Point::*, 2> targets;

  [[nodiscard]] bool sets(const Input& input) const {
    return input.member == targets[0] || input.member == targets[1];
  }
};

[[nodiscard]] std::span<const Size> sizes();
[[nodiscard]] bool is_size(const Input& input);

/// Whether the input is `delta_c`, or a size that sets it.
[[nodiscard]] bool sets_contrast(const Input& input);

/// Whether `given` is the one input that `size` sets, so that giving it leaves no use for the size.
[[nodiscard]] bool stands_for(const Input& given, const Input& size);

/// Whether the point has a size that sets the input.
[[nodiscard]] bool is_set_by_size(const Point& point, const Input& input);

[[nodiscard]] inline bool is_given_by_mass(const Point& point) {
  return !(std::isnan(point.M200c) && std::isnan(point.M200m) && std::isnan(point.M_body));
}

/// 3H²Ω_m/(8πG) in M☉/h per (Mpc/h)³, with the G of the epoch, as in the output `mass`.
[[nodiscard]] double mean_matter_density(const Point& point);

/// Sets `R`, `delta_c`, `probe` and the host from the sizes that the point has. A mass is the excess over the
/// surroundings, and is the same whatever the theory and the epoch, so `Omega_m` and `E` must be set first.
void apply_sizes(Point& point);

}  // namespace screenmap
