/// The Earth and the Moon fall toward the Sun at different rates if their charges differ. With F the
/// `force_ratio` at 1 AU, the difference over the Earth's rate is
///
///     η = F (q_Earth − q_Moon)/(1 + q_Earth F)
///
/// The Nordtvedt effect of their binding energy is left out, since `cassini` bounds that more tightly.

#include "physics/constraints/solar_system.hpp"

namespace screenmap::catalogue {
namespace {

constexpr Ball kMoon{7.346e22, 1737.4e3};
constexpr std::array kSunAtEarth = sun_with({"r_probe", "1 AU"});

double difference_in_fall(Trial& trial) {
  const FieldEquation& equation = trial.point.equation;
  // Beside a kinetic term the charges cannot be solved for, and to take both as 1 would pass any theory.
  if (!admits_host(equation)) return kNaN;
  const double F = trial.object.outputs.force_ratio;
  if (F == 0) return 0;
  const double earth = charge_of(trial, kEarth);
  const double moon = charge_of(trial, kMoon);
  // Of two bodies that are hardly screened, each has q = 1 − (2/5) K².
  const double difference = are_same_charges(trial, earth, moon)
                                ? 0.4 * (opacity(equation, kMoon) - opacity(equation, kEarth))
                                : earth - moon;
  return F * difference / (1 + earth * F);
}

bool has_charges(const Values& point) { return is_screened_by_potential(point.equation); }

}  // namespace

extern const Constraint lunar_ep{
    .name = "lunar_ep",
    .label = "lunar ranging",
    .subject = "the fall of the Earth and the Moon toward the Sun",
    .measurement = "(-2.1 +/- 2.4)e-14",
    .source = "Biskupek, Mueller & Torre, arXiv:2012.12032",
    .model =
        "the Sun and planets are uniform balls, each alone in an NFW Milky Way where a potential screens",
    .quantity = "the Earth's fall less the Moon's",
    .least = -6.9e-14,
    .greatest = 2.7e-14,
    .z = 0,
    .object = kSunAtEarth,
    .value = difference_in_fall,
    .applies = has_charges,
    .place = put_in_milky_way,
    .has_excuse = lacks_galaxy};

}  // namespace screenmap::catalogue
