/// Ġ/G is −α_M H for coefficients. A field that rolls under its coupling to matter, as in K-mouflage, gives
///
///     Ġ/G = −3 β Ω_m H (H t)
///
/// where β = b²/(2Γ), and t is the age of the universe. A Lagrangian gives the past of β as well, so there
/// G = (1 + F)/M*², with the Earth's force F on the Moon, which is taken to drift as β does.

#include "physics/constants.hpp"
#include "physics/constraints/solar_system.hpp"
#include "physics/theory/jordan/definition.hpp"
#include "physics/theory/truncation.hpp"

namespace screenmap::catalogue {
namespace {

constexpr auto kBackground = std::to_array<Constraint::Setting>({{"delta_c", "0"}});

/// 100 km/s/Mpc in inverse Julian years.
constexpr double kHubbleRatePerYear = 1e5 / si::kMegaparsec * 365.25 * 86400;
/// The Newtonian potential of the Milky Way at the Sun.
constexpr double kGalacticPotential = 1e-6;
/// Phaedrus terms that reach this share of Γ no longer tie the field in the Galaxy to the cosmic one.
constexpr double kStrongPhaedrus = 0.1;
/// The greatest m²/H² of a light field. Its Compton length is then 300 Mpc/h, over which the universe is
/// uniform. A heavier field answers to the density nearby, which does not fall as the mean does.
constexpr double kLightMass2 = 100;
/// The potential of the heaviest clusters, which is deeper than those of the Sun, the Galaxy and the
/// structure around it together.
constexpr double kDeepestLocalPotential = 1e-4;
/// A field is unscreened while that potential changes it, its mass and its coupling by under this share. Even
/// at the rate of the heaviest light field, 10 H, such a change takes only a tenth from the drift.
constexpr double kUnscreenedChange = 0.01;

/// A β that changes by under this in an e-fold, over its own size, is constant but for the error of the
/// difference.
constexpr double kConstantForce = 1e-6;

/// d ln(1 + F)/d ln a.
double drift_of_force(const JordanDefinition& theory, Trial& trial) {
  const auto [linear, rate] = theory.linear_force(trial.point);
  if (std::abs(rate) <= kConstantForce * linear) return 0;
  const double force = force_ratio_on_moon(trial);
  // A derivative operator that leaves the Earth no field is strong there, and says nothing of the force.
  return std::isnan(force) && !admits_host(trial.point.equation) ? 0 : rate / linear * force / (1 + force);
}

double drift_in_a_year(Trial& trial) {
  const FieldEquation& e = trial.point.equation;
  double rate = e.alpha_M;
  if (const JordanDefinition* theory = trial.point.theory->in_jordan_frame()) {
    rate -= drift_of_force(*theory, trial);
  } else if (trial.point.theory->has_own_field()) {
    const double dark = std::sqrt(1 - e.Omega_m);
    const double age = dark == 0 ? 2.0 / 3 : 2 * std::atanh(dark) / (3 * dark);  // H t, in flat ΛCDM
    rate = 3 * trial.object.outputs.force_ratio_linear * e.Omega_m * age;
  }
  return 0 - rate * e.E * trial.point.cosmology.h * kHubbleRatePerYear;
}

/// The α_M of a theory with a field of its own only carries its coupling.
bool can_drift(const Values& point) {
  return !point.theory->has_own_field() || point.theory->has_rolling_field(point);
}

/// Such a field is the cosmic one plus a small, static Q. Since Q = H δφ/φ̇ is the lead of the local field in
/// Hubble times, it takes a Q near 1 to hold that field back. A chameleon has one however light it is
/// outside.
bool is_light_and_unscreened(const FieldEquation& e) {
  // The coefficients do not say what such a potential does away from the background.
  if (e.has_typed_potential) return false;
  const double Q = std::abs(matter_coupling(e) / e.Gamma) * kDeepestLocalPotential;
  // With a power p within 1 of −1, the wall is nearer than the change of the mass shows.
  const double change_of_mass2 = std::abs(2 * e.M_nl2 * Q) / std::min(1.0, std::abs(e.potential_power + 1)) +
                                 std::abs(3 * e.M_nl3 * Q * Q);
  const auto is_slight = [](double change, double of) {
    return std::abs(change) <= kUnscreenedChange * std::abs(of);
  };
  return e.M2 <= kLightMass2 * e.Gamma && is_slight(Q, 1) && is_slight(change_of_mass2, e.M2) &&
         is_slight(e.b_1 * kDeepestLocalPotential, e.Gamma) && is_slight(e.b_1 * Q, e.alpha_M) &&
         is_slight(TruncatedTerms(e).truncation({Q}), 1);
}

/// Under Vainshtein and K-mouflage screening the local field follows the cosmic one, and so does G. A
/// potential, or a term in Q itself, may hold it back.
bool may_hide_drift(const Values& point) {
  const FieldEquation& e = point.equation;
  const double field = std::abs(matter_coupling(e) / e.Gamma) * kGalacticPotential;
  const bool has_potential = e.M2 != 0 || is_screened_by_potential(e);
  return (has_potential && !is_light_and_unscreened(e)) ||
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
