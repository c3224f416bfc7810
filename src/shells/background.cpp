#include "shells/background.hpp"

#include <algorithm>
#include <boost/math/interpolators/cubic_hermite.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include "physics/history/top_hat.hpp"
#include "physics/theory/typed/equation.hpp"

namespace screenmap {
namespace {

/// In ln a. Splines of the background then err by 1e-6, and no dip of Γ under zero is this short.
constexpr double kSampleSpacing = 0.05;
/// A spline needs a few pieces, however short the history.
constexpr double kFewestSamples = 8;
/// The time of an instability is found to this many halvings of that spacing.
constexpr int kHalvingsOfOnset = 20;

/// The surroundings take steps of this share of the time in which they or the background change, which leaves
/// an error of 1e-7.
constexpr double kAmbientPace = 0.03;
/// Surroundings that have shrunk by this are far denser than any that are allowed.
constexpr double kCollapsedAmbient = 0.9;
constexpr int kBitsOfAmbient = 32;
constexpr std::uintmax_t kMostAmbientShots = 200;

/// A change of ln A or ln f_R by this changes G as much, which rivals a fifth force. It is looked for at this
/// spacing in ln a, since each look takes a table.
constexpr double kStrongDrift = 0.1;
constexpr double kDriftSpacing = 2;

/// ln A or ln f_R at the mean density; NaN if there is no minimum.
double log_factor(const FieldEquation& e) {
  const std::shared_ptr<const PotentialTable> table = e.formulas->potential(0).table;
  return table ? potential_curve(e.formulas->bound())->at({table->field()}, 0).log_factor : kNaN;
}

bool is_unstable(const FieldEquation& e) {
  return !e.formulas && has_fifth_force(e) && (e.Gamma <= 0 || e.M2 < 0);
}

/// U = u/a and its slope in ln a.
struct AmbientPath {
  std::vector<double> log_a, U, slope;

  [[nodiscard]] double last_shrinkage() const { return std::exp(log_a.back()) * U.back(); }
};

AmbientPath follow_ambient(const ForceHistory& forces, double start, double end, double amplitude) {
  using State = std::array<double, 2>;
  const auto rates = [&](double log_a, const State& from, double step, const State& rate) -> State {
    const double U = from[0] + step * rate[0];
    const double V = from[1] + step * rate[1];
    const Forces now = forces.at(log_a + step);
    const double a = std::exp(log_a + step);
    return {V / now.expansion - U,
            0.5 * now.expansion * now.Omega_m * contrast_of_shrinkage(a * U) * (1 / a - U) - 1.5 * V};
  };
  const double a = std::exp(start);
  const GrowingMode mode(amplitude * a, forces.at(start).Omega_m);
  State state{mode.shrinkage / a, forces.at(start).expansion * mode.speed / a};
  AmbientPath path;
  for (double log_a = start;;) {
    const State k1 = rates(log_a, state, 0, {});
    path.log_a.push_back(log_a);
    path.U.push_back(state[0]);
    path.slope.push_back(k1[0]);
    if (log_a == end || !(path.last_shrinkage() < kCollapsedAmbient)) return path;
    const double velocity = std::abs(k1[0] + state[0]) / (std::exp(-log_a) - state[0]);
    const double next = std::min(end, log_a + kAmbientPace / (0.1 + std::exp(0.5 * log_a) + velocity));
    const double h = next - log_a;
    const State k2 = rates(log_a, state, h / 2, k1);
    const State k3 = rates(log_a, state, h / 2, k2);
    const State k4 = rates(log_a, state, h, k3);
    for (std::size_t i = 0; i < state.size(); ++i) state[i] += h / 6 * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]);
    log_a = next;
  }
}

}  // namespace

bool has_fifth_force(const FieldEquation& e) {
  return e.formulas || ((e.alpha_B != 0 || e.alpha_M != 0 || e.b_1 != 0) && e.Gamma != 0);
}

bool has_strong_past(const Past& past) {
  const FieldEquation today = past.at(past.end());
  if (!today.formulas || !today.has_typed_potential) return false;
  const double now = log_factor(today);
  for (double log_a = past.end(); log_a > past.start();) {
    log_a = std::max(past.start(), log_a - kDriftSpacing);
    if (std::abs(log_factor(past.at(log_a)) - now) > kStrongDrift) return true;
  }
  return false;
}

GrowingMode::GrowingMode(double contrast, double Omega_m)
    : shrinkage(contrast * (1.0 / 3 + contrast / 21)),
      speed(3 * Omega_m / (2 + Omega_m) * contrast * (1.0 / 3 + 2 * contrast / 21)) {}

ShellBackground::ShellBackground(const Past& past) {
  const double steps = std::max(kFewestSamples, std::ceil((past.end() - past.start()) / kSampleSpacing));
  std::vector<double> times(static_cast<std::size_t>(steps) + 1);
  for (std::size_t i = 0; i < times.size(); ++i)
    times[i] = std::lerp(past.start(), past.end(), static_cast<double>(i) / steps);
  const std::vector<FieldEquation> equations = past.along(times);
  for (std::size_t i = 0; i < times.size(); ++i) {
    const FieldEquation& e = equations[i];
    is_defined_ = is_defined_ && e.E > 0 && e.Omega_m > 0 && std::isfinite(e.E + e.Omega_m);
    epochs_.push_back({times[i], e.E, e.Omega_m, 0, 0, 0, 0});
    if (first_instability_ || !is_unstable(e)) continue;
    double stable = times[i > 0 ? i - 1 : 0];
    double unstable = times[i];
    for (int halving = 0; i > 0 && halving < kHalvingsOfOnset; ++halving) {
      const double middle = (stable + unstable) / 2;
      (is_unstable(past.at(middle)) ? unstable : stable) = middle;
    }
    first_instability_ = unstable;
  }
}

double ShellBackground::growth_without_scalar() const {
  std::vector<Epoch> frozen = epochs_;
  const Epoch& first = epochs_.front();
  for (Epoch& epoch : frozen)
    epoch.Omega_m =
        first.Omega_m * std::pow(first.E / epoch.E, 2) * std::exp(3 * (first.log_a - epoch.log_a));
  const ForceHistory forces(frozen);
  return TopHats(forces, first.log_a, epochs_.back().log_a).growth();
}

std::optional<ShellBackground::Ambient> ShellBackground::ambient(double delta) const {
  if (delta == 0) return Ambient{};
  const ForceHistory forces(epochs_);
  const double start = epochs_.front().log_a;
  const double end = epochs_.back().log_a;
  const double wanted = -std::expm1(-std::log1p(delta) / 3);
  const auto excess = [&](double amplitude) {
    const AmbientPath path = follow_ambient(forces, start, end, amplitude);
    return (std::min(path.last_shrinkage(), kCollapsedAmbient) + (end - path.log_a.back())) / wanted - 1;
  };
  // While it is linear, u is about a third of the amplitude times a.
  double beyond = 3 * wanted * std::exp(-end);
  for (; excess(beyond) < 0; beyond *= 2) {
    if (std::abs(beyond) * std::exp(start) > kGreatestStartOfShell) return std::nullopt;
  }
  std::uintmax_t shots = kMostAmbientShots;
  const double amplitude =
      boost::math::tools::toms748_solve(excess, std::min(0.0, beyond), std::max(0.0, beyond),
                                        boost::math::tools::eps_tolerance<double>(kBitsOfAmbient), shots)
          .first;
  AmbientPath path = follow_ambient(forces, start, end, amplitude);
  const boost::math::interpolators::cubic_hermite<std::vector<double>> U(
      std::move(path.log_a), std::move(path.U), std::move(path.slope));
  return Ambient{amplitude, [=](double log_a) {
                   return log_a >= end ? delta
                                       : contrast_of_shrinkage(std::exp(log_a) * U(std::max(start, log_a)));
                 }};
}

}  // namespace screenmap
