#include "shells/integrator.hpp"

#include <fmt/format.h>

#include "shells/extremum.hpp"

namespace screenmap {
namespace {

const double kCoreShrinkage = 1 - 1 / std::cbrt(1 + kCoreContrast);
/// From this y the rest of the marked shell's fall is added in closed form, as y ∝ (N_c − N)^(2/3).
constexpr double kFallenRadius = 0.005;

/// In ln a. The decaying mode, which falls as a^(−5/2) in U, would grow under a longer step.
constexpr double kLongestShellStep = 1;
/// No shell moves by more than this share of its radius in a step.
constexpr double kGreatestMove = 0.5;
/// A step this short is taken whatever its error, since the force may jump, as where a scalar is switched on.
constexpr double kStepOverJump = 1e-6;
/// An obstacle that this step cannot pass is there.
constexpr double kShortestShellStep = 1e-8;
/// The usual bounds on the change of a step, and the share of the tolerance that the next one aims at.
constexpr double kMostStepGrowth = 3;
constexpr double kMostStepShrinking = 0.2;
constexpr double kStepSafety = 0.85;
/// A history takes about 50 steps, and under the strongest couplings some thousand.
constexpr int kMostShellSteps = 50'000;

/// A step goes at most this share of the way to a stop that is foreseen.
constexpr double kShareToStop = 0.7;
/// A stop this near in ln a is extrapolated to, if its margin is small too.
constexpr double kNearStop = 1e-4;
/// An obstacle to Newton's method is the end of the branch only if a margin is under this.
constexpr double kSmallMargin = 0.03;
/// Past a stop, its margin is taken to fall at least this fast in ln a.
constexpr double kLeastFall = 0.1;

/// A seed that folds at the start is weakened by up to this many e-folds, with so many bisections, to see
/// that the branch does end.
constexpr double kWeakestStart = 200;
constexpr int kBisectionsAtStart = 30;

/// The end of a step of at most `step`. It lies on a binary lattice about the end of the history, so that
/// runs meet the same epochs again, and a typed theory needs fewer tables.
double end_of_step(double log_a, double step, double end) {
  if (step >= end - log_a) return end;
  const double unit = std::ldexp(0.25, std::ilogb(step));
  return end - unit * std::ceil((end - log_a - step) / unit);
}

/// A margin through time.
struct Approach {
  Margin margin;
  double fall = 0;  ///< its rate in ln a

  void advance(const Margin& next, double step) {
    fall = (margin.value - next.value) / step;
    margin = next;
  }
  [[nodiscard]] double time_left() const { return fall > 0 ? margin.value / fall : kInfinity; }
};

}  // namespace

double shrinkage_of_core(double marked) { return std::max(kCoreShrinkage, marked); }

ShellIntegrator::ShellIntegrator(const ShellMesh& mesh, Tolerances tolerances)
    : mesh_(mesh),
      tolerances_(tolerances),
      count_(mesh.size() + 1),
      density_(mesh.size()),
      state_(2 * count_),
      next_(2 * count_),
      held_(count_),
      contrast_(count_),
      stretch_(mesh.size()) {
  k_.fill(state_);
}

ShellRun ShellIntegrator::follow(ShellEpochs& epochs, double amplitude) {
  epochs_ = &epochs;
  is_linear_ = false;
  return integrate(amplitude);
}

ShellRun ShellIntegrator::follow_linear(ShellEpochs& epochs) {
  epochs_ = &epochs;
  is_linear_ = true;
  return integrate(1);
}

void ShellIntegrator::start(double amplitude) {
  const ShellEpoch& epoch = epochs_->at(epochs_->start());
  const double ambient = epochs_->ambient_amplitude();
  // A faint seed starts as one of this contrast does, which has no second order.
  constexpr double kFaint = 1e-30;
  const double unit = is_linear_ ? kFaint : epoch.a;
  for (std::size_t i = 0; i < count_; ++i) {
    const double shape = i < mesh_.size() ? mesh_.shape[i] : 0;
    const GrowingMode mode((ambient + (amplitude - ambient) * shape) * unit, epoch.Omega_m);
    state_[i] = mode.shrinkage / unit;
    state_[count_ + i] = epoch.expansion * mode.speed / unit;
  }
}

/// The surroundings of a stage differ a little from the true ones, about which the equation is scaled. So the
/// excess is taken as a share of their density.
bool ShellIntegrator::place_shells(const ShellEpoch& epoch, const State& state) {
  const double core = shrinkage_of_core(epoch.a * state[mesh_.marked]);
  if (!is_linear_ && !(core < 1)) return false;
  for (std::size_t i = 0; i < count_; ++i) {
    held_[i] = is_linear_ ? 0 : std::min(epoch.a * state[i], core);
    contrast_[i] = is_linear_ ? 3 * epoch.a * state[i] : contrast_of_shrinkage(held_[i]);
  }
  const double ambient = contrast_.back();
  const double to_true = (1 + epoch.delta_inf) / (1 + ambient);
  double inner_cube = 0;
  double inner_mass = 0;
  for (std::size_t i = 0; i < mesh_.size(); ++i) {
    const double r = density_.radius[i] = mesh_.x[i] * (1 - held_[i]);
    const double cube = r * r * r;
    if (!(cube > inner_cube)) return false;
    density_.mean[i] = to_true * (contrast_[i] - ambient);
    const double mass = density_.mean[i] * cube;
    density_.volume[i] = (cube - inner_cube) * (1.0 / 3);
    density_.local[i] = (mass - inner_mass) / (cube - inner_cube);
    inner_cube = cube;
    inner_mass = mass;
  }
  return true;
}

ShellIntegrator::Outlook ShellIntegrator::rates(double log_a, const State& state, State& rate) {
  const ShellEpoch& epoch = epochs_->at(log_a);
  if (epoch.verdict != Fate::survives) return {epoch.verdict};
  if (!place_shells(epoch, state)) return {Fate::crossed, false};
  ++solves_;
  if (is_linear_) {
    field_->solve_linear(epoch, density_);
  } else if (!field_->solve(epoch, density_)) {
    return {Fate::folded, false};
  }
  const std::span<const double> force = field_->force();
  const double pull = 0.5 * epoch.expansion * epoch.Omega_m / epoch.a;
  const double per_expansion = 1 / epoch.expansion;
  for (std::size_t i = 0; i < count_; ++i) {
    const double V = state[count_ + i];
    rate[i] = V * per_expansion - state[i];
    rate[count_ + i] = pull * (contrast_[i] + (i < force.size() ? force[i] : 0)) * (1 - held_[i]) - 1.5 * V;
  }
  return {};
}

ShellIntegrator::Outlook ShellIntegrator::survey(double log_a, const State& state, State& rate) {
  Outlook outlook = rates(log_a, state, rate);
  if (outlook.obstacle != Fate::survives || is_linear_) return outlook;
  // ∂r/∂x over r/x, in each cell.
  for (std::size_t i = 0; i < mesh_.size(); ++i) {
    const std::size_t inner = i > 0 ? i - 1 : 0;
    const double slope = i > 0 ? (held_[i] - held_[inner]) / (mesh_.x[i] - mesh_.x[inner]) : 0;
    stretch_[i] = std::min(1.0, 1 - mesh_.middles[i] * slope / (1 - (held_[i] + held_[inner]) / 2));
  }
  const auto [x, value] = least_of(mesh_.middles, stretch_);
  outlook.crossing = {value, x};
  outlook.field = field_->margin(epochs_->at(log_a), density_);
  if (!(outlook.crossing.value > 0)) return {Fate::crossed, false};
  return outlook.field.value > 0 ? outlook : Outlook{Fate::folded, false};
}

ShellIntegrator::Outlook ShellIntegrator::try_step(double log_a, double next) {
  const double h = next - log_a;
  auto& [k1, k2, k3, k4, k5] = k_;
  for (std::size_t i = 0; i < next_.size(); ++i) next_[i] = state_[i] + h / 3 * k1[i];
  if (const Outlook outlook = rates(log_a + h / 3, next_, k2); outlook.obstacle != Fate::survives)
    return outlook;
  for (std::size_t i = 0; i < next_.size(); ++i) next_[i] = state_[i] + h * k2[i] - h / 3 * k1[i];
  if (const Outlook outlook = rates(next - h / 3, next_, k3); outlook.obstacle != Fate::survives)
    return outlook;
  for (std::size_t i = 0; i < next_.size(); ++i) next_[i] = state_[i] + h * (k1[i] - k2[i] + k3[i]);
  if (const Outlook outlook = rates(next, next_, k4); outlook.obstacle != Fate::survives) return outlook;
  for (std::size_t i = 0; i < next_.size(); ++i)
    next_[i] = state_[i] + h / 8 * (k1[i] + 3 * (k2[i] + k3[i]) + k4[i]);
  return survey(next, next_, k5);
}

/// Shells in the core do not count. Once the marked shell is that small it has little time left, in which the
/// error of its speed can do less harm.
double ShellIntegrator::step_error(double step, double next) const {
  const auto error = [&k = k_](std::size_t i) {
    return std::abs(k[0][i] + 3 * (k[2][i] - k[1][i] + k[3][i]) - 4 * k[4][i]);
  };
  const double a = std::exp(next);
  const auto least_size = [&](std::size_t first) {
    return std::max(std::abs(next_[first + mesh_.marked]), std::abs(next_[first + count_ - 1])) + kTiny;
  };
  const double least_U = least_size(0);
  const double least_V = least_size(count_) * std::max(1.0, (1 - kCoreShrinkage) / (1 - held_[mesh_.marked]));
  double worst = 0;
  for (std::size_t i = 0; i < count_; ++i) {
    if (!is_linear_ && i != mesh_.marked && a * next_[i] > kCoreShrinkage) continue;
    double size = std::max(std::abs(next_[i]), least_U);
    if (!is_linear_) size = std::min(size, (1 - std::min(held_[i], kCoreShrinkage)) / a);
    worst = std::max(
        {worst, error(i) / size, error(count_ + i) / std::max(std::abs(next_[count_ + i]), least_V)});
  }
  return worst * step / (24 * tolerances_.step);
}

double ShellIntegrator::fastest_velocity(double log_a) {
  const ShellEpoch& epoch = epochs_->at(log_a);
  const double core = shrinkage_of_core(epoch.a * state_[mesh_.marked]);
  double fastest = 0;
  for (std::size_t i = 0; !is_linear_ && i < count_; ++i) {
    if (epoch.a * state_[i] <= core)
      fastest = std::max(fastest, std::abs(state_[count_ + i]) / (1 - epoch.a * state_[i]));
  }
  return fastest * epoch.a / epoch.expansion;
}

void ShellIntegrator::record(double log_a, ShellRun& run) {
  const ShellEpoch& epoch = epochs_->at(log_a);
  for (std::size_t i = 0; i < mesh_.size(); ++i) {
    run.shrinkage.push_back(epoch.a * state_[i]);
    run.speed.push_back(epoch.a * state_[count_ + i] / epoch.expansion);
  }
  run.local = density_.local;
  run.force_ratio = field_->force()[mesh_.marked] / density_.mean[mesh_.marked];
  const double y = 1 - run.shrinkage[mesh_.marked];
  run.lateness = log_a - epochs_->end() + y / (1.5 * std::max(run.speed[mesh_.marked], y));
  run.log_a = run.fate == Fate::collapsed ? epochs_->end() + run.lateness : log_a;
  run.solves = solves_;
}

ShellRun ShellIntegrator::stop_at_start(double amplitude, const Outlook& outlook) {
  const double log_a = epochs_->start();
  ShellRun run{
      outlook.obstacle, log_a, {log_a - epochs_->end(), kNaN, BranchEnd::no_background}, outlook.obstacle};
  if (outlook.is_certain) return run;
  const double ambient = epochs_->ambient_amplitude();
  Margin last;
  double held = -kWeakestStart;
  double lost = 0;
  for (int bisection = 0; bisection < kBisectionsAtStart; ++bisection) {
    const double middle = (held + lost) / 2;
    start(ambient + (amplitude - ambient) * std::exp(middle));
    field_->go_back();
    const Outlook weaker = survey(log_a, state_, k_[0]);
    (weaker.obstacle == Fate::survives ? held : lost) = middle;
    if (weaker.obstacle != Fate::survives) continue;
    field_->keep();
    run.fate = run.threat = weaker.crossing.value < weaker.field.value ? Fate::crossed : Fate::folded;
    last = run.fate == Fate::crossed ? weaker.crossing : weaker.field;
    run.truncation = field_->truncation(epochs_->at(log_a), density_);
  }
  if (last.value > kSmallMargin) throw ShellFailure(Status::failed, "no field was found at the start");
  run.nearest = {run.nearest.value, last.x, last.end};
  return run;
}

ShellRun ShellIntegrator::integrate(double amplitude) {
  const double end = epochs_->end();
  double log_a = epochs_->start();
  field_.emplace(mesh_, tolerances_.field);
  solves_ = 0;
  start(amplitude);
  Outlook outlook = survey(log_a, state_, k_[0]);
  if (outlook.obstacle != Fate::survives) return stop_at_start(amplitude, outlook);
  field_->keep();

  ShellRun run;
  Approach crossing{outlook.crossing};
  Approach folding{outlook.field};
  const auto stop = [&](Fate fate, const Approach& approach, double when) {
    run.fate = run.threat = fate;
    run.log_a = when;
    run.nearest = approach.margin;
    run.nearest.value = -std::log1p(std::max(approach.fall, kLeastFall) * (end - when)) - kTiny;
    run.solves = solves_;
    return run;
  };
  double step = kLongestShellStep;
  for (int tries = 0; tries < kMostShellSteps; ++tries) {
    const bool is_crossing_sooner = crossing.time_left() < folding.time_left();
    const Approach& sooner = is_crossing_sooner ? crossing : folding;
    const double left = sooner.time_left();
    if (left < std::min(kNearStop, end - log_a) && sooner.margin.value < kSmallMargin)
      return stop(is_crossing_sooner ? Fate::crossed : Fate::folded, sooner, log_a + left);
    const double toward_stop = left < std::max(kNearStop, end - log_a) || kShareToStop * left > kNearStop
                                   ? kShareToStop * left
                                   : left;
    const double next =
        end_of_step(log_a, std::min({step, toward_stop, kGreatestMove / fastest_velocity(log_a)}), end);
    const double taken = next - log_a;
    outlook = try_step(log_a, next);

    if (outlook.obstacle != Fate::survives) {
      field_->go_back();
      step = taken / 2;
      if (taken > kShortestShellStep) continue;
      if (outlook.is_certain) return stop(outlook.obstacle, {{0, kNaN, BranchEnd::no_background}}, next);
      const bool is_crossing = crossing.margin.value < folding.margin.value;
      if ((is_crossing ? crossing : folding).margin.value < kSmallMargin)
        return stop(is_crossing ? Fate::crossed : Fate::folded, is_crossing ? crossing : folding, next);
      throw ShellFailure(Status::failed, fmt::format("no field was found at z = {:.6g}", std::expm1(-next)));
    }
    const double error = step_error(taken, next);
    const double factor =
        std::clamp(kStepSafety / std::sqrt(std::sqrt(error)), kMostStepShrinking, kMostStepGrowth);
    if (error > 1 && taken > kStepOverJump) {
      field_->go_back();
      step = taken * factor;
      continue;
    }
    step = std::clamp(
        factor < 1 ? taken * factor : std::max(taken * factor, std::min(step, kMostStepGrowth * taken)),
        kStepOverJump, kLongestShellStep);

    field_->keep();
    state_.swap(next_);
    k_.front().swap(k_.back());
    log_a = next;
    crossing.advance(outlook.crossing, taken);
    folding.advance(outlook.field, taken);
    if (outlook.crossing.value < run.nearest.value)
      std::tie(run.nearest, run.threat) = std::pair(outlook.crossing, Fate::crossed);
    if (outlook.field.value < run.nearest.value)
      std::tie(run.nearest, run.threat) = std::pair(outlook.field, Fate::folded);
    if (!is_linear_)
      run.truncation = std::max(run.truncation, field_->truncation(epochs_->at(log_a), density_));
    const bool has_fallen = 1 - held_[mesh_.marked] < kFallenRadius;
    if (log_a == end || has_fallen) {
      if (log_a < end) run.fate = Fate::collapsed;
      record(log_a, run);
      return run;
    }
  }
  throw ShellFailure(Status::failed, fmt::format("the steps have stalled at z = {:.6g}", std::expm1(-log_a)));
}

}  // namespace screenmap
