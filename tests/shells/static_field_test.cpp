/// Shells find their field by finite volumes, and the static solver by spectral elements.

#include <gtest/gtest.h>

#include <map>

#include "physics/history/history.hpp"
#include "predict/predictor.hpp"
#include "shells/shells.hpp"

namespace screenmap::testing {
namespace {

using NamedNumbers = std::map<std::string_view, double>;

Values point_with(const TheoryDefinition& theory, const NamedNumbers& inputs) {
  Values point(theory);
  for (const auto& [name, value] : inputs) point[*theory.schema().find(name)] = value;
  return point;
}

void expect_same_force_on_void_and_halo(Values point) {
  constexpr double kTolerance = 1e-4;
  Predictor predictor({.has_shells = true, .shell_tolerance = kTolerance});
  point.seed.is_evolved = true;
  if (std::isnan(point.seed.R_lagrangian)) point.seed.R_lagrangian = 8;
  point.body.probe = 1;
  for (const double amplitude : {-1.5, 1.1}) {
    SCOPED_TRACE(amplitude);
    point.seed.amplitude = amplitude;
    const Outputs shells = evolve_shells(point, kTolerance).outputs;
    ASSERT_EQ(shells.history, Fate::survives);
    const Outputs whole = predictor.solve(point);
    EXPECT_GT(std::abs(shells.force_ratio - whole.force_ratio_linear), 3 * kTolerance);
    EXPECT_NEAR(whole.force_ratio, shells.force_ratio, kTolerance);
  }
}

TEST(Shells, FeelTheForceThatTheStaticSolverFindsOnTheirProfile) {
  const std::vector<std::pair<std::string_view, NamedNumbers>> theories{
      {"hu_sawicki", {{"f_R0", 1e-6}}},
      {"hu_sawicki", {{"f_R0", 1e-5}, {"n", 2}, {"delta_inf", -0.3}}},
      {"chameleon", {{"beta", 1}, {"Lambda", 10}}},
      {"symmetron", {{"beta", 1}, {"a_ssb", 0.5}, {"range", 1}}},
      {"kmouflage", {{"beta", 0.7}, {"K0", 10}, {"R_lagrangian", 2000}}},
      {"ndgp", {{"H0_rc", 0.5}, {"z", 0.2}}},
      {"propto_omega", {{"c_B", 0.8}, {"c_M", 0.3}}}};
  for (const auto& [name, inputs] : theories) {
    SCOPED_TRACE(name);
    const SharedTheory theory = find_theory(name);
    Values point = point_with(*theory, inputs);
    theory->apply(point);
    point.history = std::make_shared<const History>(theory);
    expect_same_force_on_void_and_halo(point);
  }
}

TEST(Shells, DoSoWithPhaedrusTermsAndTheOtherOperatorsAtOnce) {
  for (const NamedNumbers& terms :
       {NamedNumbers{{"kappa_minus", 3e4}, {"kappa_plus", 1e4}},
        NamedNumbers{
            {"kappa_minus", 2e4}, {"kappa_V", 0.05}, {"kappa_K", 1e4}, {"M2", 1e4}, {"M_nl2", 1e8}}}) {
    std::vector<Values> rows(12, point_with(*given_coefficients(), terms));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double a = std::pow(1e-3, static_cast<double>(rows.size() - 1 - i) / 11);
      FieldEquation& e = rows[i].equation;
      rows[i].cosmology.z = 1 / a - 1;
      std::tie(e.E, e.Omega_m, e.alpha_B, e.alpha_M, e.Gamma) =
          std::tuple(std::pow(a, -1.5), 1, -0.2, 0.2, 0.5);
    }
    Values point = rows.back();
    point.history = std::make_shared<const History>(rows);
    expect_same_force_on_void_and_halo(point);
  }
}

}  // namespace
}  // namespace screenmap::testing
