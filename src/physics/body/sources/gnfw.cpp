/// The generalised NFW halo, whose inner slope γ is `halo_slope`.

#include <boost/math/special_functions/digamma.hpp>
#include <numbers>

#include "physics/body/source_definition.hpp"

namespace screenmap::sources {
namespace {

/// Both series below fall at least as 2⁻ⁿ, so this many terms reach rounding.
constexpr int kGnfwTerms = 54;

/// ∫₀ᵘ t^(a − 1)/(1 − t) dt, where u = y/(1 + y) and a = 3 − γ: a series in u, or else in 1 − u.
double gnfw_mass(double y, double gamma) {
  const double a = 3 - gamma;
  double sum = 0;
  if (y < 1) {
    const double u = y / (1 + y);
    for (int n = kGnfwTerms; n >= 0; --n) sum = sum * u + 1 / (n + a);
    return sum * std::pow(u, a);
  }
  double term = 1;
  for (int n = 1; n <= kGnfwTerms; ++n) {
    term *= (n - a) / (n * (1 + y));
    sum += term / n;
  }
  return std::log1p(y) - boost::math::digamma(a) - std::numbers::egamma - sum;
}

}  // namespace

extern const SourceDefinition gnfw{
    .name = "gnfw",
    .formula = "rho = 1/[y^g (1 + y)^(3 - g)], g = halo_slope",
    .density = [](double y,
                  double gamma) { return std::pow(y / (1 + y), -gamma) / ((1 + y) * (1 + y) * (1 + y)); },
    .mass = gnfw_mass,
    .central_power = [](double gamma) { return gamma > 0 ? -gamma : 1; },
    // The default is NFW. The field at the centre converges as r^(2 − γ), which is too slowly beyond this
    // range.
    .input = {"halo_slope", 1, {0, 1.8, true, true}},
};

}  // namespace screenmap::sources
