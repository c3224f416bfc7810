#pragma once

/// The Sun in the Milky Way, and the charges of the bodies that fall in its field.
///
/// A small body feels q F times Newton's force, where F is the `force_ratio` at its place and q is its
/// charge. Under Vainshtein, K-mouflage and Phaedrus screening q is 1, since F already holds the screening.

#include "physics/constants.hpp"
#include "physics/constraints/constraint.hpp"

namespace screenmap::catalogue {

/// A uniform ball, in kilograms and metres.
struct Ball {
  double mass;
  double radius;

  /// Φ = GM/(Rc²).
  [[nodiscard]] constexpr double potential() const {
    return mass / si::kSolarMass * si::kSolarGM / (radius * si::kLightSpeed * si::kLightSpeed);
  }
};

inline constexpr Ball kEarth{5.9722e24, 6371e3};

/// Whether two solved charges may differ by the solver's error alone.
[[nodiscard]] inline bool are_same_charges(const Trial& trial, double one, double other) {
  return std::abs(one - other) <= std::max(kDefaultTolerance, trial.tolerance()) * other;
}

/// The Sun, with its field read as `probe` says. The edge is sharp, so that no part of it reaches a probe.
[[nodiscard]] constexpr std::array<Constraint::Setting, 5> sun_with(Constraint::Setting probe) {
  return {{{"source", "top_hat"}, {"M_body", "1 Msun"}, {"R", "1 Rsun"}, {"epsilon", "1e-4"}, probe}};
}

/// Where a potential screens, puts the object in the Milky Way, unless it has a host of its own.
void put_in_milky_way(Values& point);

/// Whether a potential screens, but a kinetic term keeps the object from having a host.
[[nodiscard]] bool lacks_galaxy(const Values& point);

/// The `force_ratio` of the trial's object at a distance in metres; NaN if it cannot be had.
[[nodiscard]] double force_ratio_at(Trial& trial, double distance);

/// The Earth's `force_ratio` at the Moon, in the Milky Way where a potential screens; NaN if it cannot be
/// had.
[[nodiscard]] double force_ratio_on_moon(Trial& trial);

/// The solved charge of a ball, in the object's host or else in `around`; NaN if it cannot be had.
[[nodiscard]] double charge_of(Trial& trial, const Ball& ball,
                               const std::optional<Surroundings>& around = {});

/// Whether V′ is a power law that diverges at a wall, as for the chameleon and f(R).
[[nodiscard]] bool has_wall(const FieldEquation& equation);

/// A charge, and its derivative by the distance of the field from the wall.
struct WallCharge {
  double value;
  double slope;
};

/// In closed form, for a ball far smaller than the Compton length of the field `around` it.
[[nodiscard]] WallCharge charge_at_wall(const FieldEquation& equation, const Ball& ball,
                                        const FieldValue& around);

/// K², the square of a ball's radius over the Compton length that its own density gives to a running
/// coupling.
[[nodiscard]] double opacity(const FieldEquation& equation, const Ball& ball);

}  // namespace screenmap::catalogue
