#include "solver/model/plane_layer.hpp"

#include <boost/math/quadrature/gauss.hpp>

#include "solver/model/inverse.hpp"
#include "solver/model/tabulated_potential.hpp"

namespace screenmap {
namespace {

/// The greatest slope of the solution of f″ = f³ − z f that vanishes for z → −∞ and goes as √z for z → ∞.
constexpr double kHastingsMcLeodSlope = 0.4657733205;
/// Under this change of ln u, times 1 + p, the closed form of a wall's W has lost a third of its digits, and
/// three terms of its series have more.
constexpr double kWallSeries = 1e-4;

double curvature_at(const Model& model, double q, double density) {
  return model.potential_slope(q).first - model.coupling(q).first * density;
}

/// W(well.q + `change`) − W(well.q), where the gap is `gap`.
double height(const Model& model, const Well& well, double change, double gap) {
  if (const TabulatedPotential* table = model.strong_field().table) return table->height(well, change, gap);
  const auto& wall = model.wall();
  if (!wall) {
    const auto bend = [&](double part) {
      return (1 - part) * curvature_at(model, well.q + part * change, well.density);
    };
    return change * change * boost::math::quadrature::gauss<double, 7>::integrate(bend, 0.0, 1.0);
  }
  const double p = wall->power;
  const double unit = wall->position * well.gap;
  const double r = std::abs(change / unit) < 0.5 ? std::log1p(-change / unit) : std::log(gap / well.gap);
  const double integral =  // of (1 − e^(−p r)) e^r/p
      std::abs(r) * (1 + p) < kWallSeries
          ? 0.5 * r * r * (1 + r * ((2 - p) / 3 + r * (3 - 3 * p + p * p) / 12))
          : -std::expm1(-p * r) / p * std::exp(r) - (p == 1 ? r : std::expm1((1 - p) * r) / (1 - p));
  return well.curvature * unit * unit * integral;
}

}  // namespace

bool has_wells(const Problem& problem) {
  const auto& [model, source] = problem;
  if (model.scales().any() || model.strong_field().ends_branch) return false;
  return !model.is_nonlinear() || model.strong_field().is_confined ||
         (source->is_monotone() && !model.softens() && model.strong_field().table == nullptr);
}

Well well_at(const Model& model, double density) {
  if (const auto& wall = model.wall()) {
    if (wall->table != nullptr) return wall->table->well_at(density);
    const double rise = std::log1p(std::max(-1.0, wall->power * density / (wall->m2 * wall->position)));
    const double log_gap = -rise / wall->power;
    return {density, -wall->position * std::expm1(log_gap), std::exp(log_gap),
            wall->m2 * std::exp(rise - log_gap)};
  }
  double q = 0;
  const double limit = model.strong_field().limit;
  if (density != 0 && !model.is_nonlinear()) {
    q = density / model.mass2();
  } else if (model.has_trivial_solution() ? density * model.coupling(0).first > 0 : density != 0) {
    const double sign = model.has_trivial_solution() ? 1 : std::copysign(1.0, density);
    const auto held = [&](double size) {
      return std::abs(model.potential_slope(sign * size).value / model.coupling(sign * size).value);
    };
    q = sign * invert_rising(held, std::abs(density), sign * limit > 0 ? std::abs(limit) : kInfinity);
  }
  return {density, q, model.gap(q), curvature_at(model, q, density)};
}

JumpLayer layer_at_jump(const Model& model, const Well& inner, const Well& outer, double energy) {
  // The field on the jump is counted from the stiffer well, to which it may be closer than the rounding of q.
  const bool is_inner_stiffer = inner.curvature > outer.curvature;
  const Well& stiff = is_inner_stiffer ? inner : outer;
  const Well& soft = is_inner_stiffer ? outer : inner;
  const double limit = model.strong_field().limit;
  const double whole = model.wall() && soft.gap < 0.5 ? limit * (stiff.gap - soft.gap) : soft.q - stiff.q;
  const auto heights = [&](double share) {
    const double change = share * whole;
    const double gap = stiff.gap - change / limit;
    return std::pair(height(model, stiff, change, gap) + (is_inner_stiffer ? 0 : energy),
                     height(model, soft, change - whole, gap) + (is_inner_stiffer ? energy : 0));
  };
  const double share = invert_rising(
      [&](double at) {
        const auto [of_stiff, of_soft] = heights(at);
        return std::sqrt(of_stiff / of_soft);
      },
      1, 1);
  const double size = std::sqrt(2 * heights(share).second);
  // Next to a wall the source alone bends the field, over many Compton lengths of its well.
  const double of_stiff = std::max(1 / std::sqrt(stiff.curvature), std::abs(share * whole) / size);
  const double of_soft = 1 / std::sqrt(soft.curvature);
  return {stiff.q + share * whole, std::copysign(size, is_inner_stiffer ? whole : -whole),
          is_inner_stiffer ? of_stiff : of_soft, is_inner_stiffer ? of_soft : of_stiff};
}

double critical_density(const Model& model, double asymmetry) {
  const StrongField& strong = model.strong_field();
  if (strong.quartic == 0) return kNaN;
  const Jet<double> top = model.potential_slope(strong.limit);
  return std::abs(top.value) <= asymmetry * std::abs(model.mass2() * strong.limit)
             ? top.first / model.coupling(0).first
             : kNaN;
}

CriticalLayer layer_at_critical_density(const Model& model, double slope) {
  const double width = 1 / std::cbrt(std::abs(model.coupling(0).first * slope));
  return {kHastingsMcLeodSlope / (width * width * std::sqrt(model.strong_field().quartic)), width};
}

}  // namespace screenmap
