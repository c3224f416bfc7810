/// The potential of f(R) and of the chameleon:
///
///     V′ = m² (q_s/p)(u^−p − 1),   u = 1 − q/q_s,   q_s = (p + 1) m²/(2c)
///
/// It is convex, so no solution rolls away. For p ≥ 0 it has a wall at q_s. For p < 0 it only ends there.

#include "solver/model/adapters.hpp"
#include "solver/model/catalogue.hpp"

namespace screenmap {
namespace {

/// The logarithm, p = 0, and the exponential, p = ∞, are limits that these powers reach to the last digit.
constexpr double kVanishingPower = 1e-40;
constexpr double kInfinitePower = 1e20;
/// The least u that q can tell from zero. V′ is continued as a constant from there.
constexpr double kRoundedGap = 0x1p-53;
/// Keeps u^−p finite, with room for the factors that it meets.
constexpr double kGreatestLogRise = 300;

struct PowerLaw {
  double m2;
  double p;
  double position;

  template <class T>
  [[nodiscard]] T slope(const T& q) const {
    const T log_gap = log1p(max(q / -position, kRoundedGap - 1));
    return m2 * position / p * expm1(-max(p * log_gap, -kGreatestLogRise));
  }

  [[nodiscard]] bool weakens(double sign) const { return sign * position * (p + 1) < 0; }
  [[nodiscard]] StrongField strong_field() const {
    const bool is_steep = p > -1;
    return {.limit = position,
            .saturates = is_steep,
            .ends_branch = p < 0,
            .is_confined = true,
            .wall = is_steep ? std::optional(Wall{m2, p, position}) : std::nullopt};
  }
  [[nodiscard]] double equilibrium(double density) const {
    return -position * std::expm1(-std::log1p(std::max(-1.0, p * density / (m2 * position))) / p);
  }
};

}  // namespace

std::shared_ptr<const PotentialFunction> power_law_potential(const Potential& faint, double power) {
  const double p = power == 0 ? kVanishingPower : std::min(power, kInfinitePower);
  return potential_function(PowerLaw{faint.m2, p, (p + 1) * faint.m2 / (2 * faint.c)});
}

}  // namespace screenmap
