#include "screenmap/physics/measured.hpp"

#include <cmath>

#include "physics/sizes.hpp"

namespace screenmap {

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
