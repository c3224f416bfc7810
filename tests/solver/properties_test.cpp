/// What must hold at seeded random points from the whole range.

#include "screenmap/solver/curve.hpp"
#include "screenmap/solver/field_finder.hpp"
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
    EXPECT_TRUE(outputs.status == Status::solved || outputs.status == Status::no_solution);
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
    if (theirs.status != Status::solved) {
      EXPECT_TRUE(agrees(ours.delta_crit / first.delta_c, theirs.delta_crit / second.delta_c, 2e-4));
      return true;
    }
    expect_same_field(ours, theirs, 2e-5);
    EXPECT_TRUE(agrees(ours.r_star / first.R, theirs.r_star / second.R, 2e-5));
    return true;
  });
}

TEST(Properties, BranchEndsWithinOnePercentOfDeltaCrit) {
  Solver solver;
  for_random_points(13, 150, [&](Point point, Dice&) {
    const double limit = solver.solve(point).delta_crit;
    if (std::isnan(limit) || limit == 0 || limit < -0.99) return false;
    solver.forget();
    point.delta_c = 0.99 * limit;
    EXPECT_EQ(word(solver.solve(point).status), "solved");
    point.delta_c = 1.01 * limit;
    EXPECT_EQ(word(solver.solve(point).status), "no_solution");
    return true;
  });
}

TEST(Properties, ALongStepDoesNotLandOnAFieldWithANode) {
  // Such fields outlast the physical one, so a landing shows as a later end for some edges and not for
  // others.
  const Groups groups{.d = 1.4e8, .e = 4.1e8, .potential = {2.2e-10, -71}};
  const double limit = Solver().solve(top_hat(groups, 100, 1e-4)).delta_crit;
  for (int edge = 1; edge <= 30; ++edge) {
    EXPECT_TRUE(agrees(Solver().solve(top_hat(groups, 100, 1e-4 + 5e-6 * edge)).delta_crit, limit, 2e-4));
  }
}

TEST(Properties, AFrontJustOutsideTheSourceIsResolved) {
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

TEST(Properties, TighterToleranceMovesResultsByNoMoreThanPromised) {
  Solver loose;
  Solver tight({.tolerance = 1e-9});
  for_random_points(14, 400, [&](const Point& point, Dice&) {
    const Outputs ours = loose.solve(point);
    if (ours.status != Status::solved) return false;
    const Outputs theirs = tight.solve(point);
    expect_same_field(ours, theirs, 1e-5);
    EXPECT_TRUE(agrees(ours.Q_center, theirs.Q_center, 1e-5));
    EXPECT_TRUE(agrees(ours.r_star, theirs.r_star, 1e-5));
    return true;
  });
}

TEST(Properties, StartingNearTheAnswerAndFromZeroAgree) {
  for_random_points(15, 150, [&](const Point& point, Dice&) {
    const Scaled scaled = classify(point).scaled.value();
    const Source source(Shape::of(point));
    const Accuracy accuracy{.tolerance = 1e-6};
    const auto centre = [&](FieldFinder::Start start) {
      FieldFinder finder;
      const Arrival arrival = finder.find({scaled.groups, &source}, scaled.amplitude, accuracy, start);
      EXPECT_NE(arrival.status, Status::failed);
      return arrival.status == Status::solved ? Curve(finder.solver(), finder.field(), accuracy).centre()
                                              : kNaN;
    };
    const double near = centre(FieldFinder::Start::best);
    EXPECT_TRUE(agrees(centre(FieldFinder::Start::linear), near, 1e-5));
    return !std::isnan(near);
  });
}

TEST(Properties, EarlierPointsLeaveNoTraceInAResult) {
  Solver used;
  for_random_points(16, 200, [&](Point point, Dice&) {
    for (int deeper = 0; deeper < 2; ++deeper, point.delta_c *= 0.7) {
      const Outputs ours = used.solve(point);
      const Outputs fresh = Solver().solve(point);
      for (const NumberOutput& output : number_outputs()) {
        EXPECT_TRUE(agrees(ours.*output.member, fresh.*output.member, 0)) << output.name;
      }
    }
    return true;
  });
}

}  // namespace
}  // namespace screenmap::testing
