/// Times seeded random points for scripts/benchmark. It prints the slowest, each as its CPU seconds, its
/// status and its inputs, and then the mean.
///
///     slowest COUNT SEED KIND LISTED

#include <fmt/format.h>

#include <ctime>
#include <map>

#include "screenmap/solver/solver.hpp"
#include "support/random_theories.hpp"

int main(int argc, char** argv) try {
  using namespace screenmap;

  const std::vector<std::string> words(argv, argv + argc);
  testing::Draw draw(words);
  const std::size_t listed = std::stoul(words.at(4));
  Solver solver(Settings{});

  std::multimap<double, std::string, std::greater<>> slowest;
  double total = 0;
  for (std::uint64_t index = 0; index < draw.count(); ++index) {
    const Point point = draw.next();
    const std::clock_t start = std::clock();
    const Status status = solver.solve(point).status;
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    total += seconds;
    if (slowest.size() == listed && (listed == 0 || seconds < slowest.rbegin()->first)) continue;
    slowest.emplace(seconds, fmt::format("{} {}", word(status), draw.arguments(point)));
    if (slowest.size() > listed) slowest.erase(std::prev(slowest.end()));
  }
  for (const auto& [seconds, point] : slowest) fmt::print("{:.4g} {}\n", seconds, point);
  fmt::print("{:.4g} mean\n", total / static_cast<double>(draw.count()));
  return 0;
} catch (const std::exception&) {
  std::fputs("usage: slowest COUNT SEED KIND LISTED\n", stderr);
  return 2;
}
