#include "physics/body/halo.hpp"

namespace screenmap {

double halo_mass(const Body& halo, double y) {
  return definition_of(halo.source.kind)->mass(y, shape_input(halo));
}

WholeHalo::WholeHalo(const Body& halo)
    : body(halo),
      dilution(halo_mass(halo, halo.concentration * halo.extent) /
               (halo_mass(halo, halo.concentration) * std::pow(halo.extent, 3))) {
  body.R *= halo.extent;
  body.concentration *= halo.extent;
  body.probe /= halo.extent;
  body.delta_c = halo.delta_inf + (halo.delta_c - halo.delta_inf) * dilution;
  body.extent = 1;
}

}  // namespace screenmap
