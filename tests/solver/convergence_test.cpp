#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/roots.hpp>
#include <limits>

#include "solver/adapt/corrector.hpp"
#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

/// A rough field on a mesh that is even in ln x on each side of the surface, out to x = e².
Field on_even_mesh(int elements) {
  Field field;
  field.breaks = {-std::numeric_limits<double>::infinity()};
  const int inside = elements / 2;
  for (int e = 1; e <= elements; ++e)
    field.breaks.push_back(e < inside ? 8.0 * (e - inside) / inside : 2.0 * (e - inside) / inside);
  field.fit_unknowns();
  for (int e = 0; e < elements; ++e) {
    for (int j = 0; j < kDegree; ++j) field.increment(e, j) = 0.01 * (kDegree - j) / kDegree / elements;
  }
  field.outer() = 1e-3;
  field.amplitude() = 1;
  return field;
}

/// q at the centre of a uniform ball, and at the end of that mesh.
struct Ends {
  double centre;
  double outer;
};

Ends solve_on_even_mesh(const Groups& groups, int elements) {
  const auto ball = std::make_shared<DensityTable>(DensityTable{"ball", {0, 1}, {1, 1}});
  const Source source(Shape{.choice = {SourceKind::table, ball}});
  Field field = on_even_mesh(elements);
  constexpr double kTolerance = 1e-11;
  EXPECT_TRUE(Corrector().correct({second_order_model(groups), &source}, {std::nullopt, 1},
                                  {.tolerance = kTolerance}, {kTolerance, 60}, field));
  return {field.at_break(0), field.outer()};
}

/// `error` gives the relative error of a solution.
template <class Error>
void expect_order(double order, const Groups& groups, int elements, const Error& error) {
  const double coarse = std::abs(error(solve_on_even_mesh(groups, elements)));
  const double fine = std::abs(error(solve_on_even_mesh(groups, 2 * elements)));
  ::testing::Test::RecordProperty("order", std::to_string(std::log2(coarse / fine)));
  EXPECT_LT(coarse, 1e-3);
  EXPECT_GT(std::log2(coarse / fine), order) << coarse << " to " << fine;
}

TEST(Convergence, HalvingTheElementsGainsAtLeastTheNinthPowerOfTwo) {
  constexpr double kMass = 3;
  const double exact = (1 - (1 + kMass) * std::exp(-kMass)) / (kMass * kMass);
  expect_order(9, {.potential = {kMass * kMass, 0}}, 4,
               [&](const Ends& ends) { return ends.centre / exact - 1; });
}

// The next two measure the fall of the field across the mesh, which the outer condition cannot change.
TEST(Convergence, TheOrderHoldsUnderAStrongPhaedrusTerm) {
  // q + d q²/2 is the Newtonian potential.
  constexpr double kGroup = 10;
  const double exact = 0.5 - std::exp(-2) / 3;
  expect_order(8, {.d = kGroup, .e = kGroup}, 4, [&](const Ends& ends) {
    return (ends.centre - ends.outer) * (1 + 0.5 * kGroup * (ends.centre + ends.outer)) / exact - 1;
  });
}

TEST(Convergence, TheOrderHoldsUnderVainshteinAndKmouflageTerms) {
  // Gauss's law is then a cubic for g = −q′ at each radius.
  const Groups groups{.f = 3, .k = 40};
  const auto gradient = [&](double x) {
    const double newtonian = std::min(x, 1 / (x * x)) / 3;
    const auto excess = [&](double g) {
      return g * (1 + 2 * groups.f * g / x + groups.k * g * g) - newtonian;
    };
    return boost::math::tools::bisect(excess, 0.0, 1.0, boost::math::tools::eps_tolerance<double>()).first;
  };
  using Rule = boost::math::quadrature::gauss<double, 100>;
  const double exact = Rule::integrate(gradient, 0, 1) + Rule::integrate(gradient, 1, std::exp(2));
  expect_order(8, groups, 4, [&](const Ends& ends) { return (ends.centre - ends.outer) / exact - 1; });
}

TEST(Convergence, TrueErrorFollowsTheTolerance) {
  for (const double tolerance : {1e-3, 1e-4, 1e-6, 1e-8, 1e-10}) {
    const Outputs outputs = solved(top_hat({.f = 3e5}, 100, 0.02), tolerance);
    const double chi = 1e5 * (1 + std::pow(M_PI * 0.01, 2));
    EXPECT_TRUE(agrees(screening(outputs), 2 / (std::sqrt(1 + chi) + 1), 10 * tolerance));
    EXPECT_LE(outputs.error, tolerance);
  }
}

}  // namespace
}  // namespace screenmap::testing
