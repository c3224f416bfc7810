/// The halo of Einasto, whose logarithmic slope is −2 y^α. α is `halo_slope`.

#include <boost/math/special_functions/gamma.hpp>

#include "physics/body/source_definition.hpp"

namespace screenmap::sources {
namespace {

double einasto_density(double y, double alpha) {
  return 0.25 * std::exp(-2 / alpha * (std::pow(y, alpha) - 1));
}

/// An incomplete gamma function, in t = 2 y^α/α.
double einasto_mass(double y, double alpha) {
  return 0.25 / alpha * std::exp(2 / alpha) * std::pow(0.5 * alpha, 3 / alpha) *
         boost::math::tgamma_lower(3 / alpha, 2 / alpha * std::pow(y, alpha));
}

}  // namespace

extern const SourceDefinition einasto{
    .name = "einasto",
    .formula = "rho = exp(-2 y^a/a), a = halo_slope",
    .density = einasto_density,
    .mass = einasto_mass,
    .central_power = [](double alpha) { return alpha; },
    // The default is that of simulated haloes. Under 0.1 the density levels off only at radii whose cubes
    // underflow.
    .input = {"halo_slope", 0.18, {0.1, 2, true, true}},
};

}  // namespace screenmap::sources
