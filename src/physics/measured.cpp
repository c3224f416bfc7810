#include "screenmap/physics/measured.hpp"

#include <cmath>
#include <numbers>

#include "screenmap/physics/constants.hpp"
#include "screenmap/physics/scaling.hpp"

namespace screenmap {
namespace {

/// 3H²Ω_m/(8πG) in M☉/h per (Mpc/h)³, with the G of the epoch, as in the output `mass`.
double mean_matter_density(const Point& point) {
  constexpr double kC2OverG = si::kMegaparsec * si::kLightSpeed * si::kLightSpeed / si::kSolarGM;
  return 3 * std::pow(hubble_rate(point), 2) * point.Omega_m * kC2OverG / (8 * std::numbers::pi);
}

}  // namespace

double table_stretch(const Point& point) {
  const DensityTable* table = point.source.table.get();
  return table != nullptr && table->has_radii() ? table->last_radius.at(point.h) / point.R : 1;
}

void apply_measured_profile(Point& point) {
  const DensityTable* table = point.source.table.get();
  if (std::isnan(point.R))
    point.R = table != nullptr && table->has_radii() ? table->last_radius.at(point.h) : Point().R;
  if (table == nullptr || !table->sets_amplitude()) return;
  const double unit = table->quantity == Tabulated::density ? mean_matter_density(point) : 1;
  point.delta_c = point.delta_inf + table->amplitude.at(point.h) / unit;
}

}  // namespace screenmap
