#include "screenmap/solver/asymptotics/initial_guess.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// A shot starts where the strongest kinetic operator has this strength.
constexpr double kStartStrength = 0.2;
constexpr int kMostStepsPerShot = 150;
constexpr int kMostShots = 24;
/// The mismatch of a shot that has run away, and the mismatch that is good enough; both are logarithms.
constexpr double kOvershoot = 30;
constexpr double kMatched = 0.15;
/// The first mesh need only show where the final one should be fine.
constexpr double kCoarsestTolerance = 1e-4;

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
  const auto& [model, radius, density] = *sphere_;
  const double surface = std::log(radius);
  double x = radius * std::exp(std::max(0.0, aim));
  double q = starting_field(model, x, density * radius * radius) * std::exp(std::min(0.0, aim));
  double p = -q * decay_exponent(model, x, q) / x;
  Mark mark{surface + std::max(0.0, aim), std::log(q), std::log(-p)};
  marks_.assign(1, mark);

  while (mark.t > surface) {
    const Rates start = rates(model, x, q, p);
    const double step = std::min({mark.t - surface, 1.0, 0.7 / start.fastest});
    const double shrink = std::exp(-0.5 * step);
    const Rates middle = rates(model, x * shrink, q * std::exp(-0.5 * step * start.of_q),
                               p * std::exp(-0.5 * step * start.of_p));
    mark = {step == mark.t - surface ? surface : mark.t - step, mark.log_q - step * middle.of_q,
            mark.log_p - step * middle.of_p};
    marks_.push_back(mark);
    x *= shrink * shrink;
    q = std::exp(mark.log_q);
    p = -std::exp(mark.log_p);
    const bool ran_away = !(q * model.stiffness(q) < 1e3 * density) || marks_.size() > kMostStepsPerShot;
    if (ran_away && mark.t > surface) return kOvershoot;
  }

  // A uniform sphere with a linear mass term gives out J = (ρ − V′(q)) R³/√(9 + (m R)²), to 5%.
  const double size = -model.flux({x, q, p});
  const double stiffness =
      model.stiffness(q) +
      (model.self_interaction(q) > 0 ? model.self_interaction(model.equilibrium(density)) : 0);
  shell_rate_ = std::sqrt(9 / (x * x) - stiffness * x * x * p / size);
  const double of_gradient = -0.6 * model.operators({x, q, p}).gradient_source() * p;
  const double needed = size * shell_rate_ / (x * x) + q * model.stiffness(q) + std::max(0.0, -of_gradient);
  const double mismatch = std::log(needed / (density + std::max(0.0, of_gradient)));
  return mismatch < kOvershoot ? mismatch : kOvershoot;
}

bool InitialGuess::match() {
  const auto& [model, radius, density] = *sphere_;
  // Start from the radius that each operator would screen alone, cut short by the masses.
  const double charge = density * radius * radius * radius / 3;
  const Scales scales = model.scales();
  const double field_scale = std::max(scales.phaedrus, model.at_rest(1).feedback());
  const double screened =
      std::max({std::cbrt(scales.vainshtein * charge / kStartStrength), field_scale * charge / kStartStrength,
                std::sqrt(scales.kinetic / std::sqrt(kStartStrength) * charge)});
  const double range = 3 / std::sqrt(model.stiffness(starting_field(model, screened, charge / radius) / 2));
  double aim = std::log(screened > radius ? std::min(screened, radius + range) / radius
                                          : std::max(screened / radius, 1.0 / 3));
  if (screened <= radius)
    aim = std::log(charge / radius / starting_field(model, radius, density * radius * radius));
  aim = screened <= radius ? std::min(0.0, aim) : aim;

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
    if (!(gain > 0.1) || last.mismatch == kOvershoot)
      gain = aim > 0 ? 2 + 2 * model.mass() * radius * std::exp(aim) / (1 + aim) : 1;
    last = now;
    aim -= now.mismatch == kOvershoot ? std::max(0.5 * aim, aim > 0.01 ? 0.0 : 1.0) : now.mismatch / gain;
    if (!(aim > low.aim && aim < high.aim)) aim = 0.5 * (low.aim + high.aim);
    if (!(aim < std::log(kHorizon))) return false;
  }
  return false;
}

void InitialGuess::march_inside(const Problem& problem, const Accuracy& accuracy) {
  const auto& [model, radius, density] = *sphere_;
  const Source& source = *problem.source;
  const Mark surface = marks_.back();
  double q = std::exp(surface.log_q);
  double p = std::exp(surface.log_p);
  const double surface_flux = -model.flux({radius, q, -p});
  const double fade = std::max(shell_rate_ - 3 / radius, 1e-3 / radius);
  // A uniform interior is one polynomial, unless a cusp or K-mouflage gives it a fractional power.
  const bool is_singular = source.has_cusp() || model.operators({radius, q, -p}).strengths().kmouflage > 0.1;
  const double innermost = radius * (is_singular ? 0.3 * accuracy.inner : 0.3);

  for (double x = radius; x > innermost;) {
    const double depth = radius - x;
    const double next = std::max(0.5 * x, x - std::max(2 / fade, depth * fade > 8 ? depth : 0));
    const double share =
        source.has_cusp() ? source.enclosed(next).mass / source.total_mass() : std::pow(next / radius, 3);
    const double size = surface_flux * share * std::exp(-std::min(100.0, fade * (radius - next)));
    const double next_p = model.gradient_for_flux(next, q + (x - next) * p * 0.5, size);
    q += (x - next) * std::sqrt(p * next_p);
    p = next_p;
    x = next;
    marks_.push_back({std::log(x), std::log(q), std::log(p)});
    if (fade * (radius - x) > 100) break;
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

  for (int e = field.elements() - 1; e >= 0; --e) {
    if (field.breaks[e] >= marks_.front().t) {
      fill_from(far_field_, e, field);
      continue;
    }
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

bool InitialGuess::guess(const Problem& problem, double amplitude, const Accuracy& accuracy, Field& field) {
  const Source& source = *problem.source;
  const double radius = std::isfinite(source.support()) ? source.support() : 1;
  sphere_ = {Favourable(problem.model), radius,
             3 * amplitude * source.peak_mass() / (radius * radius * radius)};
  if (!match()) return false;
  const Favourable& model = sphere_->model;
  const double surface_q = std::exp(marks_.back().log_q);
  const bool has_thin_shell = shell_rate_ * source.shape().epsilon > 2;
  const Operators surface = model.operators({radius, surface_q, -std::exp(marks_.back().log_p)});
  const bool is_eikonal = -surface.advection() * radius > 6 * surface.z_at_rest();
  const bool is_weak =
      surface.strengths().largest() < 1 && model.self_interaction(surface_q) < 1 + model.mass2();
  if (is_eikonal || (has_thin_shell && !is_weak)) return false;
  march_inside(problem, accuracy);

  Accuracy coarse = accuracy;
  coarse.tolerance = std::max(accuracy.tolerance, kCoarsestTolerance);
  double peak_flux = 0;
  for (const Mark& mark : marks_)
    peak_flux = std::max(peak_flux, mark.log_p + 2 * mark.t - marks_.front().log_p - 2 * marks_.front().t);
  peak_flux = std::exp(peak_flux + marks_.front().log_p + 2 * marks_.front().t);
  const OuterRadius test{problem, amplitude, coarse, peak_flux, peak_flux * std::exp(marks_.front().log_q),
                         0};
  test.extend(marks_.front().t, std::exp(marks_.front().log_q), 0, far_field_);

  source.knots(accuracy.tolerance, knots_);
  const double folds = coarse.folds_per_element();
  const bool is_plain = marks_.back().t > std::log(0.1 * radius) && shell_rate_ * radius < 5;
  plan_.start(is_plain ? knots_.front() : marks_.back().t, knots_);
  for (std::size_t i = marks_.size(); i-- > 0;) {
    const Mark& inner = marks_[std::min(i + 1, marks_.size() - 1)];
    const double length = marks_[i].t - plan_.end();
    const double rate =
        i + 1 < marks_.size() ? std::abs(1 + (marks_[i].log_p - inner.log_p) / (marks_[i].t - inner.t)) : 0;
    const double faintness =
        marks_[i].t < std::log(radius) ? std::exp(marks_[i].log_p + 2 * marks_[i].t) / peak_flux : 1;
    plan_.add(marks_[i].t, std::min(length * std::max(rate, 1.5) / folds, faintness < 1e-5 ? 0.7 : kInfinity),
              i == 0);
  }
  for (const FarFieldSegment& segment : far_field_) plan_.add(segment.free.t, 1);
  plan_.add(std::log(source.core_radius()), 1);
  plan_.build(field.breaks);
  fill(field);
  field.amplitude() = amplitude;
  return true;
}

}  // namespace screenmap
