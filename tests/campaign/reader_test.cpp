#include <algorithm>
#include <cmath>
#include <set>
#include <utility>
#include <vector>

#include "campaign/files.hpp"
#include "formats/text/document.hpp"

namespace screenmap {
namespace {

using CampaignFile = testing_files::InputFiles;
using testing_files::utf16;

TEST_F(CampaignFile, AxesRunAsParametersThenTablesWithTheFirstSlowest) {
  const Campaign campaign = read(
      "tables: [[{name: a, R: 2}, {name: b, probe: 3}]]\n"
      "parameters: {alpha_B: [1, 2], alpha_M: {same_as: alpha_B, times: -3},\n"
      "  delta_c: {from: 1, to: 100, count: 3, scale: log}}");
  ASSERT_EQ(campaign.size(), 12U);
  const Values point = campaign.point(6 + 2 + 1);
  EXPECT_EQ(point.equation.alpha_B, 2);
  EXPECT_EQ(point.equation.alpha_M, -6);
  EXPECT_EQ(point.body.delta_c, 10);
  EXPECT_EQ(point.body.probe, 3);
  EXPECT_EQ(point.body.R, 1) << "a row that leaves an input out takes its default";
}

TEST_F(CampaignFile, SameAsFollowsATableThroughAChain) {
  const Campaign campaign = read(
      "parameters: {kappa_K: {same_as: kappa_plus, times: 2}, kappa_plus: {same_as: kappa_minus, times: 3}}\n"
      "tables: [[{kappa_minus: 5, delta_c: 1}]]");
  EXPECT_EQ(campaign.point(0).equation.kappa_K, 30);
}

TEST_F(CampaignFile, SobolPointsFillEveryStratumOnce) {
  const Campaign campaign = read(
      "parameters: {alpha_B: {from: 0, to: 64}, delta_c: {from: 1, to: 256, scale: log}}\n"
      "sobol: {count: 64, seed: 3}");
  std::set<int> linear;
  std::set<int> logarithmic;
  for (std::uint64_t i = 0; i < campaign.size(); ++i) {
    linear.insert(static_cast<int>(campaign.point(i).equation.alpha_B));
    logarithmic.insert(static_cast<int>(8 * std::log2(campaign.point(i).body.delta_c)));
  }
  EXPECT_EQ(linear.size(), 64U);
  EXPECT_EQ(logarithmic.size(), 64U);
}

TEST_F(CampaignFile, EncodingsAndSpellingsGiveTheSamePoints) {
  const std::string clean = "parameters:\n  alpha_B: -1e-5\n  delta_c: {from: 1, to: 10, count: 10}\n";
  const std::string merged = "delta_c: {<<: [{from: 1}, {to: 10}], count: 10}}";
  const std::string range = "delta_c: {from: 1, to: 10, count: 10}}";
  for (const std::string& text : std::vector<std::string>{
           clean,
           "\xEF\xBB\xBF" + clean,
           "\xFF\xFE" + utf16(clean),
           "\xFE\xFF" + utf16(clean, true),
           utf16(clean),
           "# caf\xE9\n" + clean,
           "# caf\xE9\nparameters: {alpha_B: \u22121e\u22125, " + range,
           "---\n" + clean + "...\n",
           clean + "---\n",
           "parameters:\r\n  alpha_B: -1e-5\r\n  delta_c: {from: 1, to: 10, count: 10}\r\n",
           "parameters:\r  alpha_B: -1e-5\r  delta_c: {from: 1, to: 10, count: 10}\r",
           "parameters:\n\u00A0\u00A0alpha_B:\u00A0-1e-5\n  delta_c: {from: 1, to: 10, count: 10}",
           "parameters: {alpha_B: -1e-5, delta_c: {from: 1, to: 10, count: 1e1}}",
           "parameters: {alpha_B: -1e-5, delta_c: {from: +1., to: 1_0, count: 010}}",
           "parameters: {alpha_B: -1d-5, " + range,
           "parameters: {alpha_B: -1.0D-05, " + range,
           "parameters: {alpha_B: \u22121e\u22125, " + range,
           "parameters: {alpha_B: '-1e-5', delta_c: {from: \"1\", to: 10, count: '10'}}",
           "parameters: {alpha_B: -1e-5, delta_c: {from: 1, to: &ten 10, count: *ten}}",
           "parameters: {<<: {alpha_B: 7}, alpha_B: -1e-5, " + merged}) {
    SCOPED_TRACE(text);
    const Campaign campaign = read(text);
    ASSERT_EQ(campaign.size(), 10U);
    EXPECT_EQ(campaign.point(3).equation.alpha_B, -1e-5);
    EXPECT_DOUBLE_EQ(campaign.point(3).body.delta_c, 4);
  }
}

TEST_F(CampaignFile, EachMistakeIsNamedWithItsPlace) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"parameters:\n  delta_c: 1\n  delta_c: 2", ":3:3: duplicate key 'delta_c', first set on line 2"},
           {"parameters:\n\tdelta_c: 1", ":2:1: the line is indented with a tab"},
           {"parameters: {delta_c: 1}\n---\nprofiles: false", ":3:1: a second YAML document"},
           {"parameters:\n  alpha_b: 1", ":2:3: unknown parameter 'alpha_b'. Did you mean 'alpha_B'?"},
           {"paramters: {delta_c: 1}", "Did you mean 'parameters'?"},
           {"parameters: {delta_c: {from: 1, to: 2, cuont: 3}}", "Did you mean 'count'?"},
           {"parameters: {delta_c: 1, source: nwf}", "top_hat, nfw, hsw"},
           {"parameters: {delta_c: .nan}", ":1:23: delta_c is NaN"},
           {"parameters: {delta_c: [1, NaN]}", "delta_c is NaN"},
           {"parameters: {delta_c: 1, Gamma: 1e999}", "Gamma"},
           {"parameters:\n  delta_c: 1,5", "'1,5', which is not a number"},
           {"parameters: {delta_c: {from: -1, to: 1, count: 3, scale: log}}", "through zero"},
           {"parameters: {delta_c: {from: 0, to: 1, count: 3, scale: log}}", "through zero"},
           {"parameters: {delta_c: []}", "the axis delta_c is empty"},
           {"parameters: {delta_c: {from: 1, to: 2, count: 0}}", "the axis delta_c is empty"},
           {"parameters: {delta_c: {from: 1, to: 2, count: 2.5}}", "whole number"},
           {"parameters: {delta_c: {from: 1, to: 2}}", "has no count"},
           {"parameters: {delta_c: {from: -1.4, to: 2, count: 3}}", "delta_c >= -1"},
           {"parameters: {delta_c: 1, M2: {same_as: R}, R: {same_as: M2}}", "cycle, M2 -> R -> M2"},
           {"parameters: {delta_c: {same_as: delta_c}}", "cycle"},
           {"parameters: {delta_c: 1}\ntables: [[{delta_c: 2}]]", "delta_c is set twice"},
           {"parameters: {delta_c: 1, c_B: 1}", "no effect without a theory"},
           {"parameters: {delta_c: 1}\nsolver: {tolerance: 1}", "tolerance is 1"},
           {"parameters: {delta_c: 1}\ntables: [absent.csv]", "cannot open"},
           {"parameters: {R: 1}", "delta_c is not set"},
           {"delta_c: 1", "indent it under 'parameters:'"},
           {"parameters: {delta_c: [1, 2}", "not valid YAML"},
           {",", "not valid YAML"},
           {"parameters: &all {delta_c: *all}", "inside its own anchor"},
           {"parameters: {delta_c: np.float64(2.0)}", "NumPy scalar with float()"},
           {"parameters:\n  R: !!python/object/apply:numpy._core.multiarray._reconstruct",
            ":2:6: this is a NumPy array"},
           {"parameters: {delta_c: 1, weight: 2}", "rows of a chain or a table"},
           {"parameters: {delta_c: 1, h: 70}", "keep 0 < h < 10"},
           {"# nothing\n", "the campaign is empty"},
           {std::string("\x89HDF\r\n\0\0", 8), "not a text file"}}) {
    expect_refusal(text, cause);
  }
}

TEST_F(CampaignFile, AVastGridIsNeverExpanded) {
  const Campaign campaign =
      read("parameters: {R: {from: 1, to: 2, count: 1e5}, delta_c: {from: 1, to: 3, count: 1e6}}");
  ASSERT_EQ(campaign.size(), 100'000'000'000U);
  EXPECT_EQ(campaign.point(campaign.size() - 1).body.delta_c, 3);
}

TEST_F(CampaignFile, EachLimitIsRefusedWithItsValue) {
  expect_refusal("parameters: {R: {from: 1, to: 2, count: 1e11}, delta_c: {from: 1, to: 3, count: 1e11}}",
                 "over 1e+11 points");
  expect_refusal("parameters: {delta_c: 1}\nprofiles: {from: 1, to: 2, count: 1e9}", "over 10000 values");
  expect_refusal(std::string(kMostDocumentBytes + 1, '#'), "limit of 16 MB");
  expect_refusal("parameters: " + std::string(100, '[') + std::string(100, ']'), "over 32 deep");
  expect_refusal("parameters: " + std::string(100'000, '['), "over 32 deep");

  std::string doubling = "a0: &a0 [1, 1]\n";
  for (int i = 1; i < 60; ++i) {
    const std::string last = "*a" + std::to_string(i - 1);
    doubling.append("a" + std::to_string(i)).append(": &a" + std::to_string(i));
    doubling.append(" [" + last).append(", " + last).append("]\n");
  }
  expect_refusal(doubling, "over 5000000 values");
}

}  // namespace
}  // namespace screenmap
