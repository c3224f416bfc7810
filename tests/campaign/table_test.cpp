#include <utility>
#include <vector>

#include "campaign/files.hpp"

namespace screenmap {
namespace {

using TableFile = testing_files::InputFiles;
using testing_files::utf16;
using Mistakes = std::vector<std::pair<std::string, std::string>>;

constexpr const char* kWithPoints = "tables: [my table.csv]";
constexpr const char* kWithDensity = "parameters: {delta_c: 1, source: my table.csv}";

TEST_F(TableFile, PointsReadTheSameHoweverTheyWereSaved) {
  const std::string clean = "alpha_B,delta_c\n-0.5,200\n1.25,1e-5\n";
  for (const std::string& text : std::vector<std::string>{
           clean, "\xEF\xBB\xBF" + clean, "\xFF\xFE" + utf16(clean), "# caf\xE9\n" + clean,
           "# \xC2\xEE\xE9\xE4\n" + clean, "Theories, with delta_c from \"the paper\n\n" + clean,
           "alpha_B,delta_c\r\n-0.5,200\r\n1.25,1e-5", "alpha_B\tdelta_c\n-0.5\t200\n1.25\t1e-5\n",
           "  alpha_B   delta_c\n  -0.5  200 # first\n  1.25  1e-5\n",
           "alpha_B , delta_c\n-0.5 , 200\n1.25 , 1e-5\n", "alpha_B;delta_c\n-0,5;200\n1,25;1,0E-05\n",
           "sep=;\nalpha_B;delta_c;;\n-0,5;200;;\n;;;\n1,25;1e-5;;\n",
           "# alpha_B delta_c\n-5.0e-01 2.0e+02\n1.25e+00 1.0e-05\n",
           "\nalpha_B,delta_c\n\n-0.5,200\n,\n# a note\n1.25,1e-5\n\n",
           ",alpha_B,delta_c\n0,-0.5,200\n1,1.25,1e-5\n",
           ",Unnamed: 0,alpha_B,delta_c\n0,0,-0.5,200\n1,1,1.25,1e-5\n",
           "DELTA_C,Alpha_b\n200,-0.5\n1e-5,1.25\n",
           "\"alpha_B\",\"delta_c\"\n\"\u22120.5\",\"200\"\n\"1.25\",\"1d-5\"\n"}) {
    SCOPED_TRACE(text);
    write("my table.csv", text);
    const Campaign campaign = read(kWithPoints);
    ASSERT_EQ(campaign.size(), 2U);
    EXPECT_EQ(campaign.point(0).equation.alpha_B, -0.5);
    EXPECT_EQ(campaign.point(0).body.delta_c, 200);
    EXPECT_EQ(campaign.point(1).equation.alpha_B, 1.25);
    EXPECT_EQ(campaign.point(1).body.delta_c, 1e-5);
  }
}

TEST_F(TableFile, LabelsKeepTheirText) {
  write("my table.csv", "name,delta_c\n=1+1,1\n\"a, \"\"b\"\"\",2\n$x$,3\n007,4\nG\xF6ttingen,5\n");
  EXPECT_EQ(read(kWithPoints).axes.at(0).labels.at(0).values,
            (std::vector<std::string>{"=1+1", "a, \"b\"", "$x$", "007", "G\u00F6ttingen"}));
}

TEST_F(TableFile, EachMistakeAmongPointsIsNamedWithItsLine) {
  for (const auto& [text, cause] :
       Mistakes{{"R,delta_c\n1,2\n\n3\n", "table.csv:4: the row is short"},
                {"R,delta_c\n1,2,5\n", "table.csv:2: the row has 3 cells"},
                {"Gama,delta_c\n1,2\n", "unknown column 'Gama'. Did you mean 'Gamma'?"},
                {"delta_c,Delta_c\n1,2\n", "stands twice"},
                {"R,delta_c\n1,nan\n", "NaN"},
                {"R,delta_c\n1,#N/A\n", "not a number"},
                {"R,delta_c\n1,2\n1,\n", "table.csv:3: this row has no delta_c"},
                {"R,delta_c\n1,\"1,000\"\n", "a decimal or a thousand"},
                {"R;delta_c\n1,5;1.000\n", "a decimal or a thousand"},
                {"name,delta_c\n\"open,1\n", "never closed"},
                {"name,delta_c\n" + std::string(257, 'a') + ",1\n", "over 256 bytes"},
                {"name,delta_c\na,1\nb,2\nTotal,3\n", "the totals of the others"},
                {"name,delta_c\n\xC2\xEE\xE9\xE4,1\n", "save the file as UTF-8"},
                {"R,delta_c\n", "empty axis"},
                {"1,2\n", "no line names the columns"},
                {"", "the table is empty"},
                {std::string("PK\3\4\24\0", 6), "spreadsheet"}}) {
    write("my table.csv", text);
    expect_refusal(kWithPoints, cause);
  }
}

TEST_F(TableFile, DensitiesReadTheSameHoweverTheyWereSaved) {
  for (const std::string& text : std::vector<std::string>{
           "x,s\n0.5,1\n1,-0.25\n2,0\n", "# x s\n5.0e-01 1.0e+00\n1.0e+00 -2.5e-01\n2.0e+00 0.0e+00\n",
           "0.5 1\n1 -0.25\n2 0\n", "# from a simulation\n0.5,1\n1,-0.25\n2,0\n",
           "x,s\n2,0\n1,-0.25\n0.5,1\n", "S\tX\r\n1\t0.5\r\n\u22120.25\t1\r\n0\t2\r\n",
           "A stacked void\nx;s\n0,5;1\n\n1;-0,25\n2;0\n", ",x,s\n0,0.5,1\n1,1,-0.25\n2,2,0\n",
           "s,x,note\n1,0.5,\n-0.25,1,ridge\n0,2,\n", "\xFF\xFE" + utf16("x,s\n0.5,1\n1,-0.25\n2,0\n")}) {
    SCOPED_TRACE(text);
    write("my table.csv", text);
    const auto table = read(kWithDensity).fixed.body.source.table;
    EXPECT_EQ(table->x, (std::vector<double>{0.5, 1, 2}));
    EXPECT_EQ(table->s, (std::vector<double>{1, -0.25, 0}));
  }
}

TEST_F(TableFile, EachMistakeAmongDensitiesIsNamedWithItsLine) {
  for (const auto& [text, cause] :
       Mistakes{{"x,s\n1,1\n3,1\n2,0\n", "table.csv:4: x = 2 is out of order"},
                {"x,s\n1,1\n1,0\n1,2\n", "table.csv:4: x = 1 is out of order, or stands a third time"},
                {"r,delta,error\nkpc,-,-\n1,1,1\n", "table.csv:2: r is 'kpc'"},
                {"x,s\n1,nan\n", "s is NaN"},
                {"x,s\n-1,1\n", "x is -1"},
                {"x,s\n#DIV/0!,1\n2,0\n", "table.csv:2: x is '#DIV/0!'"},
                {"x,s\n1,1\n2\n", "table.csv:3: the row is short"},
                {"x,s,delta\n1,1,1\n", "more than one is called delta, rho or s"},
                {"radius,shape\n1,1\n2,0\n", "choose the columns"},
                {"0.3 1O\n1 0\n", "table.csv:1: column 2 is '1O'"},
                {"x s\n1 0.5-100\n", "not a number"},
                {"r [arcmin],delta\n1,1\n", "not a known unit of length"},
                {"r [kg],delta\n1,1\n", "not a unit of length"},
                {"x [Mpc/h],s\n1,1\n", "choose the column as r"},
                {"r,delta [%]\n1,1\n", "delta is a pure number"},
                {"# x s\n1 1\n# s x\n2 2\n", "table.csv:3: this is a second header"},
                {"r,rho\n1,1\n2,0\n", "rho has no unit"},
                {"x,s\n1,0\n", "zero in every row"}}) {
    write("my table.csv", text);
    expect_refusal(kWithDensity, cause);
  }
}

TEST_F(TableFile, NoLineOfDataOrOfNamesIsPassedOverInSilence) {
  const std::string with_points = "{tables: [my table.csv], parameters: {delta_c: 1}}";
  for (const auto& [text, cause] : Mistakes{
           {"a,0.3\nname,alpha_B\nb,0.4\n", "table.csv:1: 'a,0.3' holds numbers"},
           {"name,alpha_B\n#1,0.3\nb,0.4\n", "table.csv:2: the line is a comment, but looks like a row"},
           {"# alpha_B Gamma\n# alpha_M Gama\n1 2\n", "table.csv:2: this line could name the columns too"},
           {"name,label_note\na,b\n", "sets no input"}}) {
    write("my table.csv", text);
    expect_warning(with_points, cause);
  }
  for (const auto& [text, cause] :
       Mistakes{{"2\n0.5 1\n1 0\n", "table.csv:1: '2' holds numbers"},
                {"# delta against r\n0.5 1\n1 0\n", "taken as x, s"},
                {"# r s\n0.5 1\n1 0\n", "r is read in Mpc/h"},
                {"x s\n1 1\n1 0.8\n2 0.5\n2 0.3\n", "every radius stands twice"}}) {
    write("my table.csv", text);
    expect_warning(kWithDensity, cause);
  }
  for (const auto& [text, cause] :
       Mistakes{{"# radii in kpc\n# r delta\n1 -0.5\n", "names another unit"},
                {"r Delta\n1 -0.5\n", "the mean contrast inside r"},
                {"r delta\n1 -0.5\n2 -1.1\n", "table.csv:3: delta is -1.1, so the density is negative"},
                {"r rho[g/cm3]\n1 5\n", "rho has a unit but r has none"},
                {"r[Mpc] rho[Msun/Mpc3]\n20 1e10\n", "added to the cosmic mean"}}) {
    write("my table.csv", text);
    expect_warning("parameters: {source: my table.csv}", cause);
  }
}

TEST_F(TableFile, AHeaderThatNumpyWroteMayHaveASeparatorOfItsOwn) {
  for (const char* text : {"# R, delta_c\n2 300\n", "# R delta_c\n2,300\n", "#\tR\tdelta_c\n2\t300\n"}) {
    write("my table.csv", text);
    EXPECT_EQ(read(kWithPoints).point(0).body.R, 2) << text;
    EXPECT_EQ(read(kWithPoints).point(0).body.delta_c, 300) << text;
  }
}

TEST_F(TableFile, AHeaderThatStandsAgainLosesNoRows) {
  write("my table.csv", "# name delta_c\na 1\n# name delta_c\nb 2\n");
  EXPECT_EQ(read(kWithPoints).axes.at(0).columns.at(0).values, (std::vector<double>{1, 2}));
}

TEST_F(TableFile, AMillionRowsAreRead) {
  std::string rows;
  for (int i = 1; i <= 1'000'000; ++i) rows.append(std::to_string(i)).append(",0.5\n");
  write("my table.csv", "R,delta_c\n" + rows);
  const Campaign campaign = read(kWithPoints);
  ASSERT_EQ(campaign.size(), 1'000'000U);
  EXPECT_EQ(campaign.point(999'999).body.R, 1e6);
  // A profile of so many rows is refused where there is not the memory to solve it, so these are ten.
  std::string stacks = "x,s,stack\n";
  for (int i = 0; i < 1'000'000; ++i)
    stacks += std::to_string(i + 1) + ",0.5," + std::to_string(i / 100'000) + "\n";
  write("my table.csv", stacks);
  const Campaign profiles = read("parameters: {delta_c: 1, source: {file: my table.csv, each: stack}}");
  ASSERT_EQ(profiles.size(), 10U);
  EXPECT_EQ(profiles.point(9).body.source.table->x.size(), 100'000U);
}

TEST_F(TableFile, AnOversizedFileIsRefusedUnread) {
  std::filesystem::resize_file(write("my table.csv", "x,s\n"), (1U << 30) + 1);
  expect_refusal(kWithPoints, "limit of 1024 MB");
}

}  // namespace
}  // namespace screenmap
