#include "physics/body/vacuum_chamber.hpp"

#include <gtest/gtest.h>

#include <numbers>
#include <random>

#include "physics/constants.hpp"
#include "physics/theory/definition.hpp"
#include "predict/predictor.hpp"
#include "support/cases.hpp"

namespace screenmap::testing {
namespace {

using Constants = std::map<std::string, double>;

Outputs in_chamber(const std::string& name, const Constants& constants, double tolerance = 1e-6) {
  const SharedTheory theory = find_theory(name);
  Values point(*theory);
  for (const auto& [input, value] : constants) point[*theory->schema().find(input)] = value;
  theory->apply(point);
  put_in_vacuum_chamber(point);
  return Predictor({.tolerance = tolerance}).solve(point);
}

/// ħc in eV m.
constexpr double kHbarC = 1.973269804e-7;

/// From V = (ρ/M² − μ²) φ²/2 + λφ⁴/4, in eV.
Constants laboratory_symmetron(double mu, double M, double lambda) {
  return {{"beta", mu * ev::kPlanckMass / (std::sqrt(lambda) * M * M)},
          {"a_ssb", std::cbrt(8.0959e-11 * 0.3 * 0.49 / std::pow(mu * M, 2))},
          {"range", kHbarC / (std::numbers::sqrt2 * mu) * 0.7 / si::kMegaparsec}};
}

/// The cases come from an independent code, of finite volumes in the logarithm of each theory's own field.
TEST(VacuumChamber, AgreesWithTheReference) {
  const std::vector<Case> cases = read_cases("chamber_cases.csv");
  ASSERT_GT(cases.size(), 20);
  for (const Case& row : cases) {
    Constants constants;
    for (const char* name : {"f_R0", "n", "beta", "Lambda", "a_ssb", "range"}) {
      if (row.cells.contains(name)) constants[name] = row.number(name);
    }
    const Outputs outputs = in_chamber(row.text("theory"), constants);
    SCOPED_TRACE(::testing::PrintToString(row.cells));
    EXPECT_NEAR(outputs.force_ratio * chamber_newtonian_pull() / row.number("acceleration"), 1, 2e-5);
    EXPECT_NEAR(outputs.field_probe / row.number("field_probe"), 1, 2e-5);
  }
}

TEST(VacuumChamber, UnscreenedFieldsPullWithTheirLinearForce) {
  EXPECT_NEAR(in_chamber("chameleon", {{"beta", 1e-4}, {"Lambda", 1e6}}).force_ratio / 2e-8, 1, 1e-6);
  EXPECT_NEAR(in_chamber("symmetron", {{"beta", 3}, {"a_ssb", 1e-20}, {"range", 1e-15}}).force_ratio, 18,
              2e-5);
}

TEST(VacuumChamber, HeavyChameleonSitsAtTheMinimumOfTheGas) {
  const double gas = 6.6e-17 / 1.87834e-29 * 3 * std::pow(ev::kHubbleEnergy * ev::kPlanckMass, 2);
  const double field = std::sqrt(1e-30 / (1e18 * gas * ev::kPlanckMass));
  EXPECT_NEAR(in_chamber("chameleon", {{"beta", 1e18}, {"Lambda", 1e-6}}).field_probe / field, 1, 1e-5);
}

TEST(VacuumChamber, SymmetryBreaksOnceHalfAWaveFitsBetweenOpaqueWalls) {
  const double threshold = std::numbers::pi * kHbarC / 40.5e-3;
  const auto at = [&](double share) {
    return in_chamber("symmetron", laboratory_symmetron(share * threshold, 3e8, 1e-3));
  };
  EXPECT_EQ(at(0.999).status, Status::solved);
  EXPECT_EQ(at(0.999).force_ratio, 0);
  EXPECT_GT(at(1.001).force_ratio, 0);
  // The square of the field grows in proportion from there.
  const auto square = [&](double share) { return std::pow(at(share).field_probe, 2); };
  EXPECT_NEAR((square(1.0003) - square(1.0002)) / (square(1.0002) - square(1.0001)), 1, 1e-3);
}

TEST(VacuumChamber, RandomTheoriesAreSolvedToTheirTolerance) {
  std::mt19937_64 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, std::generate_canonical<double, 53>(random));
  };
  for (int i = 0; i < 15; ++i) {
    for (const auto& [name, constants] : std::map<std::string, Constants>{
             {"chameleon",
              {{"n", between(0.5, 6)}, {"beta", between(1e-4, 1e18)}, {"Lambda", between(1e-6, 1e6)}}},
             {"hu_sawicki", {{"n", between(0.5, 3)}, {"f_R0", between(1e-12, 0.1)}}},
             {"symmetron", laboratory_symmetron(between(1e-5, 3e-4), between(1e5, 1e15), 1e-3)}}) {
      SCOPED_TRACE(name + ::testing::PrintToString(constants));
      const Outputs outputs = in_chamber(name, constants);
      const Outputs finer = in_chamber(name, constants, 1e-8);
      ASSERT_EQ(outputs.status, Status::solved);
      EXPECT_NEAR(outputs.field_probe, finer.field_probe, 3e-6 * finer.field_probe);
    }
  }
}

}  // namespace
}  // namespace screenmap::testing
