/// f(R) gravity of Hu and Sawicki (arXiv:0705.1158) at high curvature, f_R = −|f_R0| (R₀/R)^(n+1), with Q =
/// δf_R.

#include <cmath>

#include "physics/theory/named.hpp"

namespace screenmap::named {
namespace {

constexpr std::array kHuSawickiConstants = numbered(std::to_array<Parameter>({
    {"f_R0", "$|f_{R0}|$", kNaN, {-1, 1}, "1", "df/dR today, of either sign"},
    kIndex,
}));

void derive_hu_sawicki(Values& point) {
  const auto [f_R0, n] = point.first_constants<2>();
  FieldEquation& e = point.equation;
  if (f_R0 == 0) return set_scalar(e, 0, 0);
  // The Ricci scalar of the background, over 3H₀².
  const auto curvature = [&](double z) {
    return point.cosmology.Omega_m0 * std::pow(1 + z, 3) + 4 * (1 - point.cosmology.Omega_m0);
  };
  const double f_R = std::abs(f_R0) * std::pow(curvature(0) / curvature(point.cosmology.z), n + 1);
  const double power = 1 / (n + 1);
  set_scalar(e, 1, 1.5);
  set_wall(e, power, f_R, 1.5 * power * curvature(point.cosmology.z) / (e.E * e.E * f_R));
}

}  // namespace

extern const NamedModel hu_sawicki{.name = "hu_sawicki",
                                   .constants = kHuSawickiConstants,
                                   .derive = derive_hu_sawicki,
                                   .variable = "|f_R|",
                                   .field = distance_to_wall,
                                   .has_potential = true};

}  // namespace screenmap::named
