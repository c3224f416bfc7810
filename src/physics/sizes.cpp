#include "physics/sizes.hpp"

#include <algorithm>
#include <numbers>

#include "physics/constants.hpp"
#include "screenmap/physics/scaling.hpp"

namespace screenmap {
namespace {

/// A halo ends where its mean density is this many times the critical density, or that of matter.
constexpr double kHaloOverdensity = 200;
constexpr double kUnitBall = 4 * std::numbers::pi / 3;

constexpr std::array kSizes{
    Size{&Point::M200c, {&Point::R, &Point::delta_c}},
    Size{&Point::M200m, {&Point::R, &Point::delta_c}},
    Size{&Point::R_comoving, {&Point::R}},
    Size{&Point::M_body, {&Point::delta_c}},
    Size{&Point::r_probe, {&Point::probe}},
    Size{&Point::host_M200c, {&Point::host_R, &Point::host_delta_c}},
};

/// The radius and `delta_c` of a halo with a mass and a mean excess over the surroundings.
std::pair<double, double> halo_of(const Point& point, double mass, double excess) {
  return {std::cbrt(mass / (kUnitBall * excess * mean_matter_density(point))), point.delta_inf + excess};
}

}  // namespace

std::span<const Size> sizes() { return kSizes; }

bool is_size(const Input& input) { return std::ranges::count(kSizes, input.member, &Size::member) > 0; }

bool sets_contrast(const Input& input) {
  return input.member == &Point::delta_c || std::ranges::any_of(kSizes, [&](const Size& size) {
           return size.member == input.member && std::ranges::count(size.targets, &Point::delta_c) > 0;
         });
}

bool stands_for(const Input& given, const Input& size) {
  return std::ranges::any_of(kSizes, [&](const Size& each) {
    return each.member == size.member && each.targets[1] == nullptr && each.sets(given);
  });
}

bool is_set_by_size(const Point& point, const Input& input) {
  return std::ranges::any_of(
      kSizes, [&](const Size& size) { return size.sets(input) && !std::isnan(point.*size.member); });
}

double mean_matter_density(const Point& point) {
  return 3 * std::pow(hubble_rate(point), 2) * point.Omega_m * si::kSolarMassesPerMpc /
         (8 * std::numbers::pi);
}

void apply_sizes(Point& point) {
  if (!std::isnan(point.R_comoving)) point.R = point.R_comoving / (1 + point.z);
  if (!std::isnan(point.M200c))
    std::tie(point.R, point.delta_c) = halo_of(point, point.M200c, kHaloOverdensity / point.Omega_m);
  if (!std::isnan(point.M200m))
    std::tie(point.R, point.delta_c) = halo_of(point, point.M200m, kHaloOverdensity);
  if (!std::isnan(point.M_body))
    point.delta_c =
        point.delta_inf + point.M_body / (kUnitBall * std::pow(point.R, 3) * mean_matter_density(point));
  if (!std::isnan(point.r_probe)) point.probe = point.r_probe / point.R;
  if (!std::isnan(point.host_M200c)) {
    std::tie(point.host_R, point.host_delta_c) =
        halo_of(point, point.host_M200c, kHaloOverdensity / point.Omega_m);
  }
}

}  // namespace screenmap
