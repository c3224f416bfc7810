#include "shells/shells.hpp"

#include "physics/history/top_hat.hpp"
#include "shells/extremum.hpp"
#include "shells/search.hpp"

namespace screenmap {
namespace {

/// The first mesh has this many shells inside the marked one at the default tolerance, and twice as many from
/// the next tolerance down.
constexpr std::size_t kFewestShells = 8;
constexpr double kFineShellTolerance = 4e-4;
/// The last has 16 times as many.
constexpr int kMostMeshes = 5;
/// An output that the last doubling has changed by this share has no digit, and is left undefined.
constexpr double kLostOutput = 0.2;
/// If that is so of linear growth on this mesh, the smallest scales outgrow the seed, and more shells only
/// add faster ones.
constexpr int kMeshOfRunaway = 3;

/// On the first mesh the estimated error of a step is kept under this share of the tolerance. It falls as the
/// error of the mesh does.
constexpr double kShareForSteps = 0.3;
/// The shares of the tolerance that Newton's method, and a search, may leave.
constexpr double kShareForField = 0.1;
constexpr double kShareForSearch = 0.05;
/// A collapse is extrapolated to from this far, since no output is read off the run itself.
constexpr double kShareForCollapse = 0.5;

/// The linear contrast of the deepest void that is sought, as for a top-hat.
constexpr double kDeepestSeed = 100;
/// First guesses from Einstein–de Sitter: the thresholds of collapse and of crossing, and the index in
/// Bernardeau's fit δ_L = C [1 − (1 + δ)^(−1/C)].
constexpr double kUsualCollapse = 1.68;
constexpr double kUsualDeepest = 4;
constexpr double kIndexOfFit = 1.65;

double fitted_linear(double delta) { return -kIndexOfFit * std::expm1(-std::log1p(delta) / kIndexOfFit); }

enum class Aim : std::int8_t { given_amplitude, given_contrast, collapse, deepest };

/// An output of one mesh, whose error counts against at least this size.
struct Converging {
  double Outputs::*member;
  double least_size = 0;
};
constexpr std::array kConverging{Converging{&Outputs::growth},         Converging{&Outputs::lin_mean},
                                 Converging{&Outputs::lin_collapse},   Converging{&Outputs::lin_deepest},
                                 Converging{&Outputs::delta_deepest},  Converging{&Outputs::delta_mean},
                                 Converging{&Outputs::velocity},       Converging{&Outputs::delta_center},
                                 Converging{&Outputs::delta_ridge, 1}, Converging{&Outputs::force_ratio, 1},
                                 Converging{&Outputs::z_stop, 1},      Converging{&Outputs::x_stop, 1}};

/// The relative difference, or 0 if either is undefined. `of_ambient` is a size that the surroundings give to
/// every contrast.
double difference_in(const Converging& output, const Outputs& one, const Outputs& other, double of_ambient) {
  const double change = std::abs(one.*output.member - other.*output.member);
  return change > 0 ? change / std::max({std::abs(one.*output.member), output.least_size, of_ambient}) : 0;
}

/// The greatest of those; infinite if the two are not of one kind.
double difference(const Outputs& one, const Outputs& other, double of_ambient) {
  if (one.history != other.history || one.status != other.status) return kInfinity;
  double worst = 0;
  for (const Converging& each : kConverging) {
    if (std::isnan(one.*each.member) != std::isnan(other.*each.member)) return kInfinity;
    worst = std::max(worst, difference_in(each, one, other, of_ambient));
  }
  return worst;
}

Outputs extrapolated(Outputs fine, const Outputs& coarse) {
  for (const Converging& each : kConverging)
    fine.*each.member += (fine.*each.member - coarse.*each.member) / 3;
  return fine;
}

/// One seed in one theory, on ever finer meshes.
class ShellStudy {
 public:
  ShellStudy(const Values& point, const Past& past, const ShellBackground::Ambient& ambient, double tolerance,
             const Trace& trace)
      : point_(point),
        shape_(point),
        tolerance_(tolerance),
        trace_(trace),
        epochs_(past, lagrangian_radius(point), ambient) {
    if (point.body.delta_inf != 0) alone_.emplace(past, lagrangian_radius(point), ShellBackground::Ambient{});
  }

  EvolvedShells converge(Aim aim) {
    std::optional<Level> coarse;
    std::optional<Outputs> previous;  // extrapolated
    std::size_t inside = tolerance_ < kFineShellTolerance ? 2 * kFewestShells : kFewestShells;
    double of_steps = kShareForSteps * tolerance_;
    for (int meshes = 1;; ++meshes, inside *= 2, of_steps /= 4) {
      Level fine{ShellMesh(shape_, inside, sign_of(aim) > 0)};
      solve(aim, of_steps, coarse ? &*coarse : nullptr, fine);
      if (fine.outputs.history == Fate::unstable) return {fine.outputs};
      const double of_ambient = std::min(1.0, std::abs(point_.body.delta_inf)) / 10;
      double error = coarse ? difference(fine.outputs, coarse->outputs, of_ambient) / 3 : kInfinity;
      Outputs best = std::isfinite(error) ? extrapolated(fine.outputs, coarse->outputs) : fine.outputs;
      // At a corner of a table the error is irregular, so one small difference may be chance.
      const double of_previous = previous ? difference(best, *previous, of_ambient) : kInfinity;
      bool can_extrapolate = std::isfinite(error);
      error = point_.body.source.table ? std::max(error, of_previous) : std::min(error, of_previous);
      // A stop that is extrapolated beyond z may not be one.
      if (best.z_stop < point_.cosmology.z && fine.outputs.z_stop >= point_.cosmology.z)
        std::tie(best, error, can_extrapolate) = std::tuple(fine.outputs, kInfinity, false);
      trace_(Trace::Level::search, "{} shells: error {:.1e}", fine.mesh.size(), error);
      const auto is_lost = [&](const Converging& output) {
        return coarse && difference_in(output, fine.outputs, coarse->outputs, of_ambient) > kLostOutput;
      };
      if (error <= tolerance_ || meshes == kMostMeshes ||
          (meshes >= kMeshOfRunaway && is_lost({&Outputs::growth}))) {
        for (const Converging& each : kConverging) {
          if (is_lost(each)) best.*each.member = kNaN;
        }
        return finish(best, error, fine, coarse && can_extrapolate ? &coarse->run : nullptr);
      }
      previous = can_extrapolate ? std::optional(best) : std::nullopt;
      coarse = std::move(fine);
    }
  }

 private:
  struct Level {
    ShellMesh mesh;
    Outputs outputs{.status = Status::solved};
    double log_gain = kNaN;  ///< of the linear contrast over A
    SeedEstimate root{kNaN};
    ShellRun run{};
  };

  /// Of A − e.
  [[nodiscard]] double sign_of(Aim aim) const {
    if (aim == Aim::collapse || aim == Aim::deepest) return aim == Aim::collapse ? 1 : -1;
    const double excess = aim == Aim::given_amplitude ? point_.seed.amplitude - epochs_.ambient_amplitude()
                                                      : point_.body.delta_c - point_.body.delta_inf;
    return excess == 0 ? 0 : std::copysign(1.0, excess);
  }

  [[nodiscard]] ShellRun follow(ShellIntegrator& integrator, double amplitude) {
    ShellRun run = integrator.follow(epochs_, amplitude);
    trace_(Trace::Level::search, "seed_amplitude {:.9g}: {} at z = {:.6g}, margin {:.3g}, {} field solves",
           amplitude, code_output("history").spell(static_cast<std::int8_t>(run.fate)),
           std::expm1(-run.log_a) + 0.0, run.nearest.value, run.solves);
    return run;
  }

  /// The greatest |A − e| at which every shell starts linear.
  [[nodiscard]] double strongest_seed(const ShellMesh& mesh) const {
    const double peak =
        std::max(std::abs(shape_(0)),
                 std::abs(std::ranges::max(mesh.shape, {}, [](double S) { return std::abs(S); })));
    return kGreatestStartOfShell * std::exp(-epochs_.start()) / peak;
  }

  void solve(Aim aim, double of_steps, const Level* coarse, Level& level) {
    ShellIntegrator integrator(level.mesh,
                               {of_steps, kShareForField * std::min(tolerance_, of_steps / kShareForSteps)});
    Outputs& out = level.outputs;
    const ShellRun linear = integrator.follow_linear(alone_ ? *alone_ : epochs_);
    if (linear.has_broken_down()) {
      read_stop(linear, out);
      return;
    }
    const double gain = 3 * linear.shrinkage[level.mesh.marked];
    if (!std::isfinite(gain)) throw ShellFailure(Status::out_of_range, "linear growth has no bound");
    out.growth = gain * std::exp(-epochs_.end());
    level.log_gain = std::log(std::abs(gain));

    if (aim == Aim::given_amplitude || sign_of(aim) == 0) {
      const double amplitude =
          aim == Aim::given_amplitude ? point_.seed.amplitude : epochs_.ambient_amplitude();
      if (std::abs(amplitude - epochs_.ambient_amplitude()) > strongest_seed(level.mesh))
        throw ShellFailure(Status::out_of_range, "the seed is not linear at the start");
      level.run = follow(integrator, amplitude);
      out.lin_mean = amplitude * gain;
      out.truncation = level.run.truncation;
      return read_object(aim, level);
    }
    FoundSeed found = search(aim, integrator, coarse, level);
    level.root = found.root;
    level.run = std::move(found.run);
    out.truncation = level.run.truncation;
    const double contrast = (epochs_.ambient_amplitude() + sign_of(aim) * std::exp(found.root.t)) * gain;
    if (found.breakdown == Fate::unstable) return read_stop(level.run, out);
    if (aim == Aim::deepest) {
      out.lin_deepest = contrast;
      if (!std::isnan(contrast))
        out.delta_deepest = contrast_of_shrinkage(level.run.shrinkage[level.mesh.marked]);
    } else if (aim == Aim::collapse) {
      out.lin_collapse = found.breakdown == Fate::survives ? contrast : kNaN;
    } else if (found.breakdown != Fate::survives) {
      out.history = found.breakdown;
      if (out.history == Fate::folded) out.branch_end = level.run.nearest.end;
    } else if (std::isnan(contrast) || level.run.fate == Fate::collapsed) {
      throw ShellFailure(Status::out_of_range,
                         "no seed that starts linear reaches delta_c before it collapses");
    } else {
      out.lin_mean = contrast;
      read_object(aim, level);
      out.delta_mean = point_.body.delta_c;
    }
  }

  FoundSeed search(Aim aim, ShellIntegrator& integrator, const Level* coarse, const Level& level) {
    const double sign = sign_of(aim);
    const double ambient = fitted_linear(point_.body.delta_inf);
    const double target = point_.body.delta_c;
    SeedSearch search{
        [&](double t) { return follow(integrator, epochs_.ambient_amplitude() + sign * std::exp(t)); },
        [](const ShellRun& /*run*/) { return kInfinity; }, kShareForSearch * tolerance_,
        std::log(strongest_seed(level.mesh))};
    SeedEstimate guess{std::log(kUsualDeepest), -0.5};
    if (aim == Aim::collapse) {
      search.miss = [](const ShellRun& run) { return run.lateness; };
      search.precision = kShareForCollapse * tolerance_;
      guess = {std::log(kUsualCollapse - std::min(ambient, 0.95 * kUsualCollapse)), -1.5};
    } else if (aim == Aim::given_contrast && target > -1) {
      search.miss = [&](const ShellRun& run) {
        const double reached = fitted_linear(contrast_of_shrinkage(run.shrinkage[level.mesh.marked]));
        // A strong fifth force may even move the marked shell the other way.
        const double share = std::max((reached - ambient) / (fitted_linear(target) - ambient), kTiny);
        return -std::log(share) + (run.fate == Fate::collapsed ? run.lateness : 0);
      };
      // Near collapse, the contrast changes far faster than the seed.
      search.precision /= std::max(1.0, std::pow(1 + target, 1 / kIndexOfFit));
      guess = {std::log(std::abs(fitted_linear(target) - ambient))};
    }
    guess.t -= level.log_gain;
    // Where the scalar is screened a seed grows far less than a linear one, so the bound is by a alone.
    if (sign < 0)
      search.greatest =
          std::min(search.greatest, std::log(kDeepestSeed) - std::min(level.log_gain, epochs_.end()));
    if (coarse != nullptr && !std::isnan(coarse->root.t)) guess = coarse->root;
    return find_seed(search, guess);
  }

  static void read_stop(const ShellRun& run, Outputs& out) {
    out.history = run.fate;
    out.z_stop = std::expm1(-run.log_a) + 0.0;
    if (run.fate == Fate::folded) out.branch_end = run.nearest.end;
    if (run.fate != Fate::collapsed) out.x_stop = run.nearest.x;
  }

  void read_object(Aim aim, Level& level) const {
    const ShellRun& run = level.run;
    const ShellMesh& mesh = level.mesh;
    Outputs& out = level.outputs;
    if (run.fate != Fate::survives) return read_stop(run, out);
    const double u = run.shrinkage[mesh.marked];
    out.history = Fate::survives;
    out.delta_mean = contrast_of_shrinkage(u);
    out.velocity = 0 - run.speed[mesh.marked] / (1 - u);
    out.force_ratio = run.force_ratio;
    out.delta_center =
        contrast_of_shrinkage(std::min(at_centre(mesh.x, run.shrinkage), shrinkage_of_core(u)));
    if (sign_of(aim) >= 0) return;
    // The specific volume is smooth, however near the ridge is to crossing.
    std::vector<double> volumes(mesh.size());
    std::ranges::transform(run.local, volumes.begin(),
                           [&](double excess) { return -excess / (1 + point_.body.delta_inf + excess); });
    const double least = least_of_smooth(mesh.middles, volumes);
    out.delta_ridge = (point_.body.delta_inf - least) / (1 + least);
  }

  [[nodiscard]] EvolvedShells finish(Outputs out, double error, const Level& fine,
                                     const ShellRun* coarse) const {
    out.shell_error = error;
    if (out.history != Fate::survives) return {out};
    if (std::isnan(out.delta_mean)) throw ShellFailure(Status::out_of_range, "the shells do not converge");
    out.r_marked = lagrangian_radius(point_) / ((1 + point_.cosmology.z) * std::cbrt(1 + out.delta_mean));
    return {out, EvolvedProfile(fine.mesh, fine.run, coarse, point_.body.delta_inf)};
  }

  const Values& point_;
  SeedShape shape_;
  double tolerance_;
  const Trace& trace_;
  ShellEpochs epochs_;
  std::optional<ShellEpochs> alone_;  ///< with no surroundings, if the point has any
};

EvolvedShells unstable_from(double z) {
  return {{.status = Status::solved, .history = Fate::unstable, .z_stop = z}};
}

EvolvedShells study(const Values& point, const Past& past, double tolerance, const Trace& trace) {
  const ShellBackground background(past);
  if (const std::optional<double> log_a = background.first_instability())
    return unstable_from(std::expm1(-*log_a) + 0.0);
  if (!background.is_defined())
    throw ShellFailure(Status::invalid, "the background has no meaning at some time");
  const std::optional<ShellBackground::Ambient> ambient = background.ambient(point.body.delta_inf);
  if (!ambient) throw ShellFailure(Status::out_of_range, "the surroundings are not linear at the start");

  std::vector<Aim> aims;
  if (!std::isnan(point.seed.amplitude)) aims.push_back(Aim::given_amplitude);
  if (!std::isnan(point.body.delta_c)) aims.push_back(Aim::given_contrast);
  if (point.seed.seeks_collapse()) aims.push_back(Aim::collapse);
  if (point.seed.seeks_deepest()) aims.push_back(Aim::deepest);
  ShellStudy shells(point, past, *ambient, tolerance, trace);
  EvolvedShells all;
  Outputs& out = all.outputs;
  for (const Aim aim : aims) {
    const EvolvedShells one = shells.converge(aim);
    const Outputs& found = one.outputs;
    if (found.history == Fate::unstable) return unstable_from(found.z_stop);
    if (aim == aims.front()) all = one;
    if (aim == Aim::given_contrast && point.body.delta_c < 0) out.lin_void = found.lin_mean;
    if (aim == Aim::collapse) out.lin_collapse = found.lin_collapse;
    if (aim == Aim::deepest)
      std::tie(out.lin_deepest, out.delta_deepest) = std::pair(found.lin_deepest, found.delta_deepest);
    out.shell_error = std::max(out.shell_error, found.shell_error);
    out.truncation = std::fmax(out.truncation, found.truncation);
  }
  out.growth_gr = background.growth_without_scalar();
  return all;
}

}  // namespace

EvolvedShells evolve_shells(const Values& point, double tolerance, const Trace& trace) {
  const Past past(point);
  const std::int8_t of_past = has_strong_past(past) ? kStrongField : 0;
  try {
    EvolvedShells shells = study(point, past, tolerance, trace);
    Outputs& out = shells.outputs;
    out.caveats = static_cast<std::int8_t>(of_past | (out.shell_error > tolerance ? kUnresolvedShells : 0) |
                                           (out.truncation > point.limits.max_truncation ? kTruncated : 0));
    return shells;
  } catch (const ShellFailure& failure) {
    trace(Trace::Level::search, "the shells end as {}: {}", word(failure.status), failure.what());
    // The formulas lose their digits where A or f_R is vast, far beyond where the equation holds.
    if (of_past != 0) return {{.status = Status::out_of_range, .caveats = of_past}};
    return {{.status = failure.status}};
  } catch (const IntegrationFailure&) {
    return {{.status = Status::failed}};
  }
}

}  // namespace screenmap
