#include "analysis/fit/power_law.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace screenmap {
namespace {

/// Local exponents are taken over at least this much of ln |μ|, so that the solver's error hardly shows.
constexpr double kLeastLever = 0.05;
/// Exponents are steady if they change by less than this share of their size over a decade of |μ|, and in
/// proportion over less. A rate, unlike a difference between neighbours, does not depend on the grid.
constexpr double kSteadyDrift = 0.02;
/// Steadiness is judged over this many decades, or the whole curve. Over fewer, the top of a bump is steady.
constexpr double kJudgedDecades = 0.49;
/// A regime reaches as far as the local exponents stay within this share of their steadiest value.
constexpr double kRegimeWidth = 0.01;
/// On its way to a limit an exponent may creep by this share of itself, and that makes no second law.
constexpr double kOneLaw = 0.1;
/// A value that grows only as ln |μ| has an exponent that falls ever more slowly. Under this it would pass
/// for steady.
constexpr double kLeastExponent = 0.02;
/// A falling exponent under this lies below every known law, and below the dip before a crossover.
constexpr double kSaturatingExponent = 0.25;
/// Points whose exponent is within this share of the steadiest all weigh the same in the fit.
constexpr double kFullWeight = 1e-4;

/// Consecutive local exponents.
struct Window {
  std::size_t first, last;
  double exponent;
  double spread;
  double drift;  ///< of the exponent, for each decade
};

Mechanism operator_over(std::span<const CurvePoint> curve, const LocalExponent& local) {
  return curve[local.first].operator_of_radius;
}

bool is_of_one_operator(std::span<const CurvePoint> curve, const LocalExponent& local, Mechanism mechanism) {
  return operator_over(curve, local) == mechanism && curve[local.last].operator_of_radius == mechanism;
}

/// The shortest window from `first` on that can be judged, if it is steady.
std::optional<Window> steady_window(std::span<const CurvePoint> curve, std::span<const LocalExponent> locals,
                                    std::size_t first) {
  const auto decades = [&](std::size_t from, std::size_t to) {
    return std::log10(curve[locals[to].last].mu / curve[locals[from].first].mu);
  };
  const double wanted = std::min(kJudgedDecades, decades(0, locals.size() - 1));
  std::size_t last = first + 1;
  while (last < locals.size() && decades(first, last) < wanted) ++last;
  if (last >= locals.size()) return std::nullopt;

  const std::span window = locals.subspan(first, last - first + 1);
  const Mechanism mechanism = operator_over(curve, window.front());
  if (!std::ranges::all_of(
          window, [&](const LocalExponent& local) { return is_of_one_operator(curve, local, mechanism); }))
    return std::nullopt;
  const auto [low, high] = std::ranges::minmax(window, {}, &LocalExponent::exponent);
  const double exponent = (low.exponent + high.exponent) / 2;
  const double spread = high.exponent - low.exponent;
  const double allowed = kSteadyDrift * std::abs(exponent) * std::min(1.0, decades(first, last));
  if (!(std::abs(exponent) >= kLeastExponent &&
        spread <= allowed + std::min(allowed, low.error + high.error)))
    return std::nullopt;
  return Window{first, last, exponent, spread, spread / std::log10(window.back().mu / window.front().mu)};
}

/// Least squares in the logarithms. The ends of a regime are already turning toward the next, so each point
/// weighs the less, the further its exponent is from the steadiest.
Regime fit_regime(std::span<const CurvePoint> curve, std::span<const LocalExponent> run, const Window& core,
                  const CurvePoint& steadiest) {
  const std::span points = curve.subspan(run.front().first, run.back().last - run.front().first + 1);
  std::vector<double> weights(points.size());
  for (const LocalExponent& local : run) {
    const double off = std::max(
        {std::abs(local.exponent - core.exponent), core.spread, kFullWeight * std::abs(core.exponent)});
    for (std::size_t i = local.first; i <= local.last; ++i)
      weights[i - run.front().first] = std::max(weights[i - run.front().first], 1 / (off * off));
  }
  double mean_x = 0;
  double mean_y = 0;
  const auto sum = [&](const auto& term) {
    double total = 0;
    for (std::size_t i = 0; i < points.size(); ++i)
      total += weights[i] *
               term(std::log(points[i].mu) - mean_x, std::log(points[i].value) - mean_y, points[i].error);
    return total;
  };
  const double weight = sum([](double, double, double) { return 1; });
  std::tie(mean_x, mean_y) = std::pair(sum([](double x, double, double) { return x; }) / weight,
                                       sum([](double, double y, double) { return y; }) / weight);
  const double variance = sum([](double x, double, double) { return x * x; });

  Regime regime{.exponent = sum([](double x, double y, double) { return x * y; }) / variance,
                .least_mu = points.front().mu,
                .greatest_mu = points.back().mu,
                .points = points.size(),
                .caveats_throughout = points.front().caveats,
                .steadiest = steadiest,
                .mechanism = steadiest.operator_of_radius};
  regime.prefactor = std::exp(mean_y - regime.exponent * mean_x);
  // An exponent that still drifts is no better known than its drift over a decade.
  const double of_solver = sum([](double x, double, double error) { return std::abs(x) * error; }) / variance;
  regime.exponent_error = core.drift + of_solver + std::abs(regime.exponent - core.exponent);
  for (const CurvePoint& point : points) {
    regime.caveats |= point.caveats;
    regime.caveats_throughout &= point.caveats;
  }
  return regime;
}

}  // namespace

std::vector<LocalExponent> local_exponents(std::span<const CurvePoint> curve) {
  std::vector<LocalExponent> locals;
  if (curve.empty()) return locals;
  const double lever = std::min(kLeastLever, std::log(curve.back().mu / curve.front().mu) / 4);
  for (std::size_t from = 0, to = 0; to < curve.size(); ++to) {
    const double run = std::log(curve[to].mu / curve[from].mu);
    if (!(run > std::max(lever, curve[from].error + curve[to].error))) continue;
    locals.push_back({curve[from].mu * std::exp(run / 2), std::log(curve[to].value / curve[from].value) / run,
                      (curve[from].error + curve[to].error) / run, from, to});
    from = to;
  }
  // The last points may lie too close together for an exponent of their own.
  if (!locals.empty()) locals.back().last = curve.size() - 1;
  return locals;
}

std::vector<Regime> find_regimes(std::span<const CurvePoint> curve, std::span<const LocalExponent> locals) {
  std::vector<Window> windows;
  for (std::size_t first = 0; first + 1 < locals.size(); ++first) {
    if (const std::optional<Window> window = steady_window(curve, locals, first)) windows.push_back(*window);
  }
  std::ranges::stable_sort(windows, {},
                           [](const Window& window) { return window.drift / std::abs(window.exponent); });

  // The steadiest window that is still free grows into a regime.
  std::vector<Regime> regimes;
  std::vector<bool> is_taken(locals.size());
  for (const Window& core : windows) {
    const Mechanism mechanism = operator_over(curve, locals[core.first]);
    const auto is_its_approach = [&](const Regime& regime) {
      return regime.mechanism == mechanism &&
             std::abs(regime.exponent - core.exponent) <= kOneLaw * std::abs(regime.exponent);
    };
    if (is_taken[core.first] || is_taken[core.last] || std::ranges::any_of(regimes, is_its_approach))
      continue;
    const auto belongs = [&](std::size_t i) {
      return !is_taken[i] && is_of_one_operator(curve, locals[i], mechanism) &&
             std::abs(locals[i].exponent - core.exponent) <= kRegimeWidth * std::abs(core.exponent);
    };
    std::size_t first = core.first;
    std::size_t end = core.last + 1;
    while (first > 0 && belongs(first - 1)) --first;
    while (end < locals.size() && belongs(end)) ++end;
    std::fill(is_taken.begin() + static_cast<std::ptrdiff_t>(first),
              is_taken.begin() + static_cast<std::ptrdiff_t>(end), true);
    regimes.push_back(fit_regime(curve, locals.subspan(first, end - first), core,
                                 curve[locals[(core.first + core.last + 1) / 2].first]));
  }
  std::ranges::sort(regimes, {}, &Regime::least_mu);
  return regimes;
}

bool saturates(std::span<const LocalExponent> locals) {
  if (locals.size() < 2) return false;
  const double last = std::abs(locals.back().exponent);
  return last < kLeastExponent ||
         (last < kSaturatingExponent && last < std::abs(locals[locals.size() - 2].exponent));
}

Crossover crossover(const Regime& below, const Regime& above) {
  const double mu = std::exp(std::log(above.prefactor / below.prefactor) / (below.exponent - above.exponent));
  if (!(mu >= below.least_mu && mu <= above.greatest_mu)) return {};
  // A law that still drifts is off by about a decade of its drift even where it is steadiest.
  const auto off = [&](const Regime& law) {
    return law.exponent_error * (std::log(10.0) + std::abs(std::log(mu / law.steadiest.mu)));
  };
  return {mu, (off(below) + off(above)) / std::abs(below.exponent - above.exponent)};
}

}  // namespace screenmap
