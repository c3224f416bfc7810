#include "physics/body/body.hpp"

#include <algorithm>

#include "physics/body/halo.hpp"
#include "physics/body/sizes.hpp"

namespace screenmap {
namespace {

/// By their kinds. A table has a name of its own.
constexpr std::array<std::string_view, 5> kBuiltInSources{"top_hat", "nfw", "hsw", "", "burkert"};

}  // namespace

double Measure::at(double h) const { return value * std::pow(h, h_power); }

std::string_view SourceChoice::name() const {
  return table ? std::string_view(table->name) : kBuiltInSources.at(static_cast<std::size_t>(kind));
}

std::optional<SourceChoice> SourceChoice::built_in(std::string_view name) {
  const auto* found = std::ranges::find(kBuiltInSources, name);
  if (found == kBuiltInSources.end() || name.empty()) return std::nullopt;
  return SourceChoice{static_cast<SourceKind>(found - kBuiltInSources.begin()), nullptr};
}

Shape shape_of(const Body& body) {
  const SourceKind kind = body.source.kind;
  const bool has_edge = kind == SourceKind::top_hat || is_halo(kind);
  return {body.source, has_edge ? body.epsilon : 0, is_halo(kind) ? body.concentration : 0,
          kind == SourceKind::hsw ? body.hsw_scale : 0, body.source.table ? table_stretch(body) : 0};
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
