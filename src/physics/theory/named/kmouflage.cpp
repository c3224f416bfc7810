/// K-mouflage of Brax and Valageas (arXiv:1403.5420): K = −1 + X + K₀ X^m in units of ρ_Λ, and matter couples
/// as β φ/M_Pl. It is a test field on the ΛCDM background.

#include <fmt/format.h>

#include <boost/math/tools/roots.hpp>
#include <cmath>

#include "physics/theory/named.hpp"

namespace screenmap::named {
namespace {

constexpr std::array kKmouflageConstants = numbered(std::to_array<Parameter>({
    kBeta,
    {"K0", "$K_0$", kNaN, kAnyFinite, "1", "coefficient in K = -1 + X + K0 X^m"},
    {.name = "m",
     .symbol = "$m$",
     .fallback = 3,
     .range = {.low = 2, .low_allowed = true},
     .meaning = "that power, a whole number",
     .is_whole = true},
}));

/// X̄, from K′(X̄) φ̇ = −β ρ t/M_Pl.
double background_X(const Values& point, double beta, double K0, double m) {
  const FieldEquation& e = point.equation;
  const double dark = 1 - point.cosmology.Omega_m0;
  // 1 − Ω_m would round to 0 in the early universe.
  const double age = 2 * e.E * std::asinh(std::sqrt(dark / e.Omega_m) / e.E) / (3 * std::sqrt(dark));  // H t
  const double linear = 1.5 * std::pow(beta * e.Omega_m * e.E * age, 2) / dark;
  const auto excess = [&](double X) { return std::sqrt(X / linear) * (1 + m * K0 * std::pow(X, m - 1)) - 1; };
  if (!std::isnormal(linear) || !(excess(linear) > 0)) return linear;
  return boost::math::tools::bisect(excess, 0.0, linear, boost::math::tools::eps_tolerance<double>()).first;
}

void derive_kmouflage(Values& point) {
  const auto [beta, K0, m] = point.first_constants<3>();
  FieldEquation& e = point.equation;
  // The background that starts in the early universe then has K′ < 0.
  if (K0 < 0) return set_scalar(e, 2 * beta, -1);
  const double X = background_X(point, beta, K0, m);
  const double Gamma = 1 + m * K0 * std::pow(X, m - 1);
  const double unit = std::pow(m * K0 / Gamma, 1 / (m - 1));
  set_scalar(e, 2 * beta, Gamma);
  const double excess = 2 * (m - 1) * (Gamma - 1);  // D = K′ + 2X̄K″
  e.alpha_K += excess;
  e.kinetic_coefficient += excess;
  e.kappa_K =
      (std::fmod(m, 2) == 0 ? -1 : 1) * Gamma * unit * e.E * e.E / (6 * (1 - point.cosmology.Omega_m0));
  e.kinetic_power = m;
  e.kinetic_shift = unit * X;
}

std::optional<std::string> objection_to_power(const Values& point) {
  const auto [beta, K0, m] = point.first_constants<3>();
  if (m == std::floor(m)) return std::nullopt;
  return fmt::format("m is {}, but X^m has no meaning where X is negative: make it a whole number.", m);
}

}  // namespace

extern const NamedModel kmouflage{.name = "kmouflage",
                                  .constants = kKmouflageConstants,
                                  .derive = derive_kmouflage,
                                  .variable = "delta phi/M_Pl",
                                  .field = minus_Q,
                                  .has_rolling_field = true,
                                  .objection = objection_to_power};

}  // namespace screenmap::named
