#pragma once

/// Closed forms for haloes, from a ρ(x) that the test writes anew.

#include <gtest/gtest.h>

#include <boost/math/quadrature/gauss.hpp>
#include <functional>

#include "physics/parameters/values.hpp"
#include "predict/predictor.hpp"

namespace screenmap::testing {

/// With α_B = Γ = 1 and Ω_m = 0.3, the force ratio is 1/(1 + √(1 + 1.2 δ̄)), where δ̄ is the mean inside.
inline Values braided_halo(std::string_view source, double slope, double concentration, double delta_c) {
  Values point;
  point.equation.alpha_B = 1;
  point.body.source = SourceChoice::built_in(source).value_or(SourceChoice{});
  point.body.halo_slope = slope;
  point.body.concentration = concentration;
  point.body.delta_c = delta_c;
  return point;
}

/// The s(x) of a body whose density goes as `rho`, with its edge.
class HaloShape {
 public:
  HaloShape(const Body& body, std::function<double(double)> rho)
      : body_(body), rho_(std::move(rho)), mean_(3 * integral(rho_, 2, 1)) {}

  [[nodiscard]] double operator()(double x) const {
    return rho_(x) / mean_ / (1 + std::exp(2 * (x / body_.extent - 1) / body_.epsilon));
  }
  /// ∫₀ˣ s tⁿ dt.
  [[nodiscard]] double moment(int n, double x) const { return integral(*this, n, x); }
  [[nodiscard]] double mean_inside(double x) const { return 3 * moment(2, x) / (x * x * x); }

 private:
  /// On panels that shrink toward the centre, and are narrower than the edge from x = 1/2 on.
  template <class Function>
  static double integral(const Function& f, int n, double x) {
    double sum = 0;
    while (x > 1e-60) {
      const double inner = x > 0.5 ? x - 0.01 : 0.4 * x;
      sum += boost::math::quadrature::gauss<double, 15>::integrate(
          [&](double t) { return f(t) * std::pow(t, n); }, inner, x);
      x = inner;
    }
    return sum;
  }

  Body body_;
  std::function<double(double)> rho_;
  double mean_;
};

inline void expect_vainshtein_form(Values point, const std::function<double(double)>& rho) {
  const HaloShape s(point.body, rho);
  Predictor predictor({.tolerance = 1e-8});
  for (const double x : {1e-4, 0.02, 0.4, 0.98, 2.5}) {
    point.body.probe = x;
    const double force = 1 / (1 + std::sqrt(1 + 1.2 * point.body.delta_c * s.mean_inside(x)));
    EXPECT_NEAR(predictor.solve(point).force_ratio / force, 1, 1e-7)
        << "at x = " << x << " with halo_slope = " << point.body.halo_slope;
  }
}

/// The Vainshtein radius, at which 1.2 δ̄ = 8, of a halo so faint that it lies at `x`.
inline void expect_vainshtein_radius(Values point, const std::function<double(double)>& rho, double x) {
  point.body.delta_c = 8 / (1.2 * HaloShape(point.body, rho).mean_inside(x));
  EXPECT_NEAR(Predictor({.tolerance = 1e-8}).solve(point).r_vainshtein / x, 1, 1e-4);
}

/// A massless linear field has (3/2) b Ω_m (HR)² δ_c ∫ s x dx at the centre.
inline void expect_linear_centre(Values point, const std::function<double(double)>& rho) {
  point.equation.alpha_B = -1;
  point.equation.alpha_M = 1;
  const double field =
      0.45 * point.body.delta_c * HaloShape(point.body, rho).moment(1, 2) / std::pow(kHubbleDistance, 2);
  EXPECT_NEAR(Predictor().solve(point).Q_center / field, 1, 3e-6)
      << "with halo_slope = " << point.body.halo_slope;
}

}  // namespace screenmap::testing
