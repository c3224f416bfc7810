#include "physics/theory/jordan/forms/potential_shapes.hpp"

#include <algorithm>
#include <cmath>

#include "screenmap/physics/point.hpp"

namespace screenmap::jordan {
namespace {

/// V⁗ is a constant if it stays within this fraction, at these multiples of the field's scale from φ. That
/// lets a cosmological constant be written in either frame.
constexpr double kPolynomialTolerance = 1e-5;
constexpr std::array kPolynomialOffsets{-0.6, 0.7, 3.0, 10.0};

/// The index is tested at steps that multiply V″ by the first of these, or divide the distance to the wall by
/// the second if that is less.
constexpr double kMassStep = 1000;
constexpr double kDistanceStep = 30;
/// One step back takes an inverse power to a void. Eight steps in take it to 1e16 times the mean density, and
/// sixteen to a rock.
constexpr int kLeastStepsIn = 8;
constexpr int kMostStepsIn = 16;
/// Between those two, the test ends where ln G₄ has changed by this, since the field is then strong.
constexpr double kStrongPlanckChange = 0.01;
/// A drift of the index by this much moves the field by under 1% over all those steps.
constexpr double kIndexTolerance = 1e-4;
/// The power is rounded to a multiple of one over this, so that a logarithm has p = 1 with no trace of
/// rounding.
constexpr double kPowerRounding = 1e12;

struct Fit {
  Fit(const PotentialAt& potential, const Precise& field) : phi(field) {
    const auto [second, third, fourth] = potential(field);
    curvature = second;
    steepness = third / second;
    index = second * fourth / (third * third) - 1;
  }

  [[nodiscard]] bool is_convex() const { return curvature > 0 && isfinite(index); }
  [[nodiscard]] bool is_exponential() const { return abs(index) <= kIndexTolerance; }

  /// Toward the wall for a `direction` of 1.
  [[nodiscard]] Precise next_field(int direction) const {
    const auto n = static_cast<double>(index);
    const double log_step = direction * std::min(std::log(kMassStep), std::log(kDistanceStep) / std::abs(n));
    return phi + (n == 0 ? log_step : -std::expm1(-n * log_step) / n) / steepness;
  }

  Precise phi, curvature, steepness, index;
};

}  // namespace

int polynomial_degree(const PotentialAt& potential, const Precise& phi) {
  const auto [second, third, fourth] = potential(phi);
  if (!isfinite(second + third + fourth)) return 0;
  Precise scale = fourth != 0 ? std::max(abs(third / fourth), sqrt(abs(second / fourth))) : abs(phi);
  if (scale == 0) scale = 1;
  for (const double offset : kPolynomialOffsets) {
    if (!(abs(potential(phi + offset * scale)[2] - fourth) <= kPolynomialTolerance * abs(fourth))) return 0;
  }
  return fourth != 0 ? 4 : 3;
}

std::optional<PowerLaw> power_law(const PotentialAt& potential, const Precise& phi, double planck_slope) {
  const Fit here(potential, phi);
  if (!here.is_convex()) return std::nullopt;
  std::vector<Fit> fits{Fit(potential, here.next_field(-1)), here};
  for (int steps = 0; steps < kMostStepsIn && fits.back().is_convex(); ++steps) {
    const Precise next = fits.back().next_field(1);
    if (steps >= kLeastStepsIn && abs(planck_slope * (next - phi)) > kStrongPlanckChange) break;
    fits.emplace_back(potential, next);
  }
  if (!std::ranges::all_of(fits, &Fit::is_convex)) return std::nullopt;

  const Fit& nearest = *std::ranges::max_element(fits, {}, [](const Fit& fit) { return abs(fit.steepness); });
  const Precise index = nearest.is_exponential() ? 0 : nearest.index;
  double drift = 0;
  for (const Fit& fit : fits) {
    const auto departure = static_cast<double>(abs(fit.index - index));
    if (departure >
        kIndexTolerance + std::min(kMostFrameDrift, kFrameFactor * double(abs(planck_slope / fit.steepness))))
      return std::nullopt;
    drift = std::max(drift, departure);
  }
  if (index == 0) return PowerLaw{kInfinity, double(here.curvature), double(here.steepness), drift};
  const Precise wall = nearest.phi + 1 / (index * nearest.steepness);
  return PowerLaw{std::round(double(1 / index - 1) * kPowerRounding) / kPowerRounding, double(here.curvature),
                  double(1 / (index * (wall - phi))), drift, double(wall)};
}

}  // namespace screenmap::jordan
