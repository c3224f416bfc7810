/// A campaign that stores only the force spares the whole field, and must lose nothing by it.

#include "support/cases.hpp"
#include "support/force_check.hpp"
#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

Outputs force_alone(const Point& point, double tolerance) {
  return Predictor({tolerance, {}}, ForceCheck::force_alone()).solve(values_of(point));
}

TEST(ForceAlone, FollowsAMassiveFieldFarDownItsTail) {
  for (const double m : {0.01, 0.6, 3.0, 15.0}) {
    for (const double lengths : {0.1, 3.0, 9.0, 20.0}) {
      Point point = top_hat({.potential = {m * m, 0}});
      const double x = point.probe = 1 + lengths / m;
      const Outputs outputs = force_alone(point, 1e-6);
      const double form = 3 * (m * std::cosh(m) - std::sinh(m)) / std::pow(m, 3);
      EXPECT_TRUE(ForceCheck::was_fast(outputs) || lengths > 3) << m << " " << x;
      EXPECT_TRUE(agrees(screening(outputs), form * (1 + m * x) * std::exp(-m * x), 1e-6)) << m << " " << x;
    }
  }
}

TEST(ForceAlone, FollowsTheAlgebraicVainshteinSolutionInsideAndOutside) {
  for (const double f : {20.0, 1e6, 1e19}) {
    for (const double x : {0.01, 0.9, 2.0, 300.0}) {
      Point point = top_hat({.f = f});
      point.probe = x;
      const Outputs outputs = force_alone(point, 1e-4);
      const double chi = 8 * f / 3 / std::pow(std::max(1.0, x), 3);
      EXPECT_TRUE(ForceCheck::was_fast(outputs)) << f << " " << x;
      EXPECT_TRUE(agrees(screening(outputs), 2 / (std::sqrt(1 + chi) + 1), 1e-4)) << f << " " << x;
    }
  }
}

TEST(ForceAlone, ReproducesEveryReferenceCase) {
  for (const Case& row : read_cases("reference_cases.csv")) {
    SCOPED_TRACE(row.text("name"));
    const Outputs outputs = force_alone(row.point(), 1e-6);
    EXPECT_EQ(word(outputs.status), row.text("status"));
    if (outputs.status != Status::solved) continue;
    EXPECT_TRUE(agrees(outputs.force_ratio, row.number("force_ratio"), 2e-5));
  }
}

TEST(ForceAlone, HasTheForceAndTheVerdictOfTheWholeField) {
  for (const double tolerance : {1e-4, 1e-7}) {
    Dice dice(21);
    ForceCheck force_check(tolerance);
    int fast = 0;
    for (int trial = 0; trial < 600; ++trial) {
      const Point drawn = random_point(dice, sources_named(trial % 3 == 0 ? "cores" : "edged"));
      for (const Breach& breach : force_check.check(with_random_probe(drawn, dice)))
        ADD_FAILURE() << "trial " << trial << " at " << tolerance << ": " << breach.what;
      fast += ForceCheck::was_fast(force_check.outputs()) ? 1 : 0;
    }
    EXPECT_GT(fast, 60);
  }
}

TEST(ForceAlone, DoesNotDependOnThePointsBeforeIt) {
  Dice dice(22);
  Predictor used({1e-4, {}}, ForceCheck::force_alone());
  for (int trial = 0; trial < 300; ++trial) {
    const Values point = with_random_probe(random_point(dice), dice);
    const Outputs fresh = Predictor({1e-4, {}}, ForceCheck::force_alone()).solve(point);
    EXPECT_TRUE(agrees_where_defined(used.solve(point).force_ratio, fresh.force_ratio, 0)) << trial;
  }
}

}  // namespace
}  // namespace screenmap::testing
