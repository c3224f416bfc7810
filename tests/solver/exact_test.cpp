/// The closed forms of docs/validation.md, for a top-hat.

#include <numbers>

#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

Outputs unsolved(const Point& point, BranchEnd end) {
  const Outputs outputs = Solver().solve(point);
  EXPECT_EQ(word(outputs.status), "no_solution");
  EXPECT_EQ(outputs.branch_end, end);
  EXPECT_EQ(outputs.viable, Viable::no);
  EXPECT_TRUE(std::isnan(outputs.force_ratio));
  return outputs;
}

TEST(Linear, MasslessFieldIsNewtonian) {
  const Point point = top_hat({});
  const Outputs outputs = solved(point);
  EXPECT_TRUE(agrees(screening(outputs), 1, 1e-7));
  EXPECT_TRUE(agrees(outputs.Q_center, field_unit(point) / 2, 1e-7));
  EXPECT_TRUE(std::isnan(outputs.r_star));
  EXPECT_EQ(outputs.mechanism, Mechanism::none);
}

TEST(Linear, MassiveFieldHasTheFormFactorOfASphere) {
  for (const double m : {0.01, 0.6, 3.0, 15.0}) {
    const Outputs outputs = solved(top_hat({.potential = {m * m, 0}}));
    const double form = 3 * (m * std::cosh(m) - std::sinh(m)) / std::pow(m, 3);
    EXPECT_TRUE(agrees(screening(outputs), form * (1 + 2 * m) * std::exp(-2 * m), 1e-7)) << m;
    EXPECT_NEAR(outputs.slope, -4 * m * m / (1 + 2 * m), 1e-6) << m;
    EXPECT_EQ(outputs.mechanism, m > 0.5 ? Mechanism::yukawa : Mechanism::none);
  }
}

TEST(Vainshtein, ForceRadiusAndMarginsFollowTheAlgebraicSolution) {
  for (const double f : {-0.3, 20.0, 1e6, 1e19, 1e32}) {
    SCOPED_TRACE(f);
    const Point point = top_hat({.f = f});
    const Outputs outputs = solved(point);
    const double inside = 8 * f / 3;
    const double chi = inside / 8;
    EXPECT_TRUE(agrees(screening(outputs), 2 / (std::sqrt(1 + chi) + 1), 1e-7));
    EXPECT_TRUE(agrees(outputs.min_Z_radial, std::min(1.0, std::sqrt(1 + inside)), 1e-6));
    if (f < 0) continue;
    // 2 f |q′|/x = 1 where χ = 8.
    EXPECT_TRUE(agrees(outputs.r_star, point.R * std::cbrt(inside / 8), 1e-7));
    EXPECT_TRUE(agrees(outputs.r_star, outputs.r_V / std::cbrt(4), 1e-7));
  }
}

TEST(Vainshtein, LensingAndSlipFollowTheForce) {
  Point point = top_hat({});
  point.alpha_B = 0.4;
  point.alpha_M = 0.1;
  const Outputs outputs = solved(point);
  const double chi = 4 * 0.5 * 0.6 * 0.3 * 100 / 8;
  const double force = 0.36 / (std::sqrt(1 + chi) + 1);
  EXPECT_TRUE(agrees(outputs.force_ratio, force, 1e-7));
  EXPECT_TRUE(agrees(outputs.lensing_ratio, force * 0.5 / 0.6, 1e-7));
  EXPECT_TRUE(agrees(outputs.slip, -2 * 0.1 / 0.6 * force / (1 + force), 1e-7));
}

TEST(Vainshtein, VoidLimitDoesNotDependOnRadius) {
  for (const double radius : {1e-15, 0.3, 100.0}) {
    Point point;
    point.alpha_B = 1.2;
    point.Gamma = 0.9;
    point.delta_c = -1;
    point.R = radius;
    EXPECT_TRUE(agrees(unsolved(point, BranchEnd::fold).delta_crit, -0.81 / (4 * 1.44 * 0.3), 1e-4));
  }
}

TEST(Phaedrus, EqualCouplingsSolveAQuadraticInTheLinearField) {
  for (const double d : {-0.9, 40.0, 1e12}) {
    SCOPED_TRACE(d);
    const Point point = top_hat({.d = d, .e = d});
    const Outputs outputs = solved(point);
    EXPECT_TRUE(agrees(outputs.Q_center / field_unit(point), (std::sqrt(1 + d) - 1) / d, 1e-7));
    EXPECT_TRUE(agrees(screening(outputs), 1 / std::sqrt(1 + d / 3), 1e-7));
    if (d < 0) continue;
    EXPECT_TRUE(agrees(outputs.r_star, 2 * d / 9, 1e-7));
    EXPECT_TRUE(agrees(outputs.r_star, outputs.r_P / 3, 1e-7));
  }
}

TEST(Phaedrus, SharpVoidEndsWhereDIsMinusOne) {
  EXPECT_TRUE(agrees(unsolved(top_hat({.d = -4, .e = -4}, -1), BranchEnd::fold).delta_crit, -0.25, 1e-4));
}

TEST(Phaedrus, ExteriorIsAPowerOfTheCoulombField) {
  for (const double ratio : {-0.5, 0.0, 0.5, 2.0, 3.0}) {
    const double d = 1e7;
    const Outputs outputs = solved(top_hat({.d = d, .e = ratio * d}));
    // (1 + d q)^(1 + e/d) = 1 + a/x, and max(d, e) q = 1 at r_star, which gives a.
    const double power = 1 + ratio;
    const double a = outputs.r_star * (std::pow(1 + 1 / std::max(1.0, ratio), power) - 1);
    EXPECT_TRUE(agrees(screening(outputs), 3 * a / (d * power) * std::pow(1 + a / 2, 1 / power - 1), 1e-6))
        << ratio;
    EXPECT_NEAR(outputs.slope, ratio / power * a / (2 + a), 1e-6) << ratio;
  }
}

TEST(Phaedrus, KappaPlusAloneEndsAtTheFirstHelmholtzMode) {
  const Point point = top_hat({.e = 2});
  EXPECT_TRUE(
      agrees(solved(point).Q_center / field_unit(point), -std::log(std::cos(std::sqrt(2))) / 2, 1e-7));
  const double limit = 100 * std::pow(std::numbers::pi / 2, 2) / 10;
  EXPECT_TRUE(agrees(unsolved(top_hat({.e = 10}), BranchEnd::unbounded).delta_crit, limit, 1e-4));
}

TEST(Kmouflage, SlopeTendsToFourThirdsAndRadiusGoesAsRootOfMass) {
  for (const double k : {1e6, 1e12}) {
    const Outputs outputs = solved(top_hat({.k = k}));
    const double p = screening(outputs) / 12;
    EXPECT_TRUE(agrees(p + k * p * p * p, 1.0 / 12, 1e-7));
    EXPECT_NEAR(outputs.slope, 4 * k * p * p / (1 + 3 * k * p * p), 1e-6);
    EXPECT_TRUE(agrees(outputs.r_star, std::sqrt(std::sqrt(k) / 6), 1e-7));
    EXPECT_EQ(outputs.mechanism, Mechanism::kmouflage);
  }
}

TEST(Chameleon, InteriorSitsAtTheMinimumOfThePotential) {
  for (const double c : {1e8, 1e12}) {
    const Point point = top_hat({.potential = {30, c}});
    const double q = solved(point).Q_center / field_unit(point);
    EXPECT_TRUE(agrees(30 * q + c * q * q, 1, 1e-7));
  }
}

TEST(Chameleon, MasslessFarFieldForgetsTheSource) {
  Point point = top_hat({.potential = {0, 1e4}});
  point.probe = 1e6;
  const Outputs outputs = solved(point);
  // q = 2/(c x²), up to a term that falls as x^−0.56.
  EXPECT_TRUE(agrees(screening(outputs), 12 / (1e4 * point.probe), 3e-3));
  EXPECT_NEAR(outputs.slope, -1, 2e-3);
}

TEST(Chameleon, MasslessFieldOfTheWrongSignHasNoSolutionAtAnyAmplitude) {
  const Outputs outputs = Solver().solve(top_hat({.potential = {0, -1e-9}}));
  EXPECT_EQ(outputs.status, Status::no_solution);
  EXPECT_EQ(outputs.delta_crit, 0);
}

}  // namespace
}  // namespace screenmap::testing
