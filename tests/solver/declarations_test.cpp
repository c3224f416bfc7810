#include <boost/math/quadrature/tanh_sinh.hpp>

#include "physics/body/sizes.hpp"
#include "physics/body/source_definition.hpp"
#include "physics/theory/definition.hpp"
#include "support/haloes.hpp"

namespace screenmap::testing {
namespace {

TEST(SourceDefinitions, DeclareAMassAndACentreThatFitTheirDensity) {
  for (const SourceKind kind : built_in_sources()) {
    const SourceDefinition& source = *definition_of(kind);
    SCOPED_TRACE(source.name);
    const Values point = braided_halo(source.name, kNaN, 5, 1);
    const double input = shape_input(point.body);
    const auto shell = [&](double y) { return y > 1e-50 ? y * y * source.density(y, input) : 0; };
    for (const double y : {1e-4, 0.09, 0.11, 0.99, 1.01, 30.0}) {
      if (source.form == SourceForm::endless && y > 1e-4) break;
      EXPECT_NEAR(boost::math::quadrature::tanh_sinh<double>().integrate(shell, 0.0, y, 1e-13) /
                      source.mass(y, input),
                  1, 1e-11);
    }
    if (source.form == SourceForm::ball) continue;
    const double power = source.central_power(input);
    const double y = std::pow(1e-6, 1 / std::abs(power));
    const double level = power > 0 ? source.density(0, input) : 0;
    EXPECT_NEAR(std::log2((source.density(2 * y, input) - level) / (source.density(y, input) - level)), power,
                1e-4);
    if (source.form != SourceForm::halo) continue;
    EXPECT_NEAR(Source(shape_of(point.body)).density(0.3) * 3 * source.mass(5, input) / 125,
                source.density(1.5, input), 1e-14);
  }
}

TEST(SourceDefinitions, KeepTheNumbersThatResultsFilesHold) {
  for (const auto& [name, number] : {std::pair{"top_hat", 0}, {"nfw", 1}, {"hsw", 2}, {"burkert", -1}})
    EXPECT_EQ(stored_number(braided_halo(name, kNaN, 5, 1).body.source.kind), number);
}

/// The radii in Mpc/h are mass_so.M_to_R(1e14, z, definition) of colossus 1.4.1, for flat ΛCDM with Om0 = 0.3
/// and no relativistic species. Its critical density differs from ours in the last digits of G M☉.
TEST(Sizes, MassesHaveTheRadiiOfColossus) {
  constexpr std::array kMasses{"M200c", "M200m", "M200b", "M500c", "M2500c", "Mvir"};
  const std::map<double, std::array<double, kMasses.size()>> radii{
      {0, {0.754837897, 1.12757805, 1.12757805, 0.556169318, 0.32524979, 0.947440453}},
      {0.5, {0.630923692, 0.751718697, 0.751718697, 0.464868551, 0.271856778, 0.714652167}},
      {2, {0.365616796, 0.375859349, 0.375859349, 0.269388759, 0.157539502, 0.385303418}}};
  const SharedTheory theory = find_theory("ndgp");
  for (const auto& [z, expected] : radii) {
    for (std::size_t i = 0; i < kMasses.size(); ++i) {
      Values point(*theory);
      point.constants[0] = 1;
      point.cosmology.z = z;
      point[parameter(kMasses.at(i))] = 1e14;
      theory->apply(point);
      apply_sizes(point);
      EXPECT_NEAR(point.body.R / expected.at(i), 1, 1e-6) << kMasses.at(i) << " at z = " << z;
      point.body.epsilon = 1e-4;
      EXPECT_NEAR(Predictor().solve(point).mass, 1e14, 1e7);
    }
  }
}

}  // namespace
}  // namespace screenmap::testing
