#include "support/haloes.hpp"

namespace screenmap::testing {
namespace {

std::function<double(double)> gnfw(double gamma, double C) {
  return [=](double x) { return 1 / (std::pow(x, gamma) * std::pow(1 + C * x, 3 - gamma)); };
}

TEST(Gnfw, FollowsTheVainshteinForm) {
  for (const auto& [gamma, C] : {std::pair{0.0, 4.0}, {0.4, 30.0}, {1.3, 0.2}, {1.8, 5.0}})
    expect_vainshtein_form(braided_halo("gnfw", gamma, C, 200), gnfw(gamma, C));
  expect_vainshtein_form(braided_halo("gnfw", kNaN, 5, 200), gnfw(1, 5));
}

TEST(Gnfw, HasTheClosedFormsOfItsCentre) {
  for (const double gamma : {0.3, 1.2, 1.8}) {
    expect_linear_centre(braided_halo("gnfw", gamma, 5, 200), gnfw(gamma, 5));
    expect_vainshtein_radius(braided_halo("gnfw", gamma, 5, 0), gnfw(gamma, 5), 1e-9);
  }
  expect_vainshtein_radius(braided_halo("gnfw", 0.1, 5, 0), gnfw(0.1, 5), 1e-25);
}

TEST(Gnfw, AnyCuspFoldsAtOnceUnderVainshteinAndACoreDoesNot) {
  EXPECT_EQ(Predictor().solve(braided_halo("gnfw", 0.1, 5, -1e-6)).delta_crit, 0);
  const Values cored = braided_halo("gnfw", 0, 5, -1);
  EXPECT_NEAR(Predictor().solve(cored).delta_crit * -1.2 * HaloShape(cored.body, gnfw(0, 5))(0), 1, 1e-4);
}

/// The flux q′(1 + k q′²) is greatest at 2/√(−27k), which the pull λ m(x)/x² must not pass anywhere.
TEST(Gnfw, KMouflageOfTheWrongSignFoldsWhereThePullIsGreatest) {
  const auto limit = [](double gamma) {
    Values point = braided_halo("gnfw", gamma, 5, 1e8);
    point.equation.alpha_B = -1;
    point.equation.alpha_M = 1;
    point.equation.kappa_K = -1;
    return std::pair(Predictor().solve(point).delta_crit, HaloShape(point.body, gnfw(gamma, 5)));
  };
  EXPECT_EQ(limit(1.1).first, 0);
  const auto [delta_crit, s] = limit(0.5);
  double pull = 0;
  for (int i = 0; i < 40; ++i)
    pull = std::max(pull, s.mean_inside(0.04 + 0.001 * i) * (0.04 + 0.001 * i) / 3);
  EXPECT_NEAR(delta_crit * pull * 0.45 / kHubbleDistance * std::sqrt(27.0) / 2, 1, 1e-4);
}

}  // namespace
}  // namespace screenmap::testing
