/// One point of each kind that can mislead the search for the end of a branch, or the mesh.

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>

#include "support/cases.hpp"
#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

Point with_source(Point point, SourceKind kind, double shape) {
  point.source.kind = kind;
  (kind == SourceKind::nfw ? point.concentration : point.hsw_scale) = shape;
  return point;
}

void expect_promises_kept(const Point& point, Status status) {
  CrossCheck cross_check;
  EXPECT_TRUE(keeps_its_promises(cross_check, point));
  EXPECT_EQ(word(cross_check.status()), word(status));
}

TEST(HardPoints, AChameleonVoidTurnsWhereShootingSaysItDoes) {
  // Scaling q by c leaves ∇²u = m² u − u² − a s. The amplitude a is shot for at each u(0), and then
  // maximised.
  constexpr double kEdge = 0.1;
  constexpr double kStep = 0.01;
  const auto falls_through = [](double centre, double amplitude) {
    using State = std::array<double, 2>;  // x u and its derivative
    const auto rates = [&](const State& y, State& rate, double x) {
      const double source = 0.5 * amplitude * (1 - std::tanh((x - 1) / kEdge));
      rate = {y[1], y[0] - (x > 0 ? y[0] * y[0] / x : 0) - x * source};
    };
    State y{0, centre};
    boost::numeric::odeint::runge_kutta4<State> stepper;
    for (int step = 0; step < 1500 && y[0] >= 0 && (step < 500 || y[1] < 0); ++step)
      stepper.do_step(rates, y, step * kStep, kStep);
    return y[0] < 0;
  };
  const auto negated_amplitude = [&](double centre) {
    double low = 0;
    double high = 20;
    for (int halving = 0; halving < 30; ++halving)
      (falls_through(centre, (low + high) / 2) ? high : low) = (low + high) / 2;
    return -low;
  };
  const double limit = -boost::math::tools::brent_find_minima(negated_amplitude, 2.0, 3.0, 12).second;
  const Outputs outputs = Solver().solve(top_hat({.potential = {1, -30}}, -1, kEdge));
  EXPECT_EQ(outputs.branch_end, BranchEnd::turning_point);
  EXPECT_TRUE(agrees(outputs.delta_crit, -limit / 30, 1e-4));
}

TEST(HardPoints, AMarginThatCreepsToZeroIsAFold) {
  const Point point = Case{{{"alpha_B", "-4.0115415449079236e-15"},
                            {"alpha_M", "2.6743610299386157e-15"},
                            {"Gamma", "0.19174918977180955"},
                            {"kappa_minus", "-6.972322191242669e+16"},
                            {"kappa_plus", "481689206134204.25"},
                            {"kappa_K", "-0.0024379724320009156"},
                            {"M2", "3.1740607136085676e+28"},
                            {"delta_c", "2.506696822559613e+29"},
                            {"R", "1.459320170641444e-11"},
                            {"epsilon", "0.006815153120919015"}}}
                          .point();
  // Release 1, with another method, put the fold here.
  EXPECT_TRUE(agrees(Solver().solve(point).delta_crit, 1.4504312e26, 2e-4));
}

TEST(HardPoints, ASensitivityThatJumpsIsNoTurningPoint) {
  expect_promises_kept(top_hat({20, 150, 1.8, 0, {0.15, -1.7}}, 1, 0.05), Status::no_solution);
  expect_promises_kept(top_hat({29, 2900, 0, 6.3, {0.012, -0.026}}, 1, 0.004), Status::no_solution);
  expect_promises_kept(with_source(top_hat({-0.061, 0, 0, 0, {1.4e-6, 450}}), SourceKind::hsw, 1.25),
                       Status::no_solution);
  expect_promises_kept(with_source(top_hat({0, 2.4e7, 0.012, 2.8e4, {1.3e-4, 0}}), SourceKind::hsw, 0.704),
                       Status::solved);
}

TEST(HardPoints, NewtonStalledBeyondATurningPointIsNoSolution) {
  expect_promises_kept(top_hat({0, -1400, -0.077, -0.044, {0.66, -2700}}, 1, 0.06), Status::no_solution);
}

TEST(HardPoints, ANoisyTangentIsNoFold) {
  // The mass pins q to 1/m² inside, so 1 + d q is gone at an amplitude of m²/|d|.
  const Groups groups{.d = -6.7e11, .f = 7.4e16, .k = 140, .potential = {2.1e7, 0}};
  EXPECT_TRUE(agrees(Solver().solve(top_hat(groups, 1, 7e-4)).delta_crit, 2.1e7 / 6.7e11, 1e-2));
  expect_promises_kept(top_hat(groups, 1, 7e-4), Status::no_solution);
}

TEST(HardPoints, NoiseThatHoldsUpTheMarginHidesNoFold) {
  const Point point = Case{{{"alpha_B", "0.0021053321131354556"},
                            {"alpha_M", "0"},
                            {"Gamma", "9.327256029433896"},
                            {"kappa_minus", "-9517488144.603928"},
                            {"kappa_plus", "-3.1170388448385864e-11"},
                            {"kappa_K", "-1.8245663443431506e-12"},
                            {"M2", "7.358588051830281e+28"},
                            {"M_nl2", "-2.892111401124738e+22"},
                            {"delta_c", "2.8216369727235636e+24"},
                            {"R", "7.783191466635455e-07"},
                            {"epsilon", "1.0939711919580508e-06"}}}
                          .point();
  // The interior is level at the minimum of its potential, and folds where Γ + κ₋Q = 0.
  const double field = -point.Gamma / point.kappa_minus;
  const double limit = field * (point.M2 + point.M_nl2 * field) / (1.5 * point.alpha_B * point.Omega_m);
  EXPECT_TRUE(agrees(Solver().solve(point).delta_crit, limit, 1e-3));
}

TEST(HardPoints, ATurnWithASingularCentreIsBracketed) {
  const Point point = Case{{{"alpha_B", "7.713904076214342e-19"},
                            {"alpha_M", "0"},
                            {"Gamma", "0.16137048375248914"},
                            {"kappa_minus", "-3394228088.5887327"},
                            {"kappa_plus", "4980543852.957531"},
                            {"kappa_K", "2237394258.731466"},
                            {"M2", "2558302.73448269"},
                            {"M_nl2", "-302411351522515.7"},
                            {"delta_c", "9.261846278663727e+23"},
                            {"R", "0.00014139427978145843"},
                            {"epsilon", "1.802787352714946e-06"}}}
                          .point();
  EXPECT_EQ(Solver().solve(point).branch_end, BranchEnd::turning_point);
  expect_promises_kept(point, Status::no_solution);
}

TEST(HardPoints, ATurnThatIsLevelToTheErrorOfTheMeshIsBracketed) {
  Point point = Case{{{"alpha_B", "-0.5"},
                      {"alpha_M", "0.5"},
                      {"Gamma", "0.9849983204040379"},
                      {"kappa_minus", "-1.2825030375149211e+28"},
                      {"kappa_plus", "1.106015294588108e+38"},
                      {"kappa_K", "3.0584793081167716e+19"},
                      {"M2", "6.449721349593883e+37"},
                      {"M_nl2", "6.385065241777693e+62"},
                      {"delta_c", "11.562794387577789"},
                      {"R", "5.5800704101677684e-11"},
                      {"epsilon", "3.100495567555981e-05"},
                      {"concentration", "18.898802407797007"}}}
                    .point();
  point.source.kind = SourceKind::nfw;
  EXPECT_EQ(Solver().solve(point).branch_end, BranchEnd::turning_point);
}

TEST(HardPoints, ATangentThatNoiseReversesNearAFoldIsNoTurn) {
  Point point = Case{{{"alpha_B", "2190.057612660641"},
                      {"alpha_M", "-1460.0384084404272"},
                      {"Gamma", "1.1245728345678718"},
                      {"kappa_minus", "9.757818753853402e+44"},
                      {"kappa_plus", "-1.4974355158951715e+40"},
                      {"kappa_K", "4.8332039944679995e+40"},
                      {"M2", "3.1305905754384003e+41"},
                      {"M_nl2", "5.682320051958e+69"},
                      {"delta_c", "-0.01638535968524238"},
                      {"R", "8.584234050245425e-15"},
                      {"epsilon", "0.00024996972530139105"}}}
                    .point();
  point.source = random_table(15);
  expect_promises_kept(point, Status::no_solution);
}

TEST(HardPoints, AShallowFoldIsFoundOnFinerMeshes) {
  expect_promises_kept(Case{{{"alpha_B", "213211.89374501223"},
                             {"alpha_M", "-142141.2624966748"},
                             {"Gamma", "5.664050591642114"},
                             {"kappa_minus", "-5.950656338519723e+20"},
                             {"kappa_plus", "-38743287.79682816"},
                             {"kappa_K", "-3.0421980920658427e+18"},
                             {"M2", "0"},
                             {"M_nl2", "-2.402907906517817e+22"},
                             {"delta_c", "0.008313153996995825"},
                             {"R", "9.465664584617054e-05"},
                             {"epsilon", "8.599491285157065e-05"}}}
                           .point(),
                       Status::no_solution);
}

TEST(HardPoints, AStepThatLosesTheMarginUnforeseenHasLeftItsSheet) {
  const Point point = Case{{{"alpha_B", "-2.674887721150683e-14"},
                            {"alpha_M", "0"},
                            {"Gamma", "0.8663301190506731"},
                            {"kappa_minus", "4.580021301277637e+19"},
                            {"kappa_plus", "-5.911079950663802e+19"},
                            {"kappa_K", "-22151.99825121965"},
                            {"M2", "7.471071540322724e+31"},
                            {"M_nl2", "-1.4762941538676827e+48"},
                            {"delta_c", "9.12239317513509e+28"},
                            {"R", "4.088073410806782e-13"},
                            {"epsilon", "0.0003732851168709639"}}}
                          .point();
  EXPECT_EQ(Solver().solve(point).branch_end, BranchEnd::turning_point);
  expect_promises_kept(point, Status::no_solution);
}

TEST(HardPoints, ABracketedTurnIsNotOutvotedByAttemptsThatStepOverIt) {
  Point point = Case{{{"alpha_B", "0.10863952993150919"},
                      {"alpha_M", "0"},
                      {"Gamma", "1.9915596341909714"},
                      {"kappa_minus", "1.8047003723461825e+30"},
                      {"kappa_plus", "3.4862753630215344e+29"},
                      {"kappa_K", "1.276541009666295e+48"},
                      {"M2", "4.280759118497023e+23"},
                      {"M_nl2", "8.652126474781794e+77"},
                      {"delta_c", "0.1222124912395448"},
                      {"R", "3.3718851872415657e-14"},
                      {"epsilon", "0.0013595473615424583"}}}
                    .point();
  point.source = random_table(11);
  expect_promises_kept(point, Status::no_solution);
}

TEST(HardPoints, NoStepOvershootsTheFoldOfAnEmptyVoid) {
  for (const auto& [braiding, gamma] :
       {std::pair(1.522, 0.976), std::pair(1.787, 1.753), std::pair(1.382, 1.263)}) {
    Point point;
    point.alpha_B = braiding;
    point.Gamma = gamma;
    point.M2 = point.kappa_minus = point.kappa_plus = 1e4;
    point.R = 20;
    point.delta_c = -1;
    Solver solver;
    std::string trace;
    solver.trace_to([&](std::string_view line) { trace += line; });
    EXPECT_EQ(solver.solve(point).branch_end, BranchEnd::fold);
    EXPECT_NE(trace.find("accepted"), std::string::npos);
    EXPECT_EQ(trace.find("rejected"), std::string::npos);
  }
}

TEST(HardPoints, ASourceJustPastATurningPointDoesNotLandOnTheSheetBeyond) {
  const Groups groups{-68.2862, 957240, 0, 7292.16, {53.6885, 198686}};
  expect_promises_kept(with_source(top_hat(groups, 1, 2.81e-6), SourceKind::nfw, 1.639), Status::no_solution);
}

TEST(HardPoints, AStepDoesNotJumpTwoTurningPoints) {
  const Point point = top_hat({-1.31164, 6.30783, 0, 0.0321352, {0.789029, 0}}, 1, 3.36e-4);
  EXPECT_EQ(Solver().solve(point).branch_end, BranchEnd::turning_point);
  expect_promises_kept(point, Status::no_solution);
}

TEST(HardPoints, AngularMarginKeepsItsSignInACone) {
  // There Z_θ is J/(x² q′) − 2 f q″. Both terms are positive, and are tiny between the tip and the source's
  // edge.
  const Outputs outputs =
      solved(top_hat({-24119.4, 0, 1.2629e-12, 7.73665e10, {1095.48, 0}}, 1, 2.32e-4), 1e-6);
  EXPECT_GT(outputs.min_Z_angular, 0);
  EXPECT_LT(outputs.min_Z_angular, 1e-5);
}

TEST(HardPoints, AFoldThatKmouflageAvertsIsPassed) {
  const Groups groups{-832.038, 398.508, 5.22289e-8, 4.21613e6, {0.0685744, 8.90235e-10}};
  const Point point = with_source(top_hat(groups, 1, 2.78e-4), SourceKind::nfw, 5);
  EXPECT_EQ(Solver().solve(point).branch_end, BranchEnd::turning_point);
  expect_promises_kept(point, Status::no_solution);
}

TEST(HardPoints, KmouflageFoldsAtTheVeryCentreOfACusp) {
  // There q′ + k q′³ = −A/2, where s → A/x. Z_r vanishes at |q′| = 1/√(3|k|), where the left side is 2/3 of
  // it.
  constexpr double kGroup = -1e11;
  const double cusp = 25 / (3 * (std::log(6) - 5.0 / 6));
  for (const double f : {0.0, 1e-8}) {
    const Point point = with_source(top_hat({.f = f, .k = kGroup}, 1, 1e-3), SourceKind::nfw, 5);
    EXPECT_TRUE(agrees(Solver().solve(point).delta_crit, 4 / (3 * cusp * std::sqrt(-3 * kGroup)), 1e-4));
  }
}

TEST(HardPoints, ATurnInATailThatTheMeshHasOnlyJustReachedIsFound) {
  const Groups groups{2.34932e-11, 1.07692e-10, 101.886, 19172.5, {1.96712e-12, 3397.77}};
  expect_promises_kept(with_source(top_hat(groups), SourceKind::hsw, 1.149), Status::no_solution);
}

TEST(HardPoints, AMovingShockIsFollowed) {
  expect_promises_kept(
      with_source(top_hat({22, 1e9, -8700, 1.9e11, {2.5e5, 8.9e11}}), SourceKind::hsw, 0.799),
      Status::no_solution);
}

TEST(HardPoints, AShockThatThinsAsItMovesIsFitted) {
  const Point point =
      with_source(top_hat({0.00133485, 13350.1, 0, 0, {1216.97, 3.04345e6}}), SourceKind::hsw, 0.71454);
  expect_promises_kept(point, Status::solved);
  // With K-mouflage the shock is wide, but has a thin core.
  expect_promises_kept(with_source(top_hat({24773, 4.41857e9, 0.0379166, 2.05992e10, {76.2663, 1.72374e11}}),
                                   SourceKind::hsw, 1.0699),
                       Status::no_solution);
}

TEST(HardPoints, AShockFoldsWhereItsInviscidLimitSaysItDoes) {
  // Here e q reaches 3e11, so on each side of the shock e q′² = V′(q) − λ s. The field falls into it from
  // where s changes sign, and from where λ s passes the least V′. The branch folds when the two meet at q =
  // −1/d.
  const Groups g{0.00565597, 1.66148e9, 0, 0, {1804.32, 2.9488e11}};
  const Point point = with_source(top_hat(g, 1), SourceKind::hsw, 0.80622);
  const Source source(Shape::of(point));
  const auto reaches_fold_at = [&](double amplitude, double x, double q, double direction) {
    const auto slope = [&](const double& at, double& rate, double where) {
      rate = -direction *
             std::sqrt(std::max(0.0, g.potential.slope(at) - amplitude * source.density(where)) / g.e);
    };
    boost::numeric::odeint::runge_kutta4<double> stepper;
    for (const double step = direction * 1e-4; q > -1 / g.d; x += step) stepper.do_step(slope, q, x, step);
    return x;
  };
  const auto overlap = [&](double amplitude) {
    const double least = -g.potential.m2 * g.potential.m2 / (4 * g.potential.c);
    const auto excess = [&](double x) { return amplitude * source.density(x) - least; };
    const double sonic =
        boost::math::tools::bisect(excess, 1.5, 30.0, boost::math::tools::eps_tolerance<double>(30)).first;
    return reaches_fold_at(amplitude, sonic, -g.potential.m2 / (2 * g.potential.c), -1) -
           reaches_fold_at(amplitude, point.hsw_scale, 0, 1);
  };
  const double limit =
      boost::math::tools::bisect(overlap, 1e-3, 1e-2, boost::math::tools::eps_tolerance<double>(14)).first;
  const Outputs outputs = Solver().solve(point);
  EXPECT_EQ(outputs.branch_end, BranchEnd::fold);
  // Diffusion at the two starts, where e q is only 10, moves each by a part of its decay length of 0.075.
  EXPECT_TRUE(agrees(outputs.delta_crit, limit, 0.1));
}

TEST(HardPoints, AFlowThatStartsAtTheTopOfThePotentialTurnsThere) {
  // Advection is so strong that V′(q) = λ s where q is least. The branch turns when that has no root at the
  // ridge.
  const Groups g{0, -2.49306e10, 0, 0, {4326.62, 2.29242e11}};
  const Point point = with_source(top_hat(g, 1), SourceKind::hsw, 1.0047);
  const Source source(Shape::of(point));
  const auto [crest, ridge] =
      boost::math::tools::brent_find_minima([&](double x) { return source.density(x); }, 1.0, 2.0, 20);
  const Outputs outputs = Solver().solve(point);
  EXPECT_EQ(outputs.branch_end, BranchEnd::turning_point);
  // Diffusion holds the field a little longer. About the ridge the equation is u″ = u² + δ − a y², in which δ
  // is the excess of λ. That has a smooth solution up to a δ of order a^(2/3).
  const double bend = (source.density(crest - 1e-3) - 2 * ridge + source.density(crest + 1e-3)) / 1e-6;
  const double a = bend / (-2 * ridge * g.potential.m2);
  const double inviscid = g.potential.m2 * g.potential.m2 / (-4 * g.potential.c * ridge);
  EXPECT_GT(outputs.delta_crit, inviscid);
  EXPECT_LT(outputs.delta_crit, (1 + std::cbrt(a * a)) * inviscid);
}

TEST(HardPoints, ATurnInATailWhereTheFieldCrossesZeroFeelsTheSourceBeyond) {
  expect_promises_kept(
      with_source(top_hat({-4.53907e8, 1.82385, 15.6101, -2.14807e7, {0.0183053, -6.51405e11}}),
                  SourceKind::hsw, 1.3338),
      Status::no_solution);
}

TEST(HardPoints, AFoldThatCreepsOutwardIsFollowedToThePromisedError) {
  expect_promises_kept(top_hat({-113.778, 0, -0.119552, 0, {2.08509, 2577.76}}, 1, 5.6e-5),
                       Status::no_solution);
}

TEST(HardPoints, AShockPassesTheRowsOfATable) {
  Point point = top_hat({0, 2.37025e10, 66612, -4.10369e11, {43479.7, 0}});
  point.source = random_table(14);
  expect_promises_kept(point, Status::no_solution);
}

TEST(HardPoints, AngularMarginSeesTheStepAtTheEndOfATable) {
  // A heavy field follows s/m², so just outside a step of height s it has q″ = s/2.
  Point point = top_hat({.f = 0.15, .potential = {3.7e9, 0}});
  point.source = {SourceKind::table, std::make_shared<DensityTable>(DensityTable{"step", {1, 2}, {1, 0.05}})};
  EXPECT_NEAR(solved(point, 1e-6).min_Z_angular, 1 - 0.15 * 0.05, 1e-5);
}

TEST(HardPoints, ALongStepDoesNotLandOnAFieldWithANode) {
  // Such fields outlast the physical one, so a landing shows as a later end for some edges and not for
  // others.
  const Groups groups{.d = 1.4e8, .e = 4.1e8, .potential = {2.2e-10, -71}};
  const double limit = Solver().solve(top_hat(groups, 100, 1e-4)).delta_crit;
  for (int edge = 1; edge <= 30; ++edge) {
    EXPECT_TRUE(agrees(Solver().solve(top_hat(groups, 100, 1e-4 + 5e-6 * edge)).delta_crit, limit, 2e-4));
  }
}

TEST(HardPoints, AFrontJustOutsideTheSourceIsResolved) {
  // With d of about m⁴ and e < 0, the strong field ends abruptly, where it is already faint.
  Dice dice(4);
  for (int trial = 0; trial < 3; ++trial) {
    const double epsilon = dice.decades(-5, -2);
    const double d = dice.decades(10, 12);
    const Groups groups{
        .d = d, .e = d * dice.uniform(-0.3, -0.15), .potential = {std::sqrt(d) * dice.decades(-0.5, 0.1), 0}};
    const Point point = top_hat(groups, 1, epsilon);
    const double centre = solved(point, 1e-6).Q_center / field_unit(point);
    EXPECT_GT(centre, 0);
    EXPECT_LT(centre * groups.potential.m2, 1);
  }
}

}  // namespace
}  // namespace screenmap::testing
