#include "shells/gradient.hpp"

namespace screenmap {
namespace {

/// After a Newton step of this share, the error that is left is its square.
constexpr double kLastGradientStep = 1e-5;
/// A bracket this narrow that holds no root is about a fold.
constexpr double kNarrowestGradients = 1e-9;
/// Enough to climb through thirty decades by the factor below, and then to bisect.
constexpr int kMostGradientSteps = 600;

/// Where a kinetic function may bring Z_r to zero, it may also bring it back. So from this share of its scale
/// the branch is climbed by this factor at a time.
constexpr double kFaintGradient = 0.05;
constexpr double kClimb = 1.15;
/// Z_r may be negative over less than that. So no step passes the place where its secant vanishes by more
/// than this share, and a narrower gap in the branch is none.
constexpr double kLeastClimb = 1e-6;

std::optional<double> search_gradient(const Model& model, const Sample& near, double flux, double at_rest) {
  const double sign = std::copysign(1.0, flux);
  const double wanted = std::abs(flux);
  const double faint = kFaintGradient / model.adverse_scales().kinetic;
  double low = 0;
  double z_low = at_rest;
  double reach = faint;  // as far as the next step may go
  double high = model.pole();
  bool holds_root = std::isfinite(high) && std::isinf(faint);
  double size = std::isinf(faint) && sign * near.p > 0 ? sign * near.p : std::min(wanted / at_rest, faint);
  if (size >= high) size = high / 2;
  for (int steps = 0; steps < kMostGradientSteps; ++steps) {
    const Operators here = model.operators({near.x, near.q, sign * size});
    const double reached = size * here.conductance();
    const double z = here.z_radial();
    if (z > 0 && reached < wanted) {
      const double to_zero = z < z_low ? (size - low) * z / (z_low - z) : kInfinity;
      reach = std::max(faint, std::min(kClimb * size, (1 + kLeastClimb) * size + to_zero));
      low = size;
      z_low = z;
    } else {
      high = size;
    }
    holds_root = z > 0 ? holds_root || reached >= wanted : false;
    // Far from the root, a steep flux is nearer to a power than to a line.
    const bool is_far = reached > 2 * wanted || (2 * reached < wanted && size * z > reached);
    double next =
        is_far ? size * std::pow(wanted / reached, reached / (size * z)) : size + (wanted - reached) / z;
    if (z > 0 && std::abs(next - size) <= kLastGradientStep * std::min(size, model.pole() - size))
      return sign * next;
    if (high - low <= kNarrowestGradients * low) return holds_root ? std::optional(sign * low) : std::nullopt;
    next = std::min(next, reach);
    size = z > 0 && next > low && next < high ? next : std::isinf(high) ? kClimb * low : (low + high) / 2;
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> gradient_of_flux(const Model& model, const Sample& near, double flux) {
  const double at_rest = model.at_rest(near.q).z_at_rest();
  if (!(at_rest > 0)) return std::nullopt;
  if (flux == 0) return 0.0;
  if (model.scales().kinetic > 0) return search_gradient(model, near, flux, at_rest);
  const double z2 = at_rest * at_rest + 2 * model.operators({near.x, near.q, flux}).z_vainshtein();
  return z2 > 0 ? std::optional(2 * flux / (at_rest + std::sqrt(z2))) : std::nullopt;
}

}  // namespace screenmap
