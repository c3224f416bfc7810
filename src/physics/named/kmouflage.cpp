/// K-mouflage of Brax and Valageas (arXiv:1403.5420): K = −1 + X + K₀ X^m in units of ρ_Λ, and matter couples
/// as β φ/M_Pl. It is a test field on the ΛCDM background, so its drift of G is left out.

#include <boost/math/tools/roots.hpp>
#include <cmath>

#include "screenmap/physics/named_theory.hpp"

namespace screenmap::named {
namespace {

constexpr std::array<std::string_view, 3> kKmouflageInputs{"beta", "K0", "m"};

/// X̄, from K′(X̄) φ̇ = −β ρ t/M_Pl.
double background_X(const Point& p) {
  const double dark = 1 - p.Omega_m0;
  const double age = 2 * p.E * std::asinh(std::sqrt(1 / p.Omega_m - 1)) / (3 * std::sqrt(dark));  // H t
  const double linear = 1.5 * std::pow(p.beta * p.Omega_m * p.E * age, 2) / dark;
  const auto excess = [&](double X) {
    return std::sqrt(X / linear) * (1 + p.m * p.K0 * std::pow(X, p.m - 1)) - 1;
  };
  if (!std::isnormal(linear) || !(excess(linear) > 0)) return linear;
  return boost::math::tools::bisect(excess, 0.0, linear, boost::math::tools::eps_tolerance<double>()).first;
}

void apply_kmouflage(Point& p) {
  // The background that starts in the early universe then has K′ < 0.
  if (p.K0 < 0) return set_scalar(p, 2 * p.beta, -1);
  const double X = background_X(p);
  const double Gamma = 1 + p.m * p.K0 * std::pow(X, p.m - 1);
  const double unit = std::pow(p.m * p.K0 / Gamma, 1 / (p.m - 1));
  set_scalar(p, 2 * p.beta, Gamma);
  const double excess = 2 * (p.m - 1) * (Gamma - 1);  // D = K′ + 2X̄K″
  p.alpha_K += excess;
  p.kinetic_coefficient += excess;
  p.kappa_K = (std::fmod(p.m, 2) == 0 ? -1 : 1) * Gamma * unit * p.E * p.E / (6 * (1 - p.Omega_m0));
  p.kinetic_power = p.m;
  p.kinetic_shift = unit * X;
}

double kmouflage_field(const Point& /*point*/, const FieldValue& value) { return 0 - value.Q; }

}  // namespace

const NamedTheory kKmouflage{"kmouflage", kKmouflageInputs, apply_kmouflage, "delta phi/M_Pl",
                             kmouflage_field};

}  // namespace screenmap::named
