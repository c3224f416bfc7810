/// The symmetron of Hinterbichler and Khoury (arXiv:1001.4525). With χ = φ/φ₀, the field over its value in
/// vacuum,
///
///     ∇²χ = [(ρ/ρ_ssb − 1) χ + χ³]/(2L²)
///
/// Here L is `range`, ρ_ssb is the mean density at `a_ssb`, and the force in vacuum is 2β² times Newton's.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "physics/constants.hpp"
#include "physics/theory/named.hpp"

namespace screenmap::named {
namespace {

constexpr std::array kSymmetronConstants = numbered(std::to_array<Parameter>({
    kBeta,
    {"a_ssb", R"($a_\mathrm{SSB}$)", kNaN, kPositive, "1", "scale factor at which the symmetry breaks"},
    {"range", "$L$", kNaN, kPositive, kLengthUnit, "range of the force in vacuum"},
}));

/// Laboratories write V = (ρ/M² − μ²) φ²/2 + λ φ⁴/4.
constexpr std::array kLaboratoryConstants = numbered(std::to_array<Parameter>({
    {"mu_phi", R"($\mu$)", kNaN, kPositive, "eV", "mass of the symmetron, in V = -mu^2 phi^2/2 + ..."},
    {"M_phi", "$M$", kNaN, kPositive, "eV", "its coupling scale, in rho phi^2/(2 M^2)"},
    {"lambda_phi", R"($\lambda$)", kNaN, kPositive, "1", "its self-coupling, in lambda phi^4/4"},
}));

struct SymmetronConstants {
  double beta, a_ssb, range;
};

SymmetronConstants as_declared(const Values& point) {
  const auto [beta, a_ssb, range] = point.first_constants<3>();
  return {beta, a_ssb, range};
}

/// β = μ M_Pl/(√λ M²), ρ_ssb = μ² M², and L = 1/(√2 μ).
SymmetronConstants from_laboratory(const Values& point) {
  const auto [mu, M, lambda] = point.first_constants<3>();
  const double today =
      3 * point.cosmology.Omega_m0 * std::pow(point.cosmology.h * ev::kHubbleEnergy * ev::kPlanckMass, 2);
  return {mu * ev::kPlanckMass / (std::sqrt(lambda) * M * M), std::cbrt(today / (mu * mu * M * M)),
          kHubbleDistance * point.cosmology.h * ev::kHubbleEnergy / (std::numbers::sqrt2 * mu)};
}

template <auto ConstantsOf>
void derive_symmetron(Values& point) {
  const auto [beta, a_ssb, range] = ConstantsOf(point);
  FieldEquation& e = point.equation;
  const double density = std::pow(a_ssb * (1 + point.cosmology.z), 3);  // over ρ_ssb
  const double chi2 = std::max(0.0, 1 - density);
  const double range2 = std::pow(hubble_rate(e) * range, 2);
  const double vacuum = 6 * beta * e.Omega_m * range2 / density;  // φ₀/M_Pl
  set_scalar(e, 2 * beta * std::sqrt(chi2), 1);
  e.b_1 = -2 * beta / vacuum;
  e.M2 = (chi2 > 0 ? 2 * chi2 : density - 1) / (2 * range2);
  e.M_nl2 = -3 * std::sqrt(chi2) / (2 * vacuum * range2);
  e.M_nl3 = 1 / (2 * vacuum * vacuum * range2);
}

template <auto ConstantsOf>
double symmetron_field(const Values& point, const FieldValue& value) {
  return value.coupling / (2 * ConstantsOf(point).beta);
}

}  // namespace

extern const NamedModel symmetron{.name = "symmetron",
                                  .constants = kSymmetronConstants,
                                  .derive = derive_symmetron<as_declared>,
                                  .variable = "phi/phi_0",
                                  .field = symmetron_field<as_declared>,
                                  .has_potential = true};

extern const NamedModel symmetron_lab{.name = "symmetron_lab",
                                      .constants = kLaboratoryConstants,
                                      .derive = derive_symmetron<from_laboratory>,
                                      .variable = "phi/phi_0",
                                      .field = symmetron_field<from_laboratory>,
                                      .reads_h = true,
                                      .has_potential = true};

}  // namespace screenmap::named
