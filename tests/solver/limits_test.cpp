/// Where a solution stops being stable, where the solver's own range ends, and where a thin shell begins.

#include <numbers>

#include "support/cases.hpp"
#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

constexpr double kLimitTolerance = 1e-3;

Point massive_void(double braiding, double gamma, double delta_c = -1) {
  Point point;
  point.alpha_B = braiding;
  point.Gamma = gamma;
  point.M2 = 1e6;
  point.R = 20;
  point.delta_c = delta_c;
  return point;
}

TEST(StabilityLimit, IsTheEndOfTheBranchWhereOneOperatorActsAlone) {
  struct Expected {
    Groups groups;
    double share;  // of δ_c
    Mechanism culprit;
  };
  // Z_r² = 1 + 8f/3; 1 + d at the centre, squared; the flux k q′³ + q′ peaks at 2/√(27|k|); a Helmholtz mode.
  for (const auto& [groups, share, culprit] :
       {Expected{{.f = -3}, 1.0 / 8, Mechanism::vainshtein},
        Expected{{.d = -5, .e = -5}, 1.0 / 5, Mechanism::phaedrus},
        Expected{{.k = -12}, 1.0 / 3, Mechanism::kmouflage},
        Expected{{.e = 10}, std::numbers::pi * std::numbers::pi / 40, Mechanism::phaedrus}}) {
    const Outputs outputs = Solver().solve(top_hat(groups, -1));
    EXPECT_EQ(word(outputs.status), "no_solution");
    EXPECT_TRUE(agrees(outputs.delta_stable, -share, kLimitTolerance));
    EXPECT_EQ(word(outputs.limited_by), word(culprit));
  }
}

TEST(StabilityLimit, APotentialThatTurnsTheBranchIsToBlame) {
  // Under a heavy mass the interior obeys m² q + c q² = λ, which turns at λ = m⁴/(4|c|).
  const Outputs outputs = Solver().solve(top_hat({.d = 1, .e = 1, .potential = {1e6, -1e12}}, -1));
  EXPECT_TRUE(agrees(outputs.delta_stable, -0.25, kLimitTolerance));
  EXPECT_EQ(word(outputs.limited_by), "chameleon");
}

TEST(StabilityLimit, IsUndefinedWhereThePointComesFirst) {
  for (const Groups& groups :
       {Groups{.f = -0.3}, Groups{.f = 1e9}, Groups{.f = 0.1, .potential = {100, 0}}}) {
    const Outputs outputs = solved(top_hat(groups));
    EXPECT_TRUE(std::isnan(outputs.delta_stable));
    EXPECT_EQ(outputs.limited_by, Mechanism::undefined);
  }
}

TEST(StabilityLimit, AHeavyFieldLosesAngularEllipticityAtTheEdge) {
  // The field is linear, and Z_θ = 1 − 2 f q″. At a step |q″| is λ/2. In a broad edge q″ = λ s″/m², and s″
  // peaks at 2/(3√3 ε²).
  for (const double sign : {-1.0, 1.0}) {
    Point step = top_hat({.f = 7 * sign, .potential = {1e10, 0}});
    step.source = {SourceKind::table,
                   std::make_shared<const DensityTable>(DensityTable{"step", {0, 1}, {1, 1}})};
    const Point edge = top_hat({.f = 1e5 * sign, .potential = {1e12, 0}}, 100, 1e-4);
    for (const auto& [point, limit] :
         {std::pair(step, 100.0 / 7), std::pair(edge, 10 * 0.75 * std::sqrt(3))}) {
      const Outputs outputs = solved(point, 1e-6);
      EXPECT_TRUE(agrees(outputs.delta_stable, limit, kLimitTolerance)) << sign;
      EXPECT_EQ(word(outputs.limited_by), "vainshtein");
    }
  }
}

TEST(StabilityLimit, AMassiveVoidTurnsUnstableLongBeforeItFolds) {
  const Outputs empty = Solver().solve(massive_void(1, 0.3));
  EXPECT_TRUE(agrees(empty.delta_crit, -0.801, 1e-3));
  EXPECT_TRUE(agrees(empty.delta_stable, -0.2247, kLimitTolerance));
  EXPECT_EQ(word(empty.limited_by), "vainshtein");
  EXPECT_TRUE(agrees(solved(massive_void(1, 0.3, -0.5), 1e-6).delta_stable, -0.2247, kLimitTolerance));
  EXPECT_TRUE(std::isnan(solved(massive_void(1, 0.3, -0.1), 1e-6).delta_stable));
}

TEST(StabilityLimit, EveryUnstableVoidOfAMapHasOne) {
  CrossCheck cross_check;
  Solver solver;
  int solved_but_unstable = 0;
  for (int i = 1; i <= 15; ++i) {
    for (int j = 1; j <= 10; ++j) {
      const Point point = massive_void(0.1 * i, 0.1 * j);
      const Outputs outputs = solver.solve(point);
      EXPECT_EQ(std::isnan(outputs.delta_stable), outputs.min_Z_angular > 0) << i << " " << j;
      EXPECT_TRUE(keeps_its_promises(cross_check, point)) << i << " " << j;
      solved_but_unstable += outputs.min_Z_angular <= 0 ? 1 : 0;
    }
  }
  EXPECT_EQ(solved_but_unstable, 39);
}

TEST(StabilityLimit, IsFoundForACuspThatHasRecovered) {
  // Z_θ turns negative a Compton length from the centre, until 1 + d q outgrows the Vainshtein term there.
  Point point = top_hat({.d = 8e7, .f = 600, .potential = {6.5e7, 0}}, 100, 0.1);
  point.source.kind = SourceKind::nfw;
  const Outputs outputs = solved(point, 1e-6);
  EXPECT_GT(outputs.min_Z_angular, 0);
  point.delta_c = 2 * outputs.delta_stable;
  EXPECT_LT(solved(point).min_Z_angular, 0);
}

TEST(StabilityLimit, OfAHaloWithAnExtentIsAContrastInsideR) {
  Point point = top_hat({.f = 50, .potential = {100, 0}}, 200, 0.01);
  point.source.kind = SourceKind::burkert;
  point.extent = 3;
  const double limit = solved(point, 1e-6).delta_stable;
  point.delta_c = limit * (1 - kLimitTolerance);
  EXPECT_GT(solved(point).min_Z_angular, 0);
  point.delta_c = limit * (1 + kLimitTolerance);
  EXPECT_LT(solved(point).min_Z_angular, 0);
}

TEST(StabilityLimit, DoesNotDependOnThePointsBefore) {
  std::vector<Point> points;
  for (const double share : {0.01, 0.05, 0.2, 0.23, 0.5, 0.79, 0.9, 1.0}) {
    points.push_back(massive_void(1, 0.3, -share));
    points.push_back(massive_void(1, 0.3, 5 * share));
  }
  Solver rising;
  Solver falling;
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (const auto& [solver, point] :
         {std::pair(&rising, points[i]), std::pair(&falling, points[points.size() - 1 - i])})
      EXPECT_TRUE(
          agrees_where_defined(solver->solve(point).delta_stable, Solver().solve(point).delta_stable, 0));
  }
}

TEST(EndOfBranch, LiesWithinItsError) {
  BranchSolver careful(BranchSolver::Strategy::careful);
  for (int i = 0; i < 40; ++i) {
    const double e = 3 * std::pow(1.3, i);
    const Outputs pole = Solver().solve(top_hat({.e = e}, 1));
    EXPECT_TRUE(agrees(pole.delta_crit, std::numbers::pi * std::numbers::pi / (4 * e), pole.error)) << e;

    // A light field turns far outside its source, where a mesh on the way is least accurate.
    const Point light = top_hat({.potential = {std::pow(0.6, i), -1e3}}, 1, 0.01);
    const Source source(Shape::of(light));
    const Outputs turn = Solver().solve(light);
    EXPECT_TRUE(agrees(turn.delta_crit,
                       careful.find({model_of(classify(light).scaled.value()), &source}, 1, {}).end_amplitude,
                       turn.error))
        << i;
  }
}

TEST(OutOfRange, ARadiusThatIsOnlyLargeRulesNothingOut) {
  // w = (1 + d q)^(1 + e/d) obeys a sublinear equation, which has a solution at every amplitude.
  for (const double ratio : {10.0, 1e3, 1e7}) {
    const Outputs outputs = Solver().solve(top_hat({.d = 1e9 / ratio, .e = 1e9}));
    EXPECT_EQ(word(outputs.status), "out_of_range") << ratio;
    EXPECT_EQ(outputs.viable, Viable::undefined);
    EXPECT_EQ(outputs.branch_end, BranchEnd::undefined);
    EXPECT_TRUE(std::isnan(outputs.delta_crit) && std::isnan(outputs.delta_stable));
  }
}

TEST(OutOfRange, GroupsThatOverflowRuleNothingOut) {
  Point point;
  point.alpha_B = 1e200;
  point.delta_c = 1;
  EXPECT_EQ(word(Solver().solve(point).status), "out_of_range");
}

Point f_of_R(const std::string& f_R0, const std::string& source = "top_hat") {
  return Case{{{"theory", "hu_sawicki"},
               {"f_R0", f_R0},
               {"source", source},
               {"delta_c", "1e11"},
               {"R", "2e-4"},
               {"epsilon", "1e-6"}}}
      .point();
}

TEST(ThinShell, BeginsWhereThePotentialOfTheShellAloneLiftsTheFieldOffItsWall) {
  const Point point = f_of_R("1e-5");
  const double share = 2 * wall_position(point) / field_unit(point);
  ASSERT_LT(share, 1);
  EXPECT_TRUE(agrees(solved(point).r_chameleon, point.R * std::sqrt(1 - share), 1e-4));
}

TEST(ThinShell, HoldsTheChargeOfAHalo) {
  const Point point = f_of_R("3e-5", "nfw");
  const Outputs outputs = solved(point);
  const auto mass = [&](double x) {
    return std::log1p(point.concentration * x) - 1 / (1 + 1 / (point.concentration * x));
  };
  EXPECT_TRUE(agrees(mass(outputs.r_chameleon / point.R) / mass(1), 1 - outputs.charge_ratio, 1e-8));
}

TEST(ThinShell, IsUndefinedUnlessAPotentialScreens) {
  EXPECT_TRUE(std::isnan(solved(f_of_R("1e-3")).r_chameleon));
  const Outputs vainshtein = solved(top_hat({.f = 1e6, .potential = {1, 1e-3}}));
  EXPECT_LT(vainshtein.charge_ratio, 0.5);
  EXPECT_TRUE(std::isnan(vainshtein.r_chameleon));
}

TEST(ThinShell, AHaloThatGoesOnBeyondTheProbeIsStillAChameleon) {
  Point point = Case{
      {{"theory", "hu_sawicki"},
       {"f_R0", "1e-5"},
       {"source", "nfw"},
       {"M200c", "3.5e14"},
       {"concentration", "4"},
       {"extent", "5"},
       {"z", "0.3"},
       {"r_probe",
        "0.7"}}}.point();
  point = with_sizes_applied(point);
  const Outputs outputs = solved(point);
  EXPECT_LT(screening(outputs), 0.05);
  EXPECT_EQ(word(outputs.mechanism), "chameleon");
}

}  // namespace
}  // namespace screenmap::testing
