#include <gtest/gtest.h>

#include "physics/theory/definition.hpp"
#include "predict/predictor.hpp"

namespace screenmap::testing {
namespace {

/// Where a density falls linearly to zero, a chameleon obeys u″ = y − u^−p in suitable units. The greatest
/// slopes of that equation are from SciPy's solve_bvp, at a tolerance of 1e-10.
TEST(WallFoot, ChargeOfAChameleonIsThatOfThePlaneLayer) {
  const SharedTheory theory = find_theory("chameleon");
  for (const auto& [p, steepest] : {std::pair{2.0, 0.9676535411}, {5.0, 0.3827339995}}) {
    Values point(*theory);
    point.constants = {p - 1, 1e16, 1e-5};
    theory->apply(point);
    point.body.source = {SourceKind::table,
                         std::make_shared<const DensityTable>(DensityTable{"cone", {0, 1}, {1, 0}})};
    // The closed form drops the density of the surroundings, which errs as the power −2/7 of this.
    point.body.delta_c = 1e37;
    point.body.R = 1e-10;
    const double m2 = point.equation.M2 * std::pow(point.body.R / kHubbleDistance, 2);
    const double length =
        std::pow(m2 / p, -p / (3 * p + 1)) * std::pow(point.body.delta_c, -(p + 1) / (3 * p + 1));
    ASSERT_LT(length, 1e-12);
    // The linear field has the flux λ/m² there.
    EXPECT_NEAR(Predictor().solve(point).charge_ratio / (steepest * m2 * length * length), 1, 1e-6)
        << "m2 = " << m2;
  }
}

TEST(WallFoot, BodyThatIsTooSmallToBeScreenedHasItsWholeCharge) {
  const SharedTheory theory = find_theory("chameleon");
  Values point(*theory);
  point.constants = {0.5, 4e-3, 3e4};
  theory->apply(point);
  point.body.source = {SourceKind::table,
                       std::make_shared<const DensityTable>(DensityTable{"cone", {0, 1}, {1, 0}})};
  point.body.delta_c = 1e22;
  point.body.R = 5e-14;
  EXPECT_NEAR(Predictor().solve(point).charge_ratio, 1, 1e-6);
}

}  // namespace
}  // namespace screenmap::testing
