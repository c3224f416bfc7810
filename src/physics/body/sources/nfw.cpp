/// The halo of Navarro, Frenk and White (astro-ph/9611107). Source::without_edge has its density inline too.

#include "physics/body/source_definition.hpp"

namespace screenmap::sources {
namespace {

/// Under this radius the two terms of the mass cancel, and its series is used.
constexpr double kNfwSeriesRadius = 0.1;

double nfw_mass(double y, double /*input*/) {
  if (y > kNfwSeriesRadius) return std::log1p(y) - y / (1 + y);
  const double u = y / (1 + y);
  double sum = 0;
  for (int n = 18; n >= 2; --n) sum = sum * u + 1.0 / n;
  return sum * u * u;
}

}  // namespace

extern const SourceDefinition nfw{
    .name = "nfw",
    .formula = "rho = 1/[y (1 + y)^2]",
    .density = [](double y, double) { return 1 / (y * (1 + y) * (1 + y)); },
    .mass = nfw_mass,
    .central_power = [](double) { return -1.0; },
};

}  // namespace screenmap::sources
