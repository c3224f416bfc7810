/// The symmetron of Hinterbichler and Khoury (arXiv:1001.4525). With χ = φ/φ₀, the field over its value in
/// vacuum,
///
///     ∇²χ = [(ρ/ρ_ssb − 1) χ + χ³]/(2L²)
///
/// Here L is `range`, ρ_ssb is the mean density at `a_ssb`, and the force in vacuum is 2β² times Newton's.

#include <algorithm>
#include <cmath>

#include "physics/theory/named.hpp"

namespace screenmap::named {
namespace {

constexpr std::array kSymmetronConstants = numbered(std::to_array<Parameter>({
    kBeta,
    {"a_ssb", R"($a_\mathrm{SSB}$)", kNaN, kPositive, "1", "scale factor at which the symmetry breaks"},
    {"range", "$L$", kNaN, kPositive, kLengthUnit, "range of the force in vacuum"},
}));

void derive_symmetron(Values& point) {
  const auto [beta, a_ssb, range] = point.first_constants<3>();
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

double symmetron_field(const Values& point, const FieldValue& value) {
  const auto [beta] = point.first_constants<1>();
  return value.coupling / (2 * beta);
}

}  // namespace

extern const NamedModel symmetron{.name = "symmetron",
                                  .constants = kSymmetronConstants,
                                  .derive = derive_symmetron,
                                  .variable = "phi/phi_0",
                                  .field = symmetron_field};

}  // namespace screenmap::named
