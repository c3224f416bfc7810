/// Prints a table of seeded random points for scripts/stress, and writes the density tables that it names.
///
///     stress_table COUNT SEED edged|voids|tables

#include <fmt/format.h>
#include <fmt/os.h>

#include <array>
#include <string>
#include <vector>

#include "support/random_points.hpp"

int main(int argc, char** argv) try {
  using namespace screenmap;
  const std::vector<std::string> words(argv, argv + argc);
  auto [count, dice, sources] = testing::draw_named(words);
  for (int number = 0; sources == testing::Sources::tables && number < testing::kRandomTables; ++number) {
    const DensityTable& table = *testing::random_table(number).table;
    auto file = fmt::output_file(table.name);
    file.print("x,s\n");
    for (std::size_t row = 0; row < table.x.size(); ++row) file.print("{},{}\n", table.x[row], table.s[row]);
  }
  fmt::print(
      "source,alpha_B,alpha_M,Gamma,kappa_minus,kappa_plus,kappa_K,M2,M_nl2,delta_c,R,epsilon,concentration,"
      "hsw_scale\n");
  for (std::uint64_t row = 0; row < count; ++row) {
    const Point p = testing::random_point(dice, sources);
    fmt::print("{},{}\n", p.source.name(),
               fmt::join(std::array{p.alpha_B, p.alpha_M, p.Gamma, p.kappa_minus, p.kappa_plus, p.kappa_K,
                                    p.M2, p.M_nl2, p.delta_c, p.R, p.epsilon, p.concentration, p.hsw_scale},
                         ","));
  }
  return 0;
} catch (const std::exception&) {
  std::fputs("usage: stress_table COUNT SEED edged|voids|tables\n", stderr);
  return 2;
}
