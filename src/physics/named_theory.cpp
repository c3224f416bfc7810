#include "screenmap/physics/named_theory.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace screenmap {
namespace {

constexpr std::array kNamedTheories{&named::kHuSawicki, &named::kChameleon, &named::kSymmetron,
                                    &named::kNormalDgp, &named::kKmouflage, &named::kBransDicke};

}  // namespace

std::span<const NamedTheory* const> named_theories() { return kNamedTheories; }

const NamedTheory* find_named_theory(std::string_view name) {
  const auto* found = std::ranges::find(kNamedTheories, name, &NamedTheory::name);
  return found == kNamedTheories.end() ? nullptr : *found;
}

void named::set_scalar(Point& point, double coupling, double Gamma) {
  point.alpha_M = coupling;
  point.alpha_B = -coupling;
  point.Gamma = Gamma;
  point.alpha_K = Gamma - 1.5 * coupling * coupling;
  point.kinetic_coefficient = Gamma;
}

void named::set_wall(Point& point, double power, double wall, double M2) {
  point.potential_power = power;
  point.M2 = M2;
  point.M_nl2 = (power + 1) * M2 / (2 * wall);
}

double named::distance_to_wall(const Point& point, const FieldValue& value) {
  return point.M_nl2 == 0 ? 0 : wall_position(point) * std::exp(value.log_gap);
}

}  // namespace screenmap
