#include "solver/asymptotics/initial_guess.hpp"

#include <algorithm>

#include "physics/body/source_definition.hpp"

namespace screenmap {
namespace {

/// A shot starts where the strongest kinetic operator has this strength, so that a weak far field still
/// holds.
constexpr double kStartStrength = 0.2;
/// The midpoint rule takes steps of this many e-folds of the fastest quantity, which is good to a few per
/// cent.
constexpr double kShotStep = 0.7;
/// A step of under this many e-folds is within the range of `growth`.
constexpr double kGentleStep = 1;
/// A shot that spans 30 decades needs fewer steps than this.
constexpr int kMostStepsPerShot = 150;
/// A secant search that converges needs fewer shots than this.
constexpr int kMostShots = 24;
/// A shot has run away once V′ is this many times the density.
constexpr double kRunAway = 1e3;
/// The mismatch of a shot that has run away. It is a logarithm, and greater than any real one.
constexpr double kOvershoot = 30;
/// A shot whose density is within this logarithm of the source's is near enough for Newton's method.
constexpr double kMatched = 0.15;
/// The search for a shot with Z_θ = 0 allows for any source, so no shot may run away from this one.
constexpr double kAnyDensity = 1e100;
/// That search starts with this aim, at which the operators have about unit strength at the surface.
constexpr double kFirstAngularAim = 0.7;
/// It ends once ln(1 − margin) is bracketed to this, over which that is nearly linear.
constexpr double kNarrowAngularBracket = 0.4;
/// The density that a shot needs depends on itself only as a fourth root, so this many passes settle it.
constexpr int kDensityPasses = 3;
/// The first mesh need only show where the final one should be fine.
constexpr double kCoarsestTolerance = 1e-4;

/// The mean of q′² over a uniform sphere, over its value at the surface.
constexpr double kMeanSquareGradient = 0.6;
/// A mass ends the screened region within about this many Compton lengths.
constexpr double kComptonLengths = 3;
/// A secant flatter than this is noise.
constexpr double kLeastGain = 0.1;
/// After a runaway, an aim under this is as good as zero.
constexpr double kLeastAim = 0.01;

/// The flux inside fades at no less than this rate, which keeps the steps finite.
constexpr double kLeastFade = 1e-3;
/// It is followed for at most this many e-folds, which is far under any floor.
constexpr double kMostFade = 100;
/// Steps span 2 e-folds until this many are passed, and then double, since the flux is faint by then.
constexpr double kResolvedFade = 8;
/// The interior is followed to this share of the radius, or of the innermost output if its centre is
/// singular.
constexpr double kInnermostShare = 0.3;
/// From this strength on, K-mouflage gives the interior a fractional power.
constexpr double kSingularKinetic = 0.1;

/// The sharp sphere is no guide once this many shells fit into the width of the edge.
constexpr double kShellsPerEdge = 2;
/// Nor is it a guide once advection across it has this Péclet number.
constexpr double kEikonalPeclet = 6;

/// One element holds the interior only if the guess was followed no deeper than this share of the radius, as
/// at a regular centre.
constexpr double kPlainDepth = 0.1;
/// It must also span under this many depths of the shell, which one polynomial can follow.
constexpr double kPlainShells = 5;
/// The least e-folds per unit of ln x that a stretch is meshed for: a power law still needs elements.
constexpr double kLeastRate = 1.5;
/// A stretch with under this share of the peak flux hardly bears on the first solve.
constexpr double kFaintFlux = 1e-5;
/// Such a stretch gets at most this many elements, and refinement adds any that it needs.
constexpr double kElementsWhenFaint = 0.7;

/// eᵃ by its Padé approximant, which is good to 1e-3 over a step of a shot and far cheaper.
double growth(double a) {
  const double even = 12 + a * a;
  return (even + 6 * a) / (even - 6 * a);
}

/// d ln q/dt, d ln|p|/dt and the fastest rate of change, outside the source.
struct Rates {
  double of_q;
  double of_p;
  double fastest;
};

Rates rates(const Favourable& model, double x, double q, double p) {
  const Operators operators = model.operators({x, q, p});
  const double per_z = x / operators.z_radial();
  const double of_q = x * p / q;
  const double of_p = operators.laplacian_times_z(q * model.stiffness(q)) * per_z / p - 2;
  return {of_q, of_p, std::max({-of_q, 0.5 * std::abs(of_p), 0.5 * std::abs(operators.advection() * per_z)})};
}

/// The q at which a tail through `x` has the starting strength, or `most` if that is less.
double starting_field(const Favourable& model, double x, double most) {
  const double rate = 1 / x + model.mass();
  const Scales scales = model.scales();
  const double sensitivity = std::max(
      {scales.of_field(), scales.vainshtein * rate / x, scales.kinetic * std::sqrt(kStartStrength) * rate});
  return std::min(most, kStartStrength / sensitivity);
}

}  // namespace

/// A positive `aim` is the number of e-folds outside the sphere at which the shot starts. A negative one
/// lowers ln q at the surface instead. Returns ln of the density that the shot needs, over the density that
/// there is.
double InitialGuess::shoot(double aim) {
  const auto& [model, radius, density] = sphere_;
  const double surface = std::log(radius);
  double x = radius * std::exp(std::max(0.0, aim));
  double q = starting_field(model, x, density * radius * radius) * std::exp(std::min(0.0, aim));
  double p = -q * decay_exponent(model, x, q) / x;
  Mark mark{surface + std::max(0.0, aim), std::log(q), std::log(-p)};
  marks_.assign(1, mark);

  while (mark.t > surface) {
    const Rates start = rates(model, x, q, p);
    const double step = std::min({mark.t - surface, 1.0, kShotStep / start.fastest});
    const double shrink = growth(-0.5 * step);
    const Rates middle =
        rates(model, x * shrink, q * growth(-0.5 * step * start.of_q), p * growth(-0.5 * step * start.of_p));
    mark = {step == mark.t - surface ? surface : mark.t - step, mark.log_q - step * middle.of_q,
            mark.log_p - step * middle.of_p};
    marks_.push_back(mark);
    x *= shrink * shrink;
    // Toward a runaway the midpoint's rates may be far above those that set the step.
    const bool is_gentle = step * middle.fastest < kGentleStep;
    q = is_gentle ? q * growth(-step * middle.of_q) : std::exp(mark.log_q);
    p = is_gentle ? p * growth(-0.5 * step * middle.of_p) * growth(-0.5 * step * middle.of_p)
                  : -std::exp(mark.log_p);
    const bool ran_away = !(q * model.stiffness(q) < kRunAway * density) || marks_.size() > kMostStepsPerShot;
    if (ran_away && mark.t > surface) return kOvershoot;
  }

  return mismatch({x, q, p});
}

double InitialGuess::mismatch(const Sample& surface) {
  const auto& [model, radius, density] = sphere_;
  const auto [x, q, p] = surface;
  // A uniform sphere with a linear mass term gives out J = (ρ − V′(q)) R³/√(9 + (m R)²), to 5%.
  const double size = -model.flux({x, q, p});
  const double stiffness =
      model.stiffness(q) +
      (model.self_interaction(q) > 0 ? model.self_interaction(model.equilibrium(density)) : 0);
  shell_rate_ = std::sqrt(9 / (x * x) - stiffness * x * x * p / size);
  const double of_gradient = -kMeanSquareGradient * model.operators({x, q, p}).gradient_source() * p;
  const double needed = size * shell_rate_ / (x * x) + q * model.stiffness(q) + std::max(0.0, -of_gradient);
  const double excess = std::log(needed / (density + std::max(0.0, of_gradient)));
  return excess < kOvershoot ? excess : kOvershoot;
}

double InitialGuess::least_angular_margin() const {
  double least = 1;
  for (const Mark& mark : marks_) {
    const double q = std::exp(mark.log_q);
    const Operators at = sphere_.model.operators({std::exp(mark.t), q, -std::exp(mark.log_p)});
    const double laplacian = at.laplacian_times_z(q * sphere_.model.stiffness(q)) / at.z_radial();
    least = std::min(least, at.angular_margin(at.z_angular(laplacian)));
  }
  return least;
}

/// Each shot is the field of some source, so the search is over their aims, and the density follows.
std::optional<InitialGuess::AngularEstimate> InitialGuess::estimate_angular_limit(const Problem& problem) {
  struct Shot {
    double aim, g;
    Mark surface;
  };
  sphere_ = {Favourable(problem.model), 1, kAnyDensity};
  Shot low{-kInfinity};
  Shot high{kInfinity};
  double aim = kFirstAngularAim;
  for (int shot = 0; !(high.g - low.g < kNarrowAngularBracket && high.aim - low.aim < 1); ++shot) {
    if (shot == kMostShots) return std::nullopt;
    static_cast<void>(shoot(aim));
    const Shot now{aim, marks_.back().t > 0 ? kOvershoot : std::log1p(-least_angular_margin()),
                   marks_.back()};
    (now.g < 0 ? low : high) = now;
    const double stride = 0.5 * std::max(1.0, std::abs(aim));
    aim = std::isinf(high.aim - low.aim) ? aim + (now.g < 0 ? stride : -2 * stride)
                                         : 0.5 * (low.aim + high.aim);
  }
  const auto log_density = [&](const Mark& surface) {
    const Sample at{1, std::exp(surface.log_q), -std::exp(surface.log_p)};
    sphere_.density = -3 * sphere_.model.flux(at);
    for (int pass = 0; pass < kDensityPasses; ++pass) sphere_.density *= std::exp(mismatch(at));
    return std::log(sphere_.density);
  };
  const double start = log_density(low.surface);
  const double rise = (high.g - low.g) / (log_density(high.surface) - start);
  const double amplitude = std::exp(start - low.g / rise) / (3 * problem.source->peak_mass());
  return rise > 0 && std::isnormal(amplitude) ? std::optional(AngularEstimate{amplitude, rise})
                                              : std::nullopt;
}

/// The radius that each operator would screen alone, cut short by the masses.
double InitialGuess::first_aim() const {
  const auto& [model, radius, density] = sphere_;
  const double charge = density * radius * radius * radius / 3;
  const Scales scales = model.scales();
  const double field_scale = std::max(scales.phaedrus, model.at_rest(1).feedback());
  const double screened =
      std::max({std::cbrt(scales.vainshtein * charge / kStartStrength), field_scale * charge / kStartStrength,
                std::sqrt(scales.kinetic / std::sqrt(kStartStrength) * charge)});
  if (screened <= radius)
    return std::min(0.0,
                    std::log(charge / radius / starting_field(model, radius, density * radius * radius)));
  const double range =
      kComptonLengths / std::sqrt(model.stiffness(starting_field(model, screened, charge / radius) / 2));
  return std::log(std::min(screened, radius + range) / radius);
}

bool InitialGuess::match() {
  const auto& [model, radius, density] = sphere_;
  double aim = first_aim();
  struct Shot {
    double aim;
    double mismatch;
  };
  Shot low{-kInfinity, 0};
  Shot high{kInfinity, 0};
  Shot last{kNaN, kNaN};
  for (int shot = 0; shot < kMostShots; ++shot) {
    const Shot now{aim, shoot(aim)};
    if (std::abs(now.mismatch) < kMatched) return true;
    (now.mismatch < 0 ? low : high) = now;
    double gain = (now.mismatch - last.mismatch) / (now.aim - last.aim);
    if (!(gain > kLeastGain) || last.mismatch == kOvershoot)
      gain = aim > 0 ? 2 + 2 * model.mass() * radius * std::exp(aim) / (1 + aim) : 1;
    last = now;
    aim -=
        now.mismatch == kOvershoot ? std::max(0.5 * aim, aim > kLeastAim ? 0.0 : 1.0) : now.mismatch / gain;
    if (!(aim > low.aim && aim < high.aim)) aim = 0.5 * (low.aim + high.aim);
    if (!(aim < std::log(kHorizon))) return false;
  }
  return false;
}

void InitialGuess::march_inside(const Problem& problem, double innermost_output) {
  const auto& [model, radius, density] = sphere_;
  const Source& source = *problem.source;
  const Mark surface = marks_.back();
  double q = std::exp(surface.log_q);
  double p = std::exp(surface.log_p);
  const double surface_flux = -model.flux({radius, q, -p});
  const double fade = std::max(shell_rate_ - 3 / radius, kLeastFade / radius);
  // A uniform interior is one polynomial, unless a cusp or K-mouflage gives it a fractional power.
  const bool is_singular =
      source.is_peaked() || model.operators({radius, q, -p}).strengths().kmouflage > kSingularKinetic;
  const double innermost = radius * kInnermostShare * (is_singular ? innermost_output : 1);

  for (double x = radius; x > innermost;) {
    const double depth = radius - x;
    const double next = std::max(0.5 * x, x - std::max(2 / fade, depth * fade > kResolvedFade ? depth : 0));
    const double share = is_halo(source.shape().choice.kind)
                             ? source.enclosed(next).mass / source.total_mass()
                             : std::pow(next / radius, 3);
    const double size = surface_flux * share * std::exp(-std::min(kMostFade, fade * (radius - next)));
    const double next_p = model.gradient_for_flux(next, q + (x - next) * p * 0.5, size);
    q += (x - next) * std::sqrt(p * next_p);
    p = next_p;
    x = next;
    marks_.push_back({std::log(x), std::log(q), std::log(p)});
    if (fade * (radius - x) > kMostFade) break;
  }
}

void InitialGuess::fill(Field& field) const {
  const Element& reference = element();
  field.fit_unknowns();
  field.outer() = value_on(far_field_, field.breaks.back());
  std::size_t mark = 1;
  const auto log_slope = [&](double t) {
    while (mark + 1 < marks_.size() && marks_[mark].t > t) ++mark;
    const Mark& inner = marks_[mark];
    const Mark& outer = marks_[mark - 1];
    if (t < inner.t)
      return inner.log_p +
             (t - inner.t) * std::clamp((outer.log_p - inner.log_p) / (outer.t - inner.t), 0.0, 1.0);
    return inner.log_p + (outer.log_p - inner.log_p) * (t - inner.t) / (outer.t - inner.t);
  };

  for (int e = fill_beyond(far_field_, marks_.front().t, field) - 1; e >= 0; --e) {
    // ln(−dq/dξ), but for a constant. The inner end is apart, since it is the centre in element 0.
    const auto log_fall = [&](int j) {
      const double t = field.log_radius(e, reference.xi[j]);
      return log_slope(t) + (e == 0 ? field.breaks[1] : t);
    };
    std::array<double, kDegree> exponents{};
    for (int j = kDegree; j > 0; --j) exponents[j - 1] = log_fall(j);
    NodeArray fall{e == 0 ? 0 : std::exp(log_fall(0))};
    std::ranges::copy(exponentials(exponents), fall.begin() + 1);
    for (double& value : fall) value *= e == 0 ? 0.5 : 0.5 * (field.breaks[e + 1] - field.breaks[e]);
    field.set_descent(e, fall);
  }
}

bool InitialGuess::is_sphere_a_guide(const Source& source) const {
  const auto& [model, radius, density] = sphere_;
  const double q = std::exp(marks_.back().log_q);
  const Operators surface = model.operators({radius, q, -std::exp(marks_.back().log_p)});
  const bool has_thin_shell = shell_rate_ * source.shape().epsilon > kShellsPerEdge;
  const bool is_eikonal = -surface.advection() * radius > kEikonalPeclet * surface.z_at_rest();
  const bool is_weak = surface.strengths().largest() < 1 && model.self_interaction(q) < 1 + model.mass2();
  return !is_eikonal && (!has_thin_shell || is_weak);
}

bool InitialGuess::is_interior_plain() const {
  return marks_.back().t > std::log(kPlainDepth * sphere_.radius) &&
         shell_rate_ * sphere_.radius < kPlainShells;
}

double InitialGuess::rate_inside(std::size_t i) const {
  if (i + 1 == marks_.size()) return kLeastRate;
  const Mark& inner = marks_[i + 1];
  return std::max(kLeastRate, std::abs(1 + (marks_[i].log_p - inner.log_p) / (marks_[i].t - inner.t)));
}

void InitialGuess::lay_mesh(const Problem& problem, double amplitude, const Accuracy& accuracy,
                            Field& field) {
  Accuracy coarse = accuracy;
  coarse.tolerance = std::max(accuracy.tolerance, kCoarsestTolerance);
  const auto log_flux = [](const Mark& mark) { return mark.log_p + 2 * mark.t; };
  const double peak_flux = std::exp(log_flux(std::ranges::max(marks_, {}, log_flux)));
  const double start_q = std::exp(marks_.front().log_q);
  extend({problem, amplitude, coarse, peak_flux, peak_flux * start_q, 0}, marks_.front().t, start_q, 0,
         far_field_);

  problem.source->knots(accuracy.tolerance, knots_);
  const double folds = coarse.folds_per_element();
  const double surface = std::log(sphere_.radius);
  plan_.start(is_interior_plain() ? knots_.front() : marks_.back().t, knots_);
  for (std::size_t i = marks_.size(); i-- > 0;) {
    const Mark& mark = marks_[i];
    const double elements = (mark.t - plan_.end()) * rate_inside(i) / folds;
    const bool is_faint = mark.t < surface && std::exp(log_flux(mark)) < kFaintFlux * peak_flux;
    plan_.add(mark.t, is_faint ? std::min(elements, kElementsWhenFaint) : elements, i == 0);
  }
  for (const FarFieldSegment& segment : far_field_) plan_.add(segment.free.t, 1);
  plan_.add(std::log(problem.source->core_radius()), 1);
  plan_.build(field.breaks);
}

bool InitialGuess::find_marks(const Problem& problem, double amplitude, double innermost_output) {
  const Source& source = *problem.source;
  const double radius = std::isfinite(source.support()) ? source.support() : 1;
  sphere_ = {Favourable(problem.model), radius,
             3 * amplitude * source.peak_mass() / (radius * radius * radius)};
  if (!match() || !is_sphere_a_guide(source)) return false;
  march_inside(problem, innermost_output);
  return true;
}

bool InitialGuess::guess(const Problem& problem, double amplitude, const Accuracy& accuracy, Field& field) {
  if (!find_marks(problem, amplitude, accuracy.inner)) return false;
  lay_mesh(problem, amplitude, accuracy, field);
  fill(field);
  field.amplitude() = amplitude;
  return true;
}

}  // namespace screenmap
