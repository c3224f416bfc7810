/// What must hold at seeded random points from the whole range.

#include "solver/adapt/interpolant.hpp"
#include "solver/continuation/branch_solver.hpp"
#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

/// Calls `check` on random points until it has accepted `count` of them.
template <class Check>
void for_random_points(std::uint64_t seed, int count, const Check& check) {
  Dice dice(seed);
  for (int trial = 0; count > 0; ++trial) {
    ASSERT_LT(trial, 100'000);
    SCOPED_TRACE(trial);
    if (check(random_point(dice), dice)) --count;
  }
}

/// The tolerance is relative down to 1e-12 of the peak, and |x² q′| peaks near charge_ratio or below.
void expect_same_field(const Outputs& ours, const Outputs& theirs, double tolerance) {
  ASSERT_EQ(word(ours.status), word(theirs.status));
  EXPECT_TRUE(agrees(ours.charge_ratio, theirs.charge_ratio, tolerance));
  EXPECT_NEAR(screening(ours), screening(theirs),
              tolerance * std::abs(screening(theirs)) + 1e-12 * theirs.charge_ratio);
}

TEST(Properties, NoPointFails) {
  Solver solver;
  for_random_points(11, 3000, [&](const Point& point, Dice&) {
    const Outputs outputs = solver.solve(point);
    EXPECT_TRUE(is_settled(outputs.status));
    if (outputs.status == Status::no_solution) {
      EXPECT_NE(outputs.branch_end, BranchEnd::undefined);
      EXPECT_LE(outputs.delta_crit / point.delta_c, 1 + 1e-4);
    }
    return true;
  });
}

TEST(Properties, PointsWithEqualGroupsAgree) {
  Solver solver;
  for_random_points(12, 300, [&](const Point& first, Dice& dice) {
    const Groups groups = random_groups(dice);
    Point second = first;
    second.R = dice.decades(-15, 2);
    second.Gamma = dice.decades(-1, 1);
    second.delta_c = dice.decades(-3, 30);
    const Outputs ours = solver.solve(with_groups(first, groups));
    const Outputs theirs = solver.solve(with_groups(second, groups, -1));
    EXPECT_TRUE(is_settled(theirs.status));
    if (theirs.status != Status::solved) {
      EXPECT_TRUE(agrees(ours.delta_crit / first.delta_c, theirs.delta_crit / second.delta_c, 2e-4));
      return true;
    }
    expect_same_field(ours, theirs, 2e-5);
    EXPECT_TRUE(agrees_where_defined(ours.r_star / first.R, theirs.r_star / second.R, 2e-5));
    return true;
  });
}

TEST(Properties, BranchEndsWithinOnePercentOfDeltaCrit) {
  Solver solver;
  for_random_points(13, 150, [&](Point point, Dice&) {
    const double limit = solver.solve(point).delta_crit;
    if (std::isnan(limit) || limit == 0 || limit < -0.99) return false;
    point.delta_c = 0.99 * limit;
    EXPECT_EQ(word(solver.solve(point).status), "solved");
    point.delta_c = 1.01 * limit;
    EXPECT_EQ(word(solver.solve(point).status), "no_solution");
    return true;
  });
}

TEST(Properties, FinerAndMoreCarefulSolvesMoveResultsByNoMoreThanPromised) {
  CrossCheck cross_check;
  for (const Sources sources : {Sources::edged, Sources::voids, Sources::tables}) {
    Dice dice(14);
    for (int trial = 0; trial < (sources == Sources::edged ? 600 : 100); ++trial) {
      SCOPED_TRACE(trial);
      EXPECT_TRUE(keeps_its_promises(cross_check, random_point(dice, sources)));
    }
  }
}

TEST(Properties, StartingNearTheAnswerAndFromZeroAgree) {
  for_random_points(15, 150, [&](const Point& point, Dice&) {
    const Scaled scaled = classify(point).scaled.value();
    const Source source(Shape::of(point));
    const Accuracy accuracy{.tolerance = 1e-6};
    const auto centre = [&](BranchSolver::Strategy strategy) {
      BranchSolver finder(strategy);
      const ContinuationResult outcome = finder.find({model_of(scaled), &source}, scaled.amplitude, accuracy);
      EXPECT_TRUE(is_settled(outcome.status));
      return outcome.status == Status::solved
                 ? Interpolant(finder.solver(), finder.field(), accuracy).centre()
                 : kNaN;
    };
    const double near = centre(BranchSolver::Strategy::best);
    EXPECT_TRUE(agrees_where_defined(centre(BranchSolver::Strategy::from_linear), near, 1e-5));
    return !std::isnan(near);
  });
}

TEST(Properties, EarlierPointsLeaveNoTraceInAResult) {
  Solver used;
  for_random_points(16, 200, [&](Point point, Dice&) {
    // The second point shares its field with the first, and the third its branch.
    for (const double factor : {1.0, 1.0, 0.7}) {
      point.delta_c *= factor;
      point.probe *= 1.5;
      const Outputs ours = used.solve(point);
      const Outputs fresh = Solver().solve(point);
      EXPECT_TRUE(is_settled(fresh.status));
      EXPECT_EQ(word(ours.status), word(fresh.status));
      for (const NumberOutput& output : number_outputs()) {
        EXPECT_TRUE(agrees_where_defined(ours.*output.member, fresh.*output.member, 0)) << output.name;
      }
    }
    return true;
  });
}

}  // namespace
}  // namespace screenmap::testing
