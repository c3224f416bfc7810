#include "physics/history/top_hat.hpp"

#include <algorithm>
#include <boost/math/interpolators/cubic_hermite.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <cmath>

#include "physics/history/peak.hpp"

namespace screenmap {
namespace {

namespace odeint = boost::numeric::odeint;

/// Of one step, and of the condition on which a search ends. The outputs then have errors of about 1e-7.
constexpr double kStepTolerance = 1e-8;
constexpr double kShotTolerance = 3e-8;
/// In ln a. Nothing changes while matter dominates, and a longer step could pass over the onset of a force.
constexpr double kLongestStep = 0.5;
/// A smooth history takes about a hundred steps, and a search under ten shots.
constexpr int kMostSteps = 100'000;
constexpr std::uintmax_t kMostShots = 100;

/// From this y the rest of the fall is added in closed form, with an error of order y^(5/2) in ln a.
constexpr double kCollapsedRadius = 1e-3;
/// A denser halo is followed as this one, which is within 5e-4 in ln a of collapse.
constexpr double kDensestHalo = 1e6;
/// The linear contrast of the deepest void that is followed. It is within 0.2% of empty.
constexpr double kDeepestLinear = -100;
/// The initial conditions are a series to second order in δ_L. Up to the first of these they err by under
/// 1e-3, and beyond the second they mean nothing.
constexpr double kLinearStart = 0.3;
constexpr double kGreatestStart = 1;

/// A sample of χ₁δ under these shares of the greatest is too low to lie beside the highest peak.
constexpr double kWorthSampling = 0.7;
constexpr double kWorthSearching = 0.8;

/// First guesses, from Einstein–de Sitter: the threshold of collapse, and the index in Bernardeau's fit
/// δ_L = C [1 − (1 + δ)^(−1/C)].
constexpr double kCollapseGuess = 1.686;
constexpr double kVoidIndex = 1.594;
/// How far the logarithm of each is likely to be off. The deepest void may have folded long before.
constexpr double kThresholdSpread = 0.03;
constexpr double kDeepestSpread = 0.3;

/// ln |δ_L|.
double guess_log_depth(double delta) {
  return std::log(kVoidIndex * std::abs(std::expm1(-std::log1p(delta) / kVoidIndex)));
}

/// δ/u, where u = 1 − y.
double contrast_per_shrinkage(double u) { return (3 - u * (3 - u)) / ((1 - u) * (1 - u) * (1 - u)); }
double contrast_of(double u) { return u * contrast_per_shrinkage(u); }

/// The root of a rising function, sought from `guess` in steps that double; NaN if it is above `limit`.
template <class Function>
double shoot(const Function& function, double guess, double step, double limit = kInfinity) {
  const auto miss = [&](double at) {
    const double value = function(at);
    return std::abs(value) < kShotTolerance ? 0 : value;
  };
  std::pair low(std::min(guess, limit), miss(std::min(guess, limit)));
  std::pair high = low;
  std::uintmax_t shots = kMostShots;
  for (; low.second > 0 || high.second < 0; step *= 2) {
    if (--shots == 0) throw IntegrationFailure();
    if (low.second > 0) {
      high = std::exchange(low, {low.first - step, miss(low.first - step)});
    } else if (const double next = std::min(high.first + step, limit); next > high.first) {
      low = std::exchange(high, {next, miss(next)});
    } else {
      return kNaN;
    }
  }
  if (low.second == 0 || high.second == 0) return low.second == 0 ? low.first : high.first;
  const auto is_narrow = [](double a, double b) { return b - a < kShotTolerance; };
  const auto [below, above] = boost::math::tools::toms748_solve(miss, low.first, high.first, low.second,
                                                                high.second, is_narrow, shots);
  if (!is_narrow(below, above)) throw IntegrationFailure();
  return below;
}

}  // namespace

/// With λ = δ_L(start) a/a_start, the unknowns are U = (1 − y)/λ and V = −a^(3/2) E (dy/dN)/λ. Both are
/// constant while matter dominates and δ is small, and λ = 0 gives the linear solution, δ_L = 3λU.
struct TopHats::Path {
  double initial;
  std::vector<double> log_a, U, U_slope;
  double shrinkage = 0;  ///< 1 − y at the last time
  double speed = 0;      ///< −dy/dN
};

TopHats::TopHats(const ForceHistory& forces, double start, double end)
    : forces_(forces), start_(start), end_(end), times_(forces.times(start, end)), chi_(times_.size()) {
  std::ranges::transform(times_, chi_.begin(), [&](double log_a) { return forces.at(log_a).chi_1; });
  least_chi_ = std::ranges::min(chi_);
  greatest_chi_ = std::ranges::max(chi_);
  growth_ = 3 * follow(0).U.back();
  gain_ = growth_ * std::exp(end - start);
}

TopHats::Path TopHats::follow(double initial) const {
  using State = std::array<double, 2>;
  const auto equations = [&](const State& state, State& rate, double log_a) {
    const auto [U, V] = state;
    const Forces now = forces_.at(log_a);
    const double u = initial * std::exp(log_a - start_) * U;
    const double ratio = contrast_per_shrinkage(u);
    // The root is held at zero past a fold only so that a search sees a continuous function. No such path
    // is reported.
    const double force = 1 + 2 * now.beta / (1 + std::sqrt(std::max(0.0, 1 + now.chi_1 * u * ratio)));
    rate = {V / now.expansion - U, 0.5 * now.expansion * now.Omega_m * force * U * ratio * (1 - u) - 1.5 * V};
  };
  using Stepper = odeint::controlled_runge_kutta<odeint::runge_kutta_dopri5<State>>;
  Stepper stepper(Stepper::error_checker_type(0, kStepTolerance, 1, 0));

  const Forces first = forces_.at(start_);
  const double index = 3 * first.Omega_m / (2 + first.Omega_m);  // d ln δ_L/dN, with radiation
  State state{1.0 / 3 + initial / 21, first.expansion * index * (1.0 / 3 + 2 * initial / 21)};
  State rate{};
  double log_a = start_;
  double step = kLongestStep;
  equations(state, rate, log_a);
  Path path{initial, {log_a}, {state[0]}, {rate[0]}};
  for (int tries = 0; log_a < end_ && 1 - path.shrinkage > kCollapsedRadius; ++tries) {
    step = std::min({step, kLongestStep, end_ - log_a});
    const bool is_last = step == end_ - log_a;
    const bool is_taken = stepper.try_step(equations, state, rate, log_a, step) == odeint::success;
    if (tries == kMostSteps || !std::isfinite(state[0] + state[1])) throw IntegrationFailure();
    if (is_taken && is_last) log_a = end_;
    if (log_a == path.log_a.back()) continue;
    const double lambda = initial * std::exp(log_a - start_);
    path.log_a.push_back(log_a);
    path.U.push_back(state[0]);
    path.U_slope.push_back(rate[0]);
    path.shrinkage = lambda * state[0];
    path.speed = lambda * (rate[0] + state[0]);
  }
  return path;
}

double TopHats::nearest_fold(Path path) const {
  const double last = path.log_a.back();
  const boost::math::interpolators::cubic_hermite<std::vector<double>> U(
      std::move(path.log_a), std::move(path.U), std::move(path.U_slope));
  const auto delta = [&](double log_a) {
    const double within = std::clamp(log_a, start_, last);
    return contrast_of(path.initial * std::exp(within - start_) * U(within));
  };
  std::vector<double> values(times_.size(), -kInfinity);
  // |δ| only grows, so going back in time, the last that was found is a bound.
  double later = delta(last);
  double best = 0;
  for (std::size_t i = times_.size(); i-- > 0;) {
    if (!(path.initial < 0 ? chi_[i] > 1 : chi_[i] < 0) || -chi_[i] * later < kWorthSampling * best) continue;
    later = delta(times_[i]);
    values[i] = -chi_[i] * later;
    best = std::max(best, values[i]);
  }
  return peak_of([&](double log_a) { return -forces_.at(log_a).chi_1 * delta(log_a); }, times_, values,
                 [&](double value, double /*beside*/) { return value >= kWorthSearching * best; });
}

double TopHats::collapse() const {
  if (chi_.back() < 0) return kNaN;
  // In the end y ∝ (N_c − N)^(2/3). For a halo that is far from it, any positive delay will do.
  const auto early_by = [&](double log_linear) {
    const Path path = follow(std::exp(log_linear) / gain_);
    const double y = 1 - path.shrinkage;
    return end_ - path.log_a.back() - y / (1.5 * std::max(path.speed, y));
  };
  const double linear =
      std::exp(shoot(early_by, std::log(kCollapseGuess), kThresholdSpread, std::log(kGreatestStart * gain_)));
  if (std::isnan(linear) || !folds_when_dense()) return linear;
  return nearest_fold(follow(linear / gain_)) < 1 ? linear : kNaN;
}

bool TopHats::halo_folds(double delta) const {
  if (chi_.back() * delta <= -1) return true;
  const double target = std::min(delta, kDensestHalo);
  const auto excess = [&](double log_linear) {
    const Path path = follow(std::exp(log_linear) / gain_);
    const double shrinkage = std::min(path.shrinkage, 1 - kCollapsedRadius);
    return std::log(-3 * std::log1p(-shrinkage) / std::log1p(target)) + (end_ - path.log_a.back());
  };
  const double log_greatest = std::log(kGreatestStart * gain_);
  const double log_linear = shoot(excess, guess_log_depth(target), kThresholdSpread, log_greatest);
  return nearest_fold(follow(std::exp(std::fmin(log_linear, log_greatest)) / gain_)) >= 1;
}

double TopHats::greatest_log_depth() const {
  return std::log(std::min(-kDeepestLinear, kGreatestStart * gain_));
}

TopHats::Void TopHats::deepest_void() const {
  if (!folds_when_empty()) return {};
  const auto excess = [&](double log_depth) {
    return std::log(nearest_fold(follow(-std::exp(log_depth) / gain_)));
  };
  const double linear =
      -std::exp(shoot(excess, guess_log_depth(-1 / greatest_chi_), kDeepestSpread, greatest_log_depth()));
  return std::isnan(linear) ? Void{} : Void{linear, contrast_of(follow(linear / gain_).shrinkage)};
}

double TopHats::linear_contrast(double delta, const Void& deepest) const {
  if (!(delta > -1 && delta < 0) || delta < deepest.delta) return kNaN;
  const auto excess = [&](double log_depth) {
    return std::log(-3 * std::log1p(-follow(-std::exp(log_depth) / gain_).shrinkage) / std::log1p(delta));
  };
  return -std::exp(shoot(excess, guess_log_depth(delta), kThresholdSpread, greatest_log_depth()));
}

bool TopHats::starts_linear(double linear) const { return std::abs(linear) <= kLinearStart * gain_; }

}  // namespace screenmap
