#pragma once

/// The uniform field in which a body sits, and the equation for the excess over it.

#include <memory>
#include <optional>

#include "screenmap/physics/point.hpp"

namespace screenmap {

class PotentialTable;

/// One value of the field. Near a wall, or where the coupling vanishes, Q has lost the digits that the other
/// two keep.
struct FieldValue {
  double Q = 0;
  double log_gap = 0;   ///< ψ = ln(1 − Q/Q_s), for a power law
  double coupling = 0;  ///< b + b₁Q
  double own = kNaN;    ///< φ or R, for a potential that is typed as formulas
};

struct Surroundings {
  double delta = 0;
  FieldValue field;
  std::shared_ptr<const PotentialTable> table{};  ///< such a potential, counted from this field
};

/// The field at its stable minimum for the contrast `delta_inf`, if it has one.
[[nodiscard]] std::optional<Surroundings> background(const Point& point);

/// The coefficients that change when Q is counted from the surroundings.
struct ShiftedCoefficients {
  double Gamma;
  double M2;
  double M_nl2;
};
[[nodiscard]] ShiftedCoefficients shifted_coefficients(const Point& point, const Surroundings& around);

/// Q_s = (p + 1) M²/(2 M_nl²), at which the base of a power law vanishes.
[[nodiscard]] inline double wall_position(const Point& p) {
  return (p.potential_power + 1) * p.M2 / (2 * p.M_nl2);
}

/// Whether V is a quartic well that is even about the field at which the coupling vanishes.
[[nodiscard]] bool is_symmetron(const Point& point);

/// The point whose source is the host of `point`, with its probe at the body.
[[nodiscard]] Point host_of(const Point& point);

}  // namespace screenmap
