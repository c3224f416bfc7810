/// Ġ/G is −α_M H for coefficients. A field that rolls under its coupling to matter, as in K-mouflage, gives
///
///     Ġ/G = −3 β Ω_m H (H t)
///
/// where β = b²/(2Γ), and t is the age of the universe.

#include "physics/constants.hpp"
#include "physics/constraints/constraint.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap::catalogue {
namespace {

constexpr auto kBackground = std::to_array<Constraint::Setting>({{"delta_c", "0"}});

/// 100 km/s/Mpc in inverse Julian years.
constexpr double kHubbleRatePerYear = 1e5 / si::kMegaparsec * 365.25 * 86400;
/// The Newtonian potential of the Milky Way at the Sun.
constexpr double kGalacticPotential = 1e-6;
/// Phaedrus terms that reach this share of Γ no longer tie the field in the Galaxy to the cosmic one.
constexpr double kStrongPhaedrus = 0.1;

double drift_in_a_year(Trial& trial) {
  const FieldEquation& e = trial.point.equation;
  double rate = e.alpha_M;
  if (trial.point.theory->has_own_field()) {
    const double dark = std::sqrt(1 - e.Omega_m);
    const double age = dark == 0 ? 2.0 / 3 : 2 * std::atanh(dark) / (3 * dark);  // H t, in flat ΛCDM
    rate = 3 * trial.object.outputs.force_ratio_linear * e.Omega_m * age;
  }
  return 0 - rate * e.E * trial.point.cosmology.h * kHubbleRatePerYear;
}

/// The α_M of a theory with a field of its own only carries its coupling.
bool can_drift(const Values& point) {
  return !point.theory->has_own_field() || point.theory->has_rolling_field();
}

/// Under Vainshtein and K-mouflage screening the local field follows the cosmic one, and so does G. A mass,
/// or a term in Q itself, may hold it back.
bool may_hide_drift(const Values& point) {
  const FieldEquation& e = point.equation;
  const double field = std::abs(matter_coupling(e) / e.Gamma) * kGalacticPotential;
  return e.M2 != 0 || is_screened_by_potential(e) ||
         std::max(std::abs(e.kappa_minus), std::abs(e.kappa_plus)) * field > kStrongPhaedrus * e.Gamma;
}

}  // namespace

extern const Constraint g_drift{.name = "g_drift",
                                .label = "drift of $G$",
                                .subject = "the drift of G, from lunar laser ranging",
                                .measurement = "Gdot/G = (-5.0 +/- 9.6)e-15 a year",
                                .source = "Biskupek, Mueller & Torre, arXiv:2012.12032",
                                .quantity = "Gdot/G a year",
                                .least = -24.2e-15,
                                .greatest = 14.2e-15,
                                .z = 0,
                                .object = kBackground,
                                .value = drift_in_a_year,
                                .applies = can_drift,
                                .has_excuse = may_hide_drift};

}  // namespace screenmap::catalogue
