#include "physics/body/sizes.hpp"

#include <algorithm>
#include <numbers>

#include "physics/constants.hpp"

namespace screenmap {
namespace {

constexpr double kUnitBall = 4 * std::numbers::pi / 3;

template <int Times>
double over_critical(double Omega_m) {
  return Times / Omega_m;
}
template <int Times>
double over_mean(double /*Omega_m*/) {
  return Times;
}

/// The fit of Bryan and Norman (astro-ph/9710107) to spherical collapse in flat ΛCDM. It defines the mass in
/// every theory, as it does in catalogues.
double virial(double Omega_m) {
  const double x = Omega_m - 1;
  return (18 * std::numbers::pi * std::numbers::pi + 82 * x - 39 * x * x) / Omega_m;
}

constexpr std::array kSizes{
    Size{"M200c", {"R", "delta_c"}, &Body::M200c, over_critical<200>},
    Size{"M200m", {"R", "delta_c"}, &Body::M200m, over_mean<200>},
    Size{"M200b", {"R", "delta_c"}, &Body::M200b, over_mean<200>},
    Size{"M500c", {"R", "delta_c"}, &Body::M500c, over_critical<500>},
    Size{"M2500c", {"R", "delta_c"}, &Body::M2500c, over_critical<2500>},
    Size{"Mvir", {"R", "delta_c"}, &Body::Mvir, virial},
    Size{"R_comoving", {"R"}},
    Size{"M_body", {"delta_c"}, &Body::M_body},
    Size{"r_probe", {"probe"}},
    Size{"host_M200c", {"host_R", "host_delta_c"}},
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

bool set_the_same(const Parameter& one, const Parameter& other) {
  const auto targets_of = [](const Parameter& input) {
    const auto* size = std::ranges::find(kSizes, input.name, &Size::name);
    return size != kSizes.end() ? size->targets : std::array<std::string_view, 2>{input.name};
  };
  return std::ranges::any_of(targets_of(one), [&](std::string_view target) {
    return !target.empty() && std::ranges::count(targets_of(other), target) > 0;
  });
}

bool is_set_by_size(const Values& point, const Parameter& input) {
  return std::ranges::any_of(
      kSizes, [&](const Size& size) { return size.sets(input) && !std::isnan(point[parameter(size.name)]); });
}

const Size* given_mass(const Body& body) {
  for (const Size& size : kSizes) {
    if (size.mass != nullptr && !std::isnan(body.*size.mass)) return &size;
  }
  return nullptr;
}

double mean_matter_density(const FieldEquation& equation) {
  return 3 * std::pow(hubble_rate(equation), 2) * equation.Omega_m * si::kSolarMassesPerMpc /
         (8 * std::numbers::pi);
}

void apply_sizes(Values& point) {
  Body& body = point.body;
  if (!std::isnan(body.R_comoving)) body.R = body.R_comoving / (1 + point.cosmology.z);
  for (const Size& size : kSizes) {
    if (size.overdensity != nullptr && !std::isnan(body.*size.mass))
      set_halo(point, body.*size.mass, size.overdensity(point.equation.Omega_m), body);
  }
  if (!std::isnan(body.M_body))
    body.delta_c = body.delta_inf +
                   body.M_body / (kUnitBall * std::pow(body.R, 3) * mean_matter_density(point.equation));
  if (!std::isnan(body.r_probe)) body.probe = body.r_probe / body.R;
  if (!std::isnan(point.host.M200c))
    set_halo(point, point.host.M200c, over_critical<200>(point.equation.Omega_m), point.host);
}

}  // namespace screenmap
