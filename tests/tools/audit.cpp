/// Cross-checks seeded random points for scripts/audit. It prints each breach of a promise, and then a tally.
///
///     audit COUNT SEED edged|voids|tables TOLERANCE

#include <fmt/format.h>

#include <map>

#include "support/cross_check.hpp"
#include "support/random_points.hpp"

int main(int argc, char** argv) try {
  using namespace screenmap;
  const std::vector<std::string> words(argv, argv + argc);
  auto [count, dice, sources] = testing::draw_named(words);
  testing::CrossCheck cross_check(std::stod(words.at(4)));

  std::map<std::string, std::uint64_t> tally;
  for (std::uint64_t index = 0; index < count; ++index) {
    const Point point = testing::random_point(dice, sources);
    const std::vector<testing::Breach> breaches = cross_check.check(point);
    const std::string status(word(cross_check.status()));
    ++tally[status];
    if (breaches.empty()) continue;

    ++tally[status + " with a breach"];
    const Scaled scaled = classify(point).scaled.value();
    const Groups& g = scaled.groups;
    const double a = scaled.amplitude;
    const Shape shape = Shape::of(point);
    fmt::print("{}: d {:.6g} e {:.6g} f {:.6g} k {:.6g} m2 {:.6g} c {:.6g} {} {:.3g} {:.4g}", index, g.d * a,
               g.e * a, g.f * a, g.k * a * a, g.potential.m2, g.potential.c * a, point.source.name(),
               shape.epsilon, shape.concentration + shape.hsw_scale);
    for (const auto& [what, excess] : breaches) fmt::print("; {} {:.2g}x", what, excess);
    fmt::print("\n");
    std::fflush(stdout);
  }
  for (const auto& [what, points] : tally) fmt::print("{:>9} {}\n", points, what);
  return 0;
} catch (const std::exception&) {
  std::fputs("usage: audit COUNT SEED edged|voids|tables TOLERANCE\n", stderr);
  return 2;
}
