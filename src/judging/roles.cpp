#include "judging/roles.hpp"

#include <algorithm>
#include <array>

namespace screenmap {
namespace {

/// Besides those of a host.
constexpr auto kObjectInputs = std::to_array<std::string_view>(
    {"delta_c", "R", "epsilon", "concentration", "hsw_scale", "delta_inf", "probe", "max_force_ratio",
     "max_slip", "M200c", "M200m", "M_body", "r_probe", "R_comoving", "extent", "test"});

}  // namespace

Role role_of(const Input& input) {
  if (input.name.starts_with("host_") || std::ranges::count(kObjectInputs, input.name) > 0)
    return Role::object;
  if (input.member == &Point::Omega_m || input.member == &Point::E) return Role::background;
  if (input.use == Use::epoch) return Role::epoch;
  if (input.use == Use::sample) return Role::weight;
  return is_of_theory(input) || input.use == Use::units ? Role::constant : Role::coefficient;
}

}  // namespace screenmap
