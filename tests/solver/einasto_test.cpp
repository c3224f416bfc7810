#include "support/haloes.hpp"

namespace screenmap::testing {
namespace {

std::function<double(double)> einasto(double alpha, double C) {
  return [=](double x) { return std::exp(-2 / alpha * std::pow(C * x, alpha)); };
}

TEST(Einasto, FollowsTheVainshteinForm) {
  for (const auto& [alpha, C] : {std::pair{0.1, 4.0}, {0.3, 30.0}, {1.0, 0.2}, {2.0, 5.0}})
    expect_vainshtein_form(braided_halo("einasto", alpha, C, 200), einasto(alpha, C));
}

TEST(Einasto, HasTheSlopeOfSimulatedHaloesByDefault) {
  Values point = braided_halo("einasto", kNaN, 5, 200);
  point.body.extent = 2.45;
  expect_vainshtein_form(point, einasto(0.18, 5));
}

TEST(Einasto, BroadEdgeReachesTheCentre) {
  Values point = braided_halo("einasto", 0.15, 5, 200);
  point.body.epsilon = 0.2;
  expect_vainshtein_form(point, einasto(0.15, 5));
}

TEST(Einasto, FoldsWhenItsCentralDensityDoes) {
  for (const double alpha : {0.1, 0.18, 0.5, 1.5}) {
    const Values point = braided_halo("einasto", alpha, 5, -1);
    const double centre = HaloShape(point.body, einasto(alpha, 5))(0);
    EXPECT_NEAR(Predictor().solve(point).delta_crit * -1.2 * centre, 1, 1e-4) << "with alpha = " << alpha;
  }
}

TEST(Einasto, HasTheClosedFormsOfItsCentre) {
  expect_linear_centre(braided_halo("einasto", 0.12, 5, 200), einasto(0.12, 5));
  expect_vainshtein_radius(braided_halo("einasto", 0.18, 5, 0), einasto(0.18, 5), 1e-9);
}

TEST(Einasto, RefusesASlopeOutOfItsRange) {
  EXPECT_EQ(objection(braided_halo("einasto", 0, 5, 200)),
            "halo_slope reaches 0, which is out of range for einasto: keep 0.1 <= halo_slope <= 2.");
}

}  // namespace
}  // namespace screenmap::testing
