/// Mutated files are either read into points that make sense, or refused with an InputError. Any other
/// exception, a crash or a hang is a fault.

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <random>

#include "campaign/files.hpp"
#include "formats/profiles/density_table.hpp"

namespace screenmap {
namespace {

using Fuzz = testing_files::InputFiles;

constexpr int kMutants = 10'000;

std::string mutated(std::string text, std::mt19937& random) {
  static constexpr std::array kPieces{",",     ";",    "\t",   " ",     "\n",       "\r", "\"", "'",
                                      "#",     ":",    "- ",   "[",     "]",        "{",  "}",  "&a ",
                                      "*a",    "<<: ", "? ",   "---\n", "0",        "-",  ".",  "e9",
                                      "1e308", "nan",  ".inf", "\xFF",  "\xE2\x88", "~"};
  for (auto edits = 1 + random() % 3; edits > 0; --edits) {
    const std::size_t at = random() % (text.size() + 1);
    const auto kind = random() % 8;
    if (kind < 3) text.insert(at, kPieces.at(random() % kPieces.size()));
    if (kind == 3 || kind == 4) text.erase(at, 1 + random() % 8);
    if (kind == 5) text.insert(at, text.substr(random() % (text.size() + 1), 20));
    if (kind == 6) text.replace(at, 1, 1, static_cast<char>(random()));
    if (kind == 7) text.resize(at);
  }
  return text;
}

void fuzz(const std::string& sample, const std::function<void(const std::string&)>& read_and_check) {
  std::mt19937 random(static_cast<unsigned>(sample.size()));
  int refused = 0;
  for (int i = 0; i < kMutants; ++i) {
    const std::string text = mutated(sample, random);
    SCOPED_TRACE(text);
    try {
      read_and_check(text);
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, kMutants / 100);
  EXPECT_LT(refused, kMutants - kMutants / 100);
}

void expect_valid_inputs(const Campaign& campaign) {
  ASSERT_GT(campaign.size(), 0U);
  for (const std::uint64_t index : {std::uint64_t{0}, campaign.size() / 2, campaign.size() - 1}) {
    const Values point = campaign.point(index);
    for (const Parameter& input : campaign.schema()) {
      if (input.use != Use::equation && input.is_default(point[input])) continue;
      EXPECT_EQ(objection(input, point[input]), std::nullopt);
    }
  }
}

TEST_F(Fuzz, CampaignsAreReadOrRefused) {
  fuzz(
      "parameters:\n  alpha_B: &a {from: 0.1, to: 2, count: 2, scale: log}\n  Gamma: {<<: *a, count: 3}\n"
      "  alpha_M: {same_as: alpha_B, times: -1}\n  M2: {from: 1, to: 5}\n  source: [nfw, hsw]\n"
      "tables:\n  - - {name: a, delta_c: 200}\n    - {delta_c: -0.5, R: 20}\n"
      "sobol: {count: 2, seed: 1}\nsolver: {tolerance: 1e-6}\nprofiles: [1, 2]\n",
      [](const std::string& text) {
        expect_valid_inputs(parse_campaign(decode(text, {}), "campaign.yaml").campaign);
      });
}

TEST_F(Fuzz, PointTablesAreReadOrRefused) {
  const std::filesystem::path campaign = write("campaign.yaml", "tables: [rows.csv]");
  for (const char* sample : {"Title\n,name,source,delta_c,R\n0,\"a, b\",nfw,200,1.5\n1,c,hsw,-0.8,20\n",
                             "# delta_c R\n200 1.5\n-0.8 20\n"}) {
    fuzz(sample, [&](const std::string& text) {
      std::filesystem::remove(campaign.parent_path() / "rows.csv");
      write("rows.csv", text);
      expect_valid_inputs(read_campaign(campaign).campaign);
    });
  }
}

TEST_F(Fuzz, ChainsAreReadOrRefused) {
  const std::filesystem::path campaign = write("campaign.yaml", "tables: [{chain: run.txt, burn_in: 0.3}]");
  fuzz("# weight minuslogpost delta_c R\n2 10.1 200 1.5\n1 9.7 -0.8 20\n# note\n3 9.9 5 2\n",
       [&](const std::string& text) {
         std::filesystem::remove(campaign.parent_path() / "run.txt");
         write("run.txt", text);
         expect_valid_inputs(read_campaign(campaign).campaign);
       });
}

TEST_F(Fuzz, DensityTablesAreReadOrRefused) {
  for (const char* sample : {"# A void\nx;s\n0,3;1\n0,7;0,6\n1,2;-0,25\n", "2.2 0\n1.2 -0.25\n0.3 1\n",
                             "r [km]  rho [g/cm3]  error\n0 9 1\n3 8 1\n3 4 1\n6 2 1\n"}) {
    fuzz(sample, [](const std::string& text) {
      Notes notes;
      const Stacks stacks = parse_density_tables(decode(text, {}), "density.csv", {"density.csv"}, notes);
      const DensityTable& table = *stacks.sources.at(0).table;
      ASSERT_EQ(table.x.size(), table.s.size());
      EXPECT_GE(table.x.at(0), 0);
      EXPECT_TRUE(std::ranges::is_sorted(table.x));
      EXPECT_TRUE(std::ranges::all_of(table.s, [](double s) { return std::isfinite(s); }));
    });
  }
}

}  // namespace
}  // namespace screenmap
