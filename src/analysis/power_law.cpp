#include "screenmap/analysis/power_law.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "screenmap/physics/scaling.hpp"

namespace screenmap {
namespace {

/// Local exponents that differ by no more than this belong to one law.
constexpr double kSameExponent = 1e-3;
/// The last two must be at least this close for the law to count as settling.
constexpr double kSettling = 0.02;
/// Local exponents are taken over at least this much of ln mu, so that the solver's error does not show in
/// them.
constexpr double kLeastLever = 0.05;

/// Least squares in the logarithms. The error is that of the scatter, with what the solver's error could do.
void regress(std::span<const Screened> points, PowerLaw& law) {
  const auto count = static_cast<double>(points.size());
  double mean_x = 0;
  double mean_y = 0;
  for (const Screened& point : points) {
    mean_x += std::log(point.mu) / count;
    mean_y += std::log(point.r_star) / count;
  }
  const auto sum = [&](const auto& term) {
    double total = 0;
    for (const Screened& point : points)
      total += term(std::log(point.mu) - mean_x, std::log(point.r_star) - mean_y, point.error);
    return total;
  };
  const double spread = sum([](double x, double, double) { return x * x; });
  law.exponent = sum([](double x, double y, double) { return x * y; }) / spread;
  const double scatter =
      sum([&](double x, double y, double) { return std::pow(y - law.exponent * x, 2); }) / (count - 2);
  law.exponent_error =
      std::hypot(std::sqrt(scatter / spread),
                 sum([](double x, double, double error) { return std::abs(x) * error; }) / spread);
  law.prefactor = std::exp(mean_y - law.exponent * mean_x);
  law.points = points.size();
  law.least_mu = points.front().mu;
  law.greatest_mu = points.back().mu;
}

}  // namespace

PowerLaw fit_power_law(std::vector<Screened> points) {
  std::ranges::sort(points, {}, &Screened::mu);
  PowerLaw law;
  if (points.empty()) return law;
  const double lever = std::min(kLeastLever, std::log(points.back().mu / points.front().mu) / 4);
  std::vector<std::size_t> starts;  // where each local exponent begins
  for (std::size_t from = 0, to = 0; to < points.size(); ++to) {
    if (law.mechanisms.empty() || law.mechanisms.back() != points[to].mechanism)
      law.mechanisms.push_back(points[to].mechanism);
    const double run = std::log(points[to].mu / points[from].mu);
    if (!(run > lever)) continue;
    law.local.push_back({points[from].mu * std::exp(run / 2),
                         std::log(points[to].r_star / points[from].r_star) / run, points[to].mechanism});
    starts.push_back(std::exchange(from, to));
  }
  if (law.local.size() < 2) return law;

  // The longest run of local exponents, ending at the greatest mu, that agree.
  std::size_t first = law.local.size() - 2;
  auto [low, high] = std::minmax({law.local[first].exponent, law.local.back().exponent});
  for (; first > 0 &&
         std::max(high, law.local[first - 1].exponent) - std::min(low, law.local[first - 1].exponent) <=
             kSameExponent;
       --first) {
    low = std::min(low, law.local[first - 1].exponent);
    high = std::max(high, law.local[first - 1].exponent);
  }
  if (law.mechanisms.size() > 1 || high - low > kSettling) {
    law.verdict = PowerLaw::Verdict::bent;
    law.least_mu = points.front().mu;
    law.greatest_mu = points.back().mu;
    return law;
  }
  law.verdict =
      first == 0 && high - low <= kSameExponent ? PowerLaw::Verdict::single : PowerLaw::Verdict::asymptotic;
  regress(std::span(points).subspan(starts[first]), law);
  // An exponent that is still drifting is no better known than its drift.
  law.exponent_error =
      std::max(law.exponent_error, (high - low) * (law.verdict == PowerLaw::Verdict::single ? 0.5 : 1));
  return law;
}

double expected_exponent(Mechanism mechanism, const Point& point, bool varies_radius) {
  if (mechanism == Mechanism::vainshtein) return 1.0 / 3;
  if (mechanism == Mechanism::kmouflage) return 0.5;
  const std::optional<Scaled> scaled = classify(point).scaled;
  if (mechanism != Mechanism::phaedrus || !scaled) return kNaN;
  const double ratio = point.kappa_plus / point.kappa_minus;
  if (!(scaled->groups.d > 0 && ratio > -1)) return kNaN;
  return varies_radius ? (ratio + 2) / 3 : (ratio + 1) / 2;
}

}  // namespace screenmap
