#pragma once

/// Random points of f(R) and of the chameleon, solved in full and cut off at second order.

#include "physics/theory/truncation.hpp"
#include "screenmap/solver/solver.hpp"
#include "support/random_theories.hpp"

namespace screenmap::testing {

struct TruncationTrial {
  double truncation;
  bool is_flagged;
  double error;  ///< of the force, relative; infinite if the truncated equation has no solution
  double probe;
  std::string arguments;
};

inline std::vector<TruncationTrial> truncation_trials(int count, int seed) {
  // The exact force is known only to this share of its peak, or of the unscreened force.
  constexpr double kFloor = 1e-11;
  std::vector<TruncationTrial> trials;
  Solver solver;
  for (const std::string name : {"hu_sawicki", "chameleon"}) {
    Draw draw({"", std::to_string(count / 2), std::to_string(seed), name});
    for (std::uint64_t i = 0; i < draw.count(); ++i) {
      const Point point = draw.next();
      Point cut = point;
      cut.theory = nullptr;
      cut.potential_power = kQuadraticPower;
      cut.max_truncation = kTheoryTruncation;
      const Outputs exact = solver.solve(point);
      const Outputs truncated = solver.solve(cut);
      if (exact.status != Status::solved || truncated.status == Status::failed) continue;
      const double floor =
          kFloor * exact.force_ratio_linear * exact.charge_ratio / std::min(1.0, std::pow(point.probe, 3));
      const double error =
          std::abs(truncated.force_ratio - exact.force_ratio) / (std::abs(exact.force_ratio) + floor);
      trials.push_back({truncated.truncation, truncated.caveats > 0 && (truncated.caveats & kTruncated) != 0,
                        std::isnan(error) ? kInfinity : error, point.probe, draw.arguments(point)});
    }
  }
  return trials;
}

}  // namespace screenmap::testing
