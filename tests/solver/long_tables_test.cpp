/// A long table is smoothed where that is shown to do no harm, and its results are still those of its rows.

#include "physics/body/smoothed_table.hpp"
#include "support/objects.hpp"

namespace screenmap::testing {
namespace {

/// ∫₀ˣ s y² dy of a table, by Simpson's rule, which is exact between two rows.
double mass_of_rows(const DensityTable& table, double x) {
  double mass = 0;
  for (std::size_t row = 0; row + 1 < table.x.size() && table.x[row] < x; ++row) {
    const double from = table.x[row];
    const double width = table.x[row + 1] - from;
    if (width == 0) continue;
    const double to = std::min(x, from + width);
    const auto shell = [&](double y) {
      return y * y * std::lerp(table.s[row], table.s[row + 1], (y - from) / width);
    };
    mass += (to - from) * (shell(from) + 4 * shell(0.5 * (from + to)) + shell(to)) / 6;
  }
  return mass;
}

Point on_table(const SourceChoice& table, double delta_c, double probe) {
  Point point;
  point.source = table;
  point.alpha_B = 1;
  point.delta_c = delta_c;
  point.probe = probe;
  return point;
}

/// The outputs, and the most elements of any mesh on the way to them.
std::pair<Outputs, int> solve_and_count(const Point& point) {
  Solver solver;
  int most = 0;
  solver.trace_to([&](std::string_view line) {
    if (line.find(" elements") != std::string_view::npos)
      most = std::max(most, std::stoi(std::string(line.substr(line.find(':') + 1))));
  });
  const Outputs outputs = solver.solve(point);
  return {outputs, most};
}

TEST(LongTables, AFewElementsGiveTheVainshteinFormOfTheRows) {
  for (int number = 0; number < kSmoothTables; ++number) {
    for (const double x : {0.05, 0.7, 1.1, 5.0}) {
      const Point point = on_table(smooth_table(number), 5, x);
      const auto [outputs, elements] = solve_and_count(point);
      const double chi = 1.2 * 5 * 3 * mass_of_rows(*point.source.table, x) / (x * x * x);
      EXPECT_TRUE(agrees(outputs.force_ratio, 1 / (std::sqrt(1 + chi) + 1), 3e-6)) << number << " at " << x;
      EXPECT_LT(elements, 100) << number << " at " << x;
    }
  }
}

TEST(LongTables, AVoidFoldsWhereItsMeanContrastDoes) {
  const auto [outputs, elements] = solve_and_count(on_table(smooth_table(2), -1, 2));
  EXPECT_TRUE(agrees(outputs.delta_crit, -1 / 1.2, 1e-4));
  EXPECT_LT(elements, 100);
}

/// Far from a row, in Compton lengths, q′ = s′/m² with the slope of that stretch, and not that of the smooth
/// curve.
TEST(LongTables, AHeavyFieldFollowsEachRow) {
  constexpr double kMass2 = 1e10;
  const SourceChoice bell = smooth_table(0);
  const std::vector<double>& x = bell.table->x;
  const std::vector<double>& s = bell.table->s;
  const Point point =
      with_groups(on_table(bell, 50, std::lerp(x[50], x[51], 0.2)), {.potential = {.m2 = kMass2}});
  const double slope = (s[51] - s[50]) / (x[51] - x[50]);
  const double flux = -point.probe * point.probe * slope / kMass2;
  EXPECT_TRUE(
      agrees(screening(solve_and_count(point).first), flux / mass_of_rows(*bell.table, point.probe), 1e-5));
}

TEST(LongTables, NoisyRowsAreNotSmoothed) {
  DensityTable table = *smooth_table(0).table;
  EXPECT_TRUE(SmoothedTable::of(table.x, table.s, 1e-6).has_value());
  Dice dice(3);
  for (double& s : table.s) s += dice.uniform(-0.01, 0.01);
  EXPECT_FALSE(SmoothedTable::of(table.x, table.s, 1e-6).has_value());
}

/// The finer solve of the audit is too fine for a table to be smoothed.
TEST(LongTables, SmoothingMovesNoOutputByMoreThanPromised) {
  CrossCheck cross_check;
  Dice dice(4);
  for (int trial = 0; trial < 12; ++trial) {
    const Point point = on_table(smooth_table(trial % kSmoothTables), 0.3, dice.uniform(0.1, 2.5));
    const Groups groups{
        .d = dice.uniform(0, 1), .f = dice.uniform(0, 1), .potential = {.m2 = dice.decades(-2, 3)}};
    EXPECT_TRUE(keeps_its_promises(cross_check, with_groups(point, groups))) << trial;
  }
}

}  // namespace
}  // namespace screenmap::testing
