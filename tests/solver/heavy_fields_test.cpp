/// Fields whose Compton length is far under the size of their source, up to the couplings and ranges that
/// papers plot.

#include "support/cases.hpp"
#include "support/objects.hpp"
#include "support/random_theories.hpp"

namespace screenmap::testing {
namespace {

Point point_of(std::map<std::string, std::string> cells) {
  Point point = Case{std::move(cells)}.point();
  point = with_sizes_applied(point);
  return point;
}

SourceChoice table_of(std::vector<double> x, std::vector<double> s) {
  return {SourceKind::table,
          std::make_shared<const DensityTable>(DensityTable{"table", std::move(x), std::move(s)})};
}

/// The sum of the elements of the meshes of a solve.
int elements_of_all_meshes(const Point& point) {
  Solver solver;
  int sum = 0;
  solver.trace_to([&](std::string_view line) {
    if (const std::size_t at = line.find(" elements"); at != std::string_view::npos)
      sum += std::stoi(std::string(line.substr(line.find(':') + 1)));
  });
  EXPECT_EQ(word(solver.solve(point).status), "solved");
  return sum;
}

TEST(StrongCoupling, IsNoGhost) {
  for (const std::string beta : {"4e7", "1e12", "1e18"}) {
    for (const std::string theory : {"chameleon", "symmetron"}) {
      const Outputs outputs = solved(point_of({{"theory", theory},
                                               {"beta", beta},
                                               {"Lambda", "2.4e-3"},
                                               {"a_ssb", "0.5"},
                                               {"range", "1"},
                                               {"delta_c", "200"}}),
                                     1e-6);
      EXPECT_EQ(outputs.min_Z_time, 1) << theory << " " << beta;
    }
  }
}

TEST(StrongCoupling, CoefficientsThatRoundingHasCancelledRuleNothingOut) {
  Point point;
  point.delta_c = 1;
  point.alpha_M = 1e9;
  point.alpha_B = -1e9;
  point.alpha_K = 1 - 1.5e18;
  EXPECT_EQ(word(Solver().solve(point).status), "out_of_range");
  point.alpha_K = -1.6e18;
  EXPECT_EQ(word(Solver().solve(point).status), "ghost");
}

TEST(HeavyField, AShortSymmetronFollowsTheDensityOfAHalo) {
  // χ² = 1 − ρ/ρ_ssb, so the potential of the fifth force is −(β L)² ρ, and F₅/F_N = −2 (β L)² x² s′/(R² ∫ s
  // x² dx).
  for (const std::string range : {"1e-8", "2.3e-20", "2.3e-27"}) {
    const Point point = point_of({{"theory", "symmetron"},
                                  {"beta", "2"},
                                  {"a_ssb", "0.02"},
                                  {"range", range},
                                  {"source", "nfw"},
                                  {"concentration", "5"},
                                  {"delta_c", "700"},
                                  {"R", "2"},
                                  {"probe", "0.2"}});
    // At the scale radius, x² s′ is −2 x s, and the mass is 4 x³ s (ln 2 − ½).
    const double expected = std::pow(2 * point.range / (0.2 * point.R), 2) / (std::log(2) - 0.5);
    EXPECT_TRUE(agrees(solved(point, 1e-6).force_ratio, expected, 1e-5)) << range;
  }
}

TEST(HeavyField, ATableOfOneIntervalIsASharpSphere) {
  for (const double m : {0.0, 0.01, 2.0}) {
    Point point = top_hat({.potential = {m * m, 0}});
    point.source = table_of({0, 1}, {1, 1});
    const double form = m == 0 ? 1 : 3 * (m * std::cosh(m) - std::sinh(m)) / std::pow(m, 3);
    EXPECT_TRUE(agrees(screening(solved(point)), form * (1 + 2 * m) * std::exp(-2 * m), 1e-7)) << m;
  }
}

TEST(HeavyField, ALinearFieldHasHalfTheStepOnAJump) {
  for (const double mass : {1e8, 1e13, 1e25}) {
    Point point = top_hat({.potential = {mass * mass, 0}});
    point.source = table_of({0, 0.5, 0.5, 1}, {1, 1, 0.25, 0.25});
    point.probe = 0.5;
    // q′ = −Δs/(2m), against the x/3 of a massless field.
    EXPECT_TRUE(agrees(screening(solved(point, 1e-6)), 0.75 / (2 * mass) / (0.5 / 3), 1e-6)) << mass;
  }
}

TEST(HeavyField, TheChargeOfAChameleonIsThatOfItsSurfaceLayer) {
  // With V ∝ 1/u and a density D times that around, the first integral puts the surface at u = 2/(1 + √D).
  // There u′² = m² (1 − u)²/u, and a linear field has u′ = m (D − 1)/4.
  for (const std::string beta : {"1e4", "1e10", "1e18"}) {
    for (const double density : {0.3, 50.0, 1e20}) {
      Point point = point_of({{"theory", "chameleon"}, {"beta", beta}, {"Lambda", "2.4e-3"}, {"R", "100"}});
      point.source = table_of({0, 1}, {1, 1});
      point.delta_c = density - 1;
      const double u = 2 / (1 + std::sqrt(density));
      EXPECT_TRUE(
          agrees(solved(point, 1e-6).charge_ratio, 4 * (1 - u) / (std::sqrt(u) * (density - 1)), 2e-6))
          << beta << " " << density;
    }
  }
}

TEST(HeavyField, APlaneLayerGivesWhatAMeshThatResolvesItDoes) {
  // Each layer is about 1e-8 of its scale, so it is taken as plane at the first tolerance, and resolved at
  // the second.
  std::vector points{
      point_of(
          {{"theory", "symmetron"}, {"beta", "1"}, {"a_ssb", "0.9"}, {"range", "1e-8"}, {"delta_c", "3"}}),
      point_of(
          {{"theory", "chameleon"}, {"beta", "1"}, {"Lambda", "0.1"}, {"delta_c", "1e14"}, {"R", "1e-7"}}),
      point_of({{"theory", "hu_sawicki"}, {"f_R0", "1e-12"}, {"delta_c", "1e15"}, {"R", "1e-3"}})};
  for (Point& point : points) point.source = table_of({0, 1}, {1, 0.5});
  points.push_back(point_of({{"theory", "symmetron"},
                             {"beta", "1"},
                             {"a_ssb", "0.5"},
                             {"range", "1e-10"},
                             {"delta_c", "30"},
                             {"epsilon", "0.1"}}));
  for (const Point& point : points)
    EXPECT_TRUE(agrees(solved(point, 1e-4).charge_ratio, solved(point, 1e-9).charge_ratio, 1e-5))
        << point.theory->name;
}

TEST(HeavyField, NeedsFewElementsForEachRow) {
  for (const Measured which : {Measured::stacked_void, Measured::planet, Measured::star}) {
    const bool is_void = which == Measured::stacked_void;
    Point point = point_of({{"theory", "chameleon"},
                            {"beta", "1e4"},
                            {"Lambda", "2.4e-3"},
                            {"n", "4"},
                            {"probe", "0.3"},
                            {"delta_c", is_void ? "-0.5" : "1e31"},
                            {"R", is_void ? "100" : "1e-15"}});
    point.source = measured_table(which);
    EXPECT_LT(elements_of_all_meshes(point), 10 * std::ssize(point.source.table->x)) << point.source.name();
  }
}

TEST(HeavyField, TheEdgeOfACoreMayLieBesideARowOrAJump) {
  CrossCheck cross_check;
  Point star = point_of({{"theory", "hu_sawicki"},
                         {"f_R0", "3.0359439842564045e-05"},
                         {"delta_c", "4.2766528944374814e+21"},
                         {"R", "2.3407675305338635e-10"},
                         {"delta_inf", "1.0229179424859023"},
                         {"z", "1.9863351239866947"},
                         {"Omega_m0", "0.319022627103683"}});
  star.source = measured_table(Measured::star);
  EXPECT_TRUE(keeps_its_promises(cross_check, star));
  Point planet = point_of({{"theory", "hu_sawicki"},
                           {"f_R0", "3.683694747651538e-08"},
                           {"n", "1.4858171197903536"},
                           {"delta_c", "463068446.4518224"},
                           {"R", "0.0022632055376088224"},
                           {"Omega_m0", "0.36004793113091066"}});
  planet.source = measured_table(Measured::planet);
  EXPECT_TRUE(keeps_its_promises(cross_check, planet));
}

TEST(HeavyField, AProbeMayLieOnTheLastRow) {
  Solver solver;
  Dice dice(9);
  for (int trial = 0; trial < 400; ++trial) {
    Point point = random_theory(dice, trial % 4 == 0 ? named::kChameleon : named::kSymmetron);
    if (point.delta_c < 0 || point.has_host()) continue;
    point.source = measured_table(trial % 3 == 0 ? Measured::planet : Measured::polytrope);
    point.probe = 1;
    EXPECT_EQ(word(solver.solve(point).status), "solved") << trial;
  }
}

TEST(HeavyField, AConvexQuarticHasASolutionAtAnyDensity) {
  // In λφ⁴, φ³ goes as the density. So V′ = m² (1 − u³)/3, with u = φ over its value in the surroundings.
  for (const double cube : {1e-3, 1e6, 1e30}) {
    Point point = top_hat({.d = 1e-30, .potential = {1e30, (cube - 1) * 1e60 / 3}}, 100, 0.01);
    point.M_nl3 = point.M_nl2 * point.M_nl2 / (3 * point.M2);
    EXPECT_TRUE(agrees(solved(point, 1e-6).Q_center, -point.M2 / point.M_nl2 * (1 - std::cbrt(cube)), 1e-6))
        << cube;
    point.source.kind = SourceKind::nfw;
    EXPECT_TRUE(cube < 1 || Solver().solve(point).status == Status::solved) << cube;
  }
}

TEST(HeavyField, AnEnergyThatIsBoundedBelowHasASolutionWhateverIsStored) {
  Settings stored;
  for (int i = -20; i <= 40; ++i) stored.profile_radii.push_back(std::pow(10, i / 10.0));
  std::vector<double> profiles(stored.profile_radii.size() * profile_outputs().size());
  Solver with(stored);
  Solver without;
  for (const NamedTheory* theory : {&named::kHuSawicki, &named::kChameleon, &named::kSymmetron}) {
    Dice dice(8);
    for (int trial = 0; trial < 300; ++trial) {
      Point point = random_theory(dice, *theory);
      point.host_R = point.host_delta_c = point.host_position = kNaN;
      EXPECT_EQ(word(without.solve(point).status), "solved") << theory->name << " " << trial;
      EXPECT_EQ(word(with.solve(point, profiles).status), "solved") << theory->name << " " << trial;
    }
  }
}

}  // namespace
}  // namespace screenmap::testing
