#include "physics/body/sizes.hpp"

#include <algorithm>
#include <numbers>

#include "physics/constants.hpp"

namespace screenmap {
namespace {

/// A halo ends where its mean density is this many times the critical density, or that of matter.
constexpr double kHaloOverdensity = 200;
constexpr double kUnitBall = 4 * std::numbers::pi / 3;

constexpr std::array kSizes{
    Size{"M200c", {"R", "delta_c"}}, Size{"M200m", {"R", "delta_c"}},
    Size{"R_comoving", {"R"}},       Size{"M_body", {"delta_c"}},
    Size{"r_probe", {"probe"}},      Size{"host_M200c", {"host_R", "host_delta_c"}},
};

/// Gives `halo` the radius and `delta_c` that go with a mass and a mean excess over the surroundings.
void set_halo(const Values& point, double mass, double excess, Body& halo) {
  halo.R = std::cbrt(mass / (kUnitBall * excess * mean_matter_density(point.equation)));
  halo.delta_c = point.body.delta_inf + excess;
}

}  // namespace

std::span<const Size> sizes() { return kSizes; }

bool is_size(const Parameter& input) { return std::ranges::count(kSizes, input.name, &Size::name) > 0; }

bool sets_contrast(const Parameter& input) {
  return input.name == "delta_c" || std::ranges::any_of(kSizes, [&](const Size& size) {
           return size.name == input.name && std::ranges::count(size.targets, "delta_c") > 0;
         });
}

bool stands_for(const Parameter& given, const Parameter& size) {
  return std::ranges::any_of(kSizes, [&](const Size& each) {
    return each.name == size.name && each.targets[1].empty() && each.sets(given);
  });
}

bool is_set_by_size(const Values& point, const Parameter& input) {
  return std::ranges::any_of(
      kSizes, [&](const Size& size) { return size.sets(input) && !std::isnan(point[parameter(size.name)]); });
}

double mean_matter_density(const FieldEquation& equation) {
  return 3 * std::pow(hubble_rate(equation), 2) * equation.Omega_m * si::kSolarMassesPerMpc /
         (8 * std::numbers::pi);
}

void apply_sizes(Values& point) {
  Body& body = point.body;
  const double over_critical = kHaloOverdensity / point.equation.Omega_m;
  if (!std::isnan(body.R_comoving)) body.R = body.R_comoving / (1 + point.cosmology.z);
  if (!std::isnan(body.M200c)) set_halo(point, body.M200c, over_critical, body);
  if (!std::isnan(body.M200m)) set_halo(point, body.M200m, kHaloOverdensity, body);
  if (!std::isnan(body.M_body))
    body.delta_c = body.delta_inf +
                   body.M_body / (kUnitBall * std::pow(body.R, 3) * mean_matter_density(point.equation));
  if (!std::isnan(body.r_probe)) body.probe = body.r_probe / body.R;
  if (!std::isnan(point.host.M200c)) set_halo(point, point.host.M200c, over_critical, point.host);
}

}  // namespace screenmap
