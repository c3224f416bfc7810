#include "physics/body/body.hpp"

#include "physics/body/sizes.hpp"
#include "physics/body/source_definition.hpp"

namespace screenmap {
double Measure::at(double h) const { return value * std::pow(h, h_power); }

double shape_input(const Body& body) {
  const SourceDefinition* definition = definition_of(body.source.kind);
  if (definition == nullptr || definition->input.name.empty()) return 0;
  if (definition->form == SourceForm::endless) return body.hsw_scale;
  return std::isnan(body.halo_slope) ? definition->input.fallback : body.halo_slope;
}

Shape shape_of(const Body& body) {
  const SourceKind kind = body.source.kind;
  Shape shape{body.source, has_edge(kind) ? body.epsilon : 0, is_halo(kind) ? body.concentration : 0};
  shape.stretch = body.source.table ? table_stretch(body) : 0;
  (is_halo(kind) ? shape.halo_slope : shape.hsw_scale) = shape_input(body);
  return shape;
}

void apply_measured_profile(Values& point) {
  static const double default_radius = parameter("R").fallback;
  Body& body = point.body;
  const DensityTable* table = body.source.table.get();
  const bool has_radii = table != nullptr && table->has_radii();
  body.last_radius = has_radii ? table->last_radius.at(point.cosmology.h) : kNaN;
  if (std::isnan(body.R)) body.R = has_radii ? body.last_radius : default_radius;
  if (table == nullptr || !table->sets_amplitude()) return;
  const double unit = table->quantity == Tabulated::density ? mean_matter_density(point.equation) : 1;
  body.delta_c = body.delta_inf + table->amplitude.at(point.cosmology.h) / unit;
}

}  // namespace screenmap
