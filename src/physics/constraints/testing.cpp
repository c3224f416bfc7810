#include "physics/constraints/testing.hpp"

#include "physics/body/sizes.hpp"
#include "physics/classify.hpp"
#include "physics/constants.hpp"
#include "physics/passing.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {
namespace {

/// The Milky Way is an NFW halo with R₂₀₀ = 0.15 Mpc/h, and the Sun is 8.1 kpc from its centre for h = 0.7.
constexpr double kMilkyWayMass = 7.85e11;
constexpr double kMilkyWayConcentration = 10;
constexpr double kSolarCircle = 0.038;
/// Its Newtonian potential there.
constexpr double kGalacticPotential = 1e-6;

/// Coefficients stand for the epoch of a test within this of it in ln a. They then differ by some per cent,
/// which is well under the error of any test, and those of today serve for the nearest lens.
constexpr double kSameEpoch = 0.04;

/// The Phaedrus terms tie the field in the Galaxy to the cosmic one no longer, once they reach this share of
/// Γ.
constexpr double kStrongPhaedrus = 0.1;

/// 100 km/s/Mpc in inverse Julian years.
constexpr double kHubbleRatePerYear = 1e5 / si::kMegaparsec * 365.25 * 86400;

/// Under Vainshtein and K-mouflage screening the local field follows the cosmic one, and so does G. A mass,
/// or a term in Q itself, may hold it back.
bool may_hide_drift(const FieldEquation& p) {
  const double field = std::abs(matter_coupling(p) / p.Gamma) * kGalacticPotential;
  return p.M2 != 0 || is_screened_by_potential(p) ||
         std::max(std::abs(p.kappa_minus), std::abs(p.kappa_plus)) * field > kStrongPhaedrus * p.Gamma;
}

double tested_value(const Observation& test, const Values& point, const Outputs& outputs) {
  if (test.quantity == Tested::slip) return outputs.slip;
  // The α_M of a named theory only carries its coupling.
  if (test.quantity != Tested::drift || point.theory->has_own_field()) return kNaN;
  return 0 - point.equation.alpha_M * point.equation.E * point.cosmology.h * kHubbleRatePerYear;
}

/// Whether something that was left out could save a point that breaks the test.
bool has_excuse(const Observation& test, const Values& point) {
  if (test.quantity == Tested::drift) return may_hide_drift(point.equation);
  return test.is_in_milky_way && is_screened_by_potential(point.equation) && !point.has_host();
}

TestResult result_of(const Observation& test, const Values& point, const Outputs& out) {
  const bool is_truncated = out.caveats > 0 && (out.caveats & kTruncated) != 0;
  if (!is_finding(out.status)) return TestResult::cannot_judge;
  if (!is_truncated && (fault_of_solution(out) == Cause::unstable_theory || out.history == Fate::unstable))
    return TestResult::ruled_out;
  if (std::abs(std::log1p(point.cosmology.z) - std::log1p(test.z)) > kSameEpoch)
    return TestResult::other_epoch;
  if (is_truncated || is_massless_in_surroundings(point)) return TestResult::cannot_judge;

  const double value = tested_value(test, point, out);
  if (fault_of_solution(out) || value < test.least || value > test.greatest)
    return has_excuse(test, point) ? TestResult::cannot_judge : TestResult::ruled_out;
  return test.quantity != Tested::nothing && std::isnan(value) ? TestResult::cannot_judge
                                                               : TestResult::passed;
}

}  // namespace

Values in_surroundings(const Observation& test, Values point) {
  if (!test.is_in_milky_way || point.has_host() || !is_screened_by_potential(point.equation) ||
      !admits_host(point.equation))
    return point;
  point.host_source = static_cast<double>(SourceKind::nfw);
  point.host.M200c = kMilkyWayMass;
  point.host.concentration = kMilkyWayConcentration;
  point.host.probe = kSolarCircle;
  apply_sizes(point);
  return point;
}

void apply_test(const Observation& test, const Values& point, Outputs& outputs) {
  outputs.test_result = result_of(test, point, outputs);
  if (outputs.status == Status::solved && outputs.test_result != TestResult::other_epoch)
    outputs.test_value = tested_value(test, point, outputs);
}

}  // namespace screenmap
