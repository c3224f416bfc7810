#include "solver/model/inverse.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>

namespace screenmap {
namespace {

/// The search spans e^±this, whose square is still a finite number.
constexpr double kWidestLog = 340;
/// These roots serve estimates, and a limit is approached no closer than their precision.
constexpr double kRootPrecision = 1e-12;
/// Enough for bisection alone to reach that precision.
constexpr std::uintmax_t kMostRootSteps = 100;

}  // namespace

double invert_rising(const std::function<double(double)>& function, double target, double limit) {
  // Bounded, so that an overflow is only a value above the target. For a power law it is tanh of a straight
  // line.
  const auto excess = [&](double log_argument) {
    const double ratio = function(std::exp(log_argument)) / target;
    return std::isfinite(ratio) ? (ratio - 1) / (std::abs(ratio) + 1) : 1;
  };
  double low = -kWidestLog;
  double high = std::min(kWidestLog, std::log(limit) - kRootPrecision);
  if (excess(high) < 0) return limit;
  if (excess(low) >= 0) return 0;
  while (high - low > 1) (excess(0.5 * (low + high)) < 0 ? low : high) = 0.5 * (low + high);
  std::uintmax_t steps = kMostRootSteps;
  const auto is_narrow = [](double a, double b) { return b - a < kRootPrecision; };
  return std::exp(boost::math::tools::toms748_solve(excess, low, high, is_narrow, steps).first);
}

}  // namespace screenmap
