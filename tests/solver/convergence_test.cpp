#include <limits>

#include "screenmap/solver/adaptive.hpp"
#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

/// The relative error of q(0) for a massive field and a uniform ball, on a mesh that is even in ln x on each
/// side of the surface.
double error_on_even_mesh(int elements) {
  constexpr double kMass = 3;
  const auto ball = std::make_shared<DensityTable>(DensityTable{"ball", {0, 1}, {1, 1}});
  const Source source(Shape{.choice = {SourceKind::table, ball}});
  Field field;
  field.breaks = {-std::numeric_limits<double>::infinity()};
  const int inside = elements / 2;
  for (int e = 1; e <= elements; ++e)
    field.breaks.push_back(e < inside ? 8.0 * (e - inside) / inside : 2.0 * (e - inside) / inside);
  field.fit_unknowns();
  for (int e = 0; e < elements; ++e) {
    for (int j = 0; j < kDegree; ++j) field.rise(e, j) = 0.01 * (kDegree - j) / kDegree / elements;
  }
  field.outer() = 1e-3;
  field.amplitude() = 1;
  AdaptiveSolver solver;
  EXPECT_TRUE(
      solver.solve_on_mesh({{.potential = {kMass * kMass, 0}}, &source}, {.tolerance = 1e-10}, field));
  const double exact = (1 - (1 + kMass) * std::exp(-kMass)) / (kMass * kMass);
  return std::abs(solver.equations().nodes().at(0, 0).q / exact - 1);
}

TEST(Convergence, HalvingTheElementsGainsAtLeastTheNinthPowerOfTwo) {
  const double coarse = error_on_even_mesh(4);
  const double fine = error_on_even_mesh(8);
  RecordProperty("order", std::to_string(std::log2(coarse / fine)));
  EXPECT_LT(coarse, 1e-3);
  EXPECT_GT(std::log2(coarse / fine), 9) << coarse << " to " << fine;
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
