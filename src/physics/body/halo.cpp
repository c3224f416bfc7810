#include "physics/body/halo.hpp"

namespace screenmap {
namespace {

/// Under this radius the terms of the closed forms cancel, and their series are used.
constexpr double kHaloSeriesRadius = 0.1;

/// ln(1 + y) − y/(1 + y).
double nfw_mass(double y) {
  if (y > kHaloSeriesRadius) return std::log1p(y) - y / (1 + y);
  const double u = y / (1 + y);
  double sum = 0;
  for (int n = 18; n >= 2; --n) sum = sum * u + 1.0 / n;
  return sum * u * u;
}

/// The series is that of t² (1 − t)/(1 − t⁴).
double burkert_mass(double y) {
  if (y > kHaloSeriesRadius) return 0.5 * (std::log1p(y) - std::atan(y)) + 0.25 * std::log1p(y * y);
  double sum = 0;
  for (int n = 19; n >= 3; n -= 4) sum = sum * (y * y) * (y * y) + (1.0 / n - y / (n + 1));
  return sum * y * y * y;
}

}  // namespace

double halo_mass(SourceKind kind, double y) {
  return kind == SourceKind::nfw ? nfw_mass(y) : burkert_mass(y);
}

WholeHalo::WholeHalo(const Body& halo)
    : body(halo),
      dilution(halo_mass(halo.source.kind, halo.concentration * halo.extent) /
               (halo_mass(halo.source.kind, halo.concentration) * std::pow(halo.extent, 3))) {
  body.R *= halo.extent;
  body.concentration *= halo.extent;
  body.probe /= halo.extent;
  body.delta_c = halo.delta_inf + (halo.delta_c - halo.delta_inf) * dilution;
  body.extent = 1;
}

}  // namespace screenmap
