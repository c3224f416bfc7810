/// For scripts/audit: holds the force alone against the whole field at seeded random points. It prints each
/// breach of a promise, and then a tally.
///
///     audit_force COUNT SEED KIND TOLERANCE

#include <fmt/format.h>

#include "support/force_check.hpp"
#include "support/random_theories.hpp"

namespace screenmap::testing {
namespace {

/// The arguments of `screenmap solve` for a point that was made from `drawn`.
std::string arguments_of(const Draw& draw, Point drawn, const Values& point) {
  assign(point, drawn);
  const double slope = point.body.halo_slope;
  return draw.arguments(drawn) +
         (parameter("halo_slope").is_default(slope) ? "" : fmt::format(" halo_slope={}", slope));
}

void audit(const std::vector<std::string>& words) {
  Draw draw(words);
  Dice dice(std::stoull(words.at(2)) + 1);
  ForceCheck force_check(std::stod(words.at(4)));
  std::uint64_t solved = 0;
  std::uint64_t fast = 0;
  std::uint64_t breached = 0;
  double worst = 0;
  for (std::uint64_t index = 0; index < draw.count(); ++index) {
    const Point drawn = draw.next();
    const Values point = with_random_probe(drawn, dice);
    const std::vector<Breach> breaches = force_check.check(point);
    solved += force_check.outputs().status == Status::solved ? 1 : 0;
    fast += ForceCheck::was_fast(force_check.outputs()) ? 1 : 0;
    worst = std::max(worst, force_check.error());
    if (breaches.empty()) continue;

    ++breached;
    fmt::print("{}: {}", index, arguments_of(draw, drawn, point));
    for (const auto& [what, excess] : breaches) fmt::print("; {} {:.2g}x", what, excess);
    fmt::print("\n");
    std::fflush(stdout);
  }
  fmt::print("{:>9} solved\n{:>9} without the whole field\n{:>9} with a breach\n", solved, fast, breached);
  fmt::print("The worst force is off by {:.2f} tolerances.\n", worst);
}

}  // namespace
}  // namespace screenmap::testing

int main(int argc, char** argv) try {
  screenmap::testing::audit({argv, argv + argc});
  return 0;
} catch (const std::exception&) {
  std::fputs("usage: audit_force COUNT SEED KIND TOLERANCE\n", stderr);
  return 2;
}
