/// The distance of an Interpolant from its limit, where q has lost it in rounding.

#include <boost/math/tools/roots.hpp>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include "solver/adapt/interpolant.hpp"

namespace screenmap {
namespace {

/// Under this gap, the balance of forces at a wall tells it better than q does.
constexpr double kBalancedGap = 1e-2;
/// Under this gap a symmetron is linear about its limit, to 1e-10, and above it q still gives the gap to that
/// precision.
constexpr double kLinearCore = 1e-5;
/// A V′ at the limit that is under this share of m² q is zero but for rounding.
constexpr double kSymmetricLimit = 1e-9;
/// A core forgets what lies this many e-folds further in, since that fades twice as fast.
constexpr double kForgottenFolds = 15;
/// A gap that is this many e-folds under kLinearCore underflows.
constexpr double kUnderflowFolds = 760;
/// The integration starts at this share of the radius at which it ends, where it starts from the centre.
constexpr double kCoreStart = 1e-12;
/// Some milliseconds, which is ample for a core that does not underflow.
constexpr int kMostCoreEvaluations = 300'000;

}  // namespace

double Interpolant::log_gap(double x) const {
  const Model& model = problem_.model;
  const double limit = model.strong_field().limit;
  const double t = std::log(x);
  if (std::ranges::any_of(layers_, [&](const ThinLayer& layer) { return layer.gives_field_at(x); })) {
    const double gap = model.gap(at(t, x, 0).sample.q);
    return gap > kLinearCore * kLinearCore ? std::log(gap) : kNaN;
  }
  if (t > far_field_.t) return std::log1p(-far_field_.value(t, x) / limit);
  const int e = x > 0 ? field_.break_at(t) - 1 : 0;
  const double xi = field_.coordinate(e, t);
  const Sample here = sample(e, xi);
  const double gap = model.gap(here.q);
  const auto& wall = model.wall();
  if (!wall) return gap > kLinearCore ? std::log1p(-here.q / limit) : log_gap_in_core(x);
  if (gap > kBalancedGap) return std::log1p(-here.q / limit);
  if (x == 0 && problem_.source->is_peaked()) return kNaN;

  const Operators operators = model.operators(here);
  const double dx = dx_at(e, x);
  const double pull =
      operators.z_radial() * polynomial_laplacian(e, xi, here) - operators.laplacian_times_z(0);
  return wall
      ->resolve(here.q, {field_.amplitude() * problem_.source->density(x), 1}, pull,
                kStiff * operators.gross_z() / (dx * dx))
      .log_gap;
}

/// Deep in a symmetron's core ∇²u = M²(x) u. The Riccati equation of y = u′/u is stable outward, and its
/// integral carries ln u in from a radius at which q still shows u.
double Interpolant::log_gap_in_core(double x) const {
  namespace odeint = boost::numeric::odeint;
  const Model& model = problem_.model;
  const double limit = model.strong_field().limit;
  const Jet<double> slope = model.potential_slope(limit);
  const auto gap_at = [&](double radius) {
    return model.gap(radius > 0 ? at(std::log(radius), radius, 0).sample.q : centre());
  };
  if (std::abs(slope.value) > kSymmetricLimit * std::abs(model.mass2() * limit) ||
      !problem_.source->is_monotone())
    return gap_at(x) > kLinearCore * kLinearCore ? std::log(gap_at(x)) : kNaN;

  const auto mass2 = [&](double radius) {
    return (slope.first -
            model.coupling(limit).first * field_.amplitude() * problem_.source->density(radius)) /
           model.at_rest(limit).z_at_rest();
  };
  const auto side = [&](double radius) { return gap_at(radius) <= kLinearCore ? -1.0 : 1.0; };
  const double outside = std::max(far_field_.x, 2 * x);
  if (side(x) > 0 || side(outside) < 0) return kNaN;
  const double end =
      boost::math::tools::bisect(side, x, outside, boost::math::tools::eps_tolerance<double>()).second;
  // M only falls outward, so its value at any radius bounds the e-folds inside that.
  for (double width = end - x; width > kCoreStart * end; width /= 2) {
    if (mass2(x + width) * width * width > kUnderflowFolds * kUnderflowFolds) return -kInfinity;
  }
  // What lies inside a radius adds to ln u as the power 2 − γ of that radius.
  const double innermost = std::pow(kCoreStart, 1 / std::min(1.0, 2 - problem_.source->cusp_slope())) * end;
  const double start =
      std::max(innermost, x - kForgottenFolds / std::sqrt(std::max(mass2(std::max(x, innermost)), kTiny)));
  using State = std::array<double, 2>;  // x y, and ln u
  // Where the core ends in a layer that the mesh has left unresolved, y may have a pole on the way.
  int evaluations = 0;
  const auto rates = [&](const State& state, State& rate, double t) {
    if (++evaluations > kMostCoreEvaluations) return rate.fill(0);
    const double radius = std::exp(t);
    rate = {radius * radius * mass2(radius) - state[0] * (1 + state[0]), state[0]};
  };
  State state{};
  const auto advance = [&](double from, double to) {
    const double precision = 1e-3 * accuracy_.tolerance;
    if (to > from)
      odeint::integrate_adaptive(odeint::make_controlled<odeint::runge_kutta_dopri5<State>>(precision, 0.0),
                                 rates, state, std::log(from), std::log(to), kCoreStart);
  };
  advance(start, x);
  state[1] = 0;
  advance(std::max(start, x), end);
  return evaluations > kMostCoreEvaluations ? kNaN : std::log(gap_at(end)) - state[1];
}

}  // namespace screenmap
