/// The chameleon of Khoury and Weltman (astro-ph/0309411): V = Λ^(4+n)/φⁿ, and matter couples as β φ/M_Pl.

#include <cmath>

#include "physics/constants.hpp"
#include "physics/theory/named.hpp"

namespace screenmap::named {
namespace {

constexpr std::array kChameleonConstants = numbered(std::to_array<Parameter>({
    kIndex,
    kBeta,
    {"Lambda", R"($\Lambda$)", kNaN, kPositive, "eV", "energy scale in V = Lambda^(4+n)/phi^n"},
}));

void derive_chameleon(Values& point) {
  const auto [n, beta, Lambda] = point.first_constants<3>();
  FieldEquation& e = point.equation;
  // At the minimum (φ/M_Pl)^(n+1) = n Λ^(4+n)/(β ρ M_Plⁿ). Its logarithm cannot underflow.
  const double density =
      3 * e.Omega_m * std::pow(e.E * point.cosmology.h * ev::kHubbleEnergy * ev::kPlanckMass, 2);
  const double power = n + 1;
  const double field = std::exp(
      (std::log(n * std::pow(Lambda, 4) / (beta * density)) + n * std::log(Lambda / ev::kPlanckMass)) /
      power);
  set_scalar(e, 2 * beta, 1);
  set_wall(e, power, field, 3 * power * beta * e.Omega_m / field);
}

}  // namespace

extern const NamedModel chameleon{.name = "chameleon",
                                  .constants = kChameleonConstants,
                                  .derive = derive_chameleon,
                                  .variable = "phi/M_Pl",
                                  .field = distance_to_wall,
                                  .reads_h = true,
                                  .has_potential = true};

}  // namespace screenmap::named
