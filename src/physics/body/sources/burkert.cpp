/// The cored halo of Burkert (astro-ph/9504041). Source::without_edge has its density inline too.

#include "physics/body/source_definition.hpp"

namespace screenmap::sources {
namespace {

/// Under this radius the terms of the mass cancel, and its series is used.
constexpr double kBurkertSeriesRadius = 0.1;

/// The series is that of t² (1 − t)/(1 − t⁴).
double burkert_mass(double y, double /*input*/) {
  if (y > kBurkertSeriesRadius) return 0.5 * (std::log1p(y) - std::atan(y)) + 0.25 * std::log1p(y * y);
  double sum = 0;
  for (int n = 19; n >= 3; n -= 4) sum = sum * (y * y) * (y * y) + (1.0 / n - y / (n + 1));
  return sum * y * y * y;
}

}  // namespace

extern const SourceDefinition burkert{
    .name = "burkert",
    .formula = "rho = 1/[(1 + y)(1 + y^2)]",
    .density = [](double y, double) { return 1 / ((1 + y) * (1 + y * y)); },
    .mass = burkert_mass,
    .central_power = [](double) { return 1.0; },
};

}  // namespace screenmap::sources
