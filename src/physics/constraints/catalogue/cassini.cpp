/// The signal feels the lensing mass near the Sun, and GM comes from the orbits of the planets. With L the
/// `lensing_ratio` where the signal passes and F the `force_ratio` at 1 AU,
///
///     γ − 1 = 2 (L − q_Earth F)/(1 + q_Earth F)

#include "physics/constraints/solar_system.hpp"

namespace screenmap::catalogue {
namespace {

/// The signal passed at 1.6 solar radii.
constexpr std::array kSunAtSignal = sun_with({"probe", "1.6"});

double gamma_less_one(Trial& trial) {
  const double F = force_ratio_at(trial, si::kAstronomicalUnit);
  const double pull = F == 0 ? 0 : charge_of(trial, kEarth) * F;
  return 2 * (trial.object.outputs.lensing_ratio - pull) / (1 + pull);
}

}  // namespace

extern const Constraint cassini{
    .name = "cassini",
    .label = "Cassini",
    .subject = "the delay of radio signals that pass the Sun",
    .measurement = "gamma - 1 = (2.1 +/- 2.3)e-5",
    .source = "Bertotti, Iess & Tortora 2003, Nature 425, 374",
    .model =
        "the Sun and planets are uniform balls, each alone in an NFW Milky Way where a potential screens",
    .quantity = "gamma - 1",
    .least = -2.5e-5,
    .greatest = 6.7e-5,
    .z = 0,
    .object = kSunAtSignal,
    .value = gamma_less_one,
    .place = put_in_milky_way,
    .has_excuse = lacks_galaxy};

}  // namespace screenmap::catalogue
