#include "physics/body/vacuum_chamber.hpp"

#include <numbers>

#include "physics/body/sizes.hpp"
#include "physics/constants.hpp"

namespace screenmap {
namespace {

// Radii in m, and whole densities in kg/m³.
constexpr double kSphereRadius = 9.5e-3;
constexpr double kAtomsRadius = 18.3e-3;
constexpr double kVacuumRadius = 50e-3;
constexpr double kChamberRadius = 60e-3;
constexpr double kTungstenDensity = 19.3e3;
constexpr double kGasDensity = 6.6e-14;
constexpr double kSteelDensity = 8e3;
constexpr double kAirDensity = 1.2;

constexpr std::array kChamberLayers{
    UniformLayer{1, kTungstenDensity / kAirDensity},
    UniformLayer{kVacuumRadius / kSphereRadius, kGasDensity / kAirDensity},
    UniformLayer{kChamberRadius / kSphereRadius, kSteelDensity / kAirDensity},
};

/// The excess of the layers over their surroundings, as a shape that is 1 at the centre.
DensityTable excess_of(std::span<const UniformLayer> layers, std::string name) {
  DensityTable table{std::move(name), {}, {}};
  for (double inner = 0; const UniformLayer& layer : layers) {
    table.x.insert(table.x.end(), {inner, layer.outer});
    table.s.insert(table.s.end(), 2, (layer.density - 1) / (layers.front().density - 1));
    inner = layer.outer;
  }
  return table;
}

}  // namespace

void put_in_vacuum_chamber(Values& point) {
  static const Values defaults;
  static const auto table = std::make_shared<const DensityTable>(excess_of(kChamberLayers, "vacuum chamber"));
  const double h = point.cosmology.h;
  const double mean =
      mean_matter_density(point.equation) * h * h * si::kSolarMass / std::pow(si::kMegaparsec, 3);
  point.host = defaults.host;
  Body& body = point.body = defaults.body;
  body.source = {SourceKind::table, table};
  body.layers = kChamberLayers;
  body.R = kSphereRadius * h / si::kMegaparsec;
  body.probe = kAtomsRadius / kSphereRadius;
  body.delta_inf = kAirDensity / mean - 1;
  body.delta_c = kTungstenDensity / mean - 1;
}

double chamber_newtonian_pull() {
  const double mass = 4 * std::numbers::pi / 3 *
                      ((kTungstenDensity - kGasDensity) * std::pow(kSphereRadius, 3) -
                       (kAirDensity - kGasDensity) * std::pow(kAtomsRadius, 3));
  return si::kSolarGM * mass / si::kSolarMass / (kAtomsRadius * kAtomsRadius);
}

}  // namespace screenmap
