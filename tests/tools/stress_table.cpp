/// Prints a table of seeded random points for scripts/stress, and writes the density tables that it names.
///
///     stress_table COUNT SEED KIND

#include <fmt/format.h>
#include <fmt/os.h>

#include <set>
#include <string>
#include <vector>

#include "support/random_theories.hpp"

int main(int argc, char** argv) try {
  using namespace screenmap;
  const std::vector<std::string> words(argv, argv + argc);
  testing::Draw draw(words);
  // A column is given only if some point needs it.
  std::vector<const Input*> columns;
  testing::Draw first_pass(words);
  std::set<const DensityTable*> tables;
  std::vector<bool> is_set(inputs().size());
  for (std::uint64_t row = 0; row < draw.count(); ++row) {
    const Point point = first_pass.next();
    if (point.source.table) tables.insert(point.source.table.get());
    for (std::size_t i = 0; i < is_set.size(); ++i)
      is_set[i] = is_set[i] || !inputs()[i].is_default(point.*inputs()[i].member);
  }
  for (const DensityTable* table : tables) {
    auto file = fmt::output_file(table->name);
    file.print("x,s\n");
    for (std::size_t row = 0; row < table->x.size(); ++row)
      file.print("{},{}\n", table->x[row], table->s[row]);
  }
  fmt::print("source");
  for (std::size_t i = 0; i < is_set.size(); ++i) {
    if (is_set[i] && draw.gives(inputs()[i])) fmt::print(",{}", columns.emplace_back(&inputs()[i])->name);
  }
  for (std::uint64_t row = 0; row < draw.count(); ++row) {
    const Point point = draw.next();
    fmt::print("\n{}", point.source.name());
    for (const Input* input : columns)
      fmt::print(",{}", std::isnan(point.*input->member) ? "" : input->spell(point.*input->member));
  }
  fmt::print("\n");
  return 0;
} catch (const std::exception&) {
  std::fputs("usage: stress_table COUNT SEED edged|voids|tables|smooth|cores|mixtures|THEORY\n", stderr);
  return 2;
}
