#pragma once

/// A wall or a symmetron in concentric layers of uniform density.
///
/// The rest of the solver finds the excess of the field over its surroundings, from the excess density. A
/// vacuum in air leaves neither with enough digits. Here the unknown is the distance u > 0 of the field from
/// its wall, or from the point of symmetry, and each layer is known by the minimum ū that the field has in
/// it:
///
///     a wall        ∇²u = (m² ū/p) [1 − (ū/u)^p]
///     a symmetron   ∇²u = c u (u² − ū²), or u (m² + c u²) where the symmetry is restored and ū = 0
///
/// A typed potential has a LayeredTable in place of those formulas.

#include <optional>
#include <vector>

namespace screenmap {

/// A value of u, held as an offset from a nearby one, so that a small difference keeps its digits.
struct FieldLevel {
  double base = 0;
  double offset = 0;

  [[nodiscard]] double value() const { return base + offset; }
  [[nodiscard]] double operator-(const FieldLevel& other) const {
    return (base - other.base) + (offset - other.offset);
  }
};

/// ∇²u, and its derivative by u.
struct LayerDrive {
  double value, slope;
};

class LayeredTable;

struct LayeredEquation {
  struct Layer {
    double outer;              ///< the x at which it ends
    FieldLevel minimum;        ///< ū
    double mass2;              ///< m², at that minimum
    double mass2_at_zero = 0;  ///< for a symmetry that the surroundings restore

    // What a LayeredTable keeps of the layer.
    double density = 0;
    double bend = 0;  ///< dm²/du
    double reach_of_parabola = 0;
  };
  std::vector<Layer> layers;  ///< from the centre outward. The last is the surroundings, and has no end
  double power = 0;           ///< p > 0, for a wall
  double quartic = 0;         ///< c > 0, for a symmetron
  const LayeredTable* table = nullptr;
};

struct LayeredField {
  FieldLevel field;  ///< u at the probe
  double flux = 0;   ///< x² u′ there
  double error = 0;  ///< of both, relative
  FieldLevel least, greatest;
  double steepest = 0;  ///< the greatest |u′| that the mesh shows
};

/// The field that is positive, or zero everywhere if a restored symmetry is stable. The probe lies inside a
/// layer that has an end. There is no result if the tolerance cannot be met.
[[nodiscard]] std::optional<LayeredField> solve_layers(const LayeredEquation& equation, double probe,
                                                       double tolerance);

}  // namespace screenmap
