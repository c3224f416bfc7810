#include "predict/observables.hpp"

#include <algorithm>
#include <numbers>

#include "physics/body/body.hpp"
#include "physics/constants.hpp"
#include "physics/theory/definition.hpp"
#include "predict/jordan_field.hpp"
#include "predict/typed_field.hpp"
#include "solver/adapt/waves.hpp"
#include "solver/model/time_operator.hpp"

namespace screenmap {
namespace {

/// From this H r on, the terms in (H r)² that the equation drops reach a per cent.
constexpr double kHorizonFraction = 0.1;
/// From this GM/(Rc²) on, so do the dropped terms in the potentials.
constexpr double kStrongPotential = 0.01;

/// A solution is quasi-static if sound crosses it in this share of the time in which its coefficients change.
constexpr double kQuasiStaticShare = 0.1;

/// A field that saturates is weak outside a body that it screens, so there its mechanism shows in a
/// `charge_ratio` under this, or in a force at the probe under this share of the linear one.
constexpr double kScreenedCharge = 0.5;
/// A core that halves that force reaches beyond this share of the way to the probe.
constexpr double kInsideProbe = 0.25;
/// Under this gap q no longer tells V′, and only a source that the wall takes up can hold the field there.
constexpr double kAtWall = 1e-4;

/// Q′ over its value in the massless linear theory.
double screening_factor(const Scaled& scaled, const OutputRadius& at, const Sample& field) {
  return -at.x * at.x * field.p / (scaled.amplitude * at.mass);
}

/// A nearly circular orbit turns by 2π/k between its pericentres, where k² = 3 + d ln g/d ln r for an
/// attraction g. This is what the fifth force adds to that. Outside a source it is about −π n F₅/F_N.
double precession_of(const Solution& solution, const OutputRadius& at, const Sample& field, double slope,
                     double force_ratio) {
  if (force_ratio == 0) return 0;
  const double of_mass = at.shape * at.x * at.x * at.x / at.mass;  // d ln μ/d ln r
  const auto coupling = solution.model.coupling(field.q);
  const double of_coupling = coupling.first * at.x * field.p / coupling.value;
  const double gain = force_ratio / (1 + force_ratio) * (slope + of_coupling - of_mass) / (1 + of_mass);
  return 2 * std::numbers::pi / std::sqrt(1 + of_mass) * std::expm1(-0.5 * std::log1p(gain));
}

/// The fifth force over Newton's, where the screening factor and the coupling are 1.
double force_unit(const Scaled& scaled) {
  return scaled.coupling_unit * scaled.coupling_unit / (2 * scaled.Gamma);
}

double positive_or_nan(double value) { return value > 0 ? value : kNaN; }

/// Whether the nonlinear part of V′ and the fall of the coupling together take up over half of the source at
/// `x`.
bool is_screened_at(const Solution& solution, double x) {
  const Model& model = solution.model;
  const double q =
      x > 0 ? solution.interpolant.at(std::log(x), x, 0).sample.q : solution.interpolant.centre();
  if (model.wall() && model.gap(q) < kAtWall) return true;
  const double density = solution.scaled.amplitude * solution.source.density(x);
  return model.self_interaction(q) * q / density + 1 - model.coupling(q).value > 0.5;
}

/// The x of the output `r_chameleon`. The source must be screened half way out to it.
double inner_edge_of_shell(const Solution& solution, double charge_ratio) {
  const Source& source = solution.source;
  if (!(solution.model.has_self_interaction() || solution.model.has_coupling()) || !(charge_ratio < 1) ||
      !source.has_one_sign() || (source.is_top_hat() && !is_screened_at(solution, 0)))
    return kNaN;
  const double x = source.radius_leaving(charge_ratio);
  return is_screened_at(solution, 0.5 * std::min(x, source.core_radius())) ? x : kNaN;
}

void add_mass(const Values& point, const Source& source, double contrast, Outputs& out) {
  out.mu = mass_unit(point, contrast) * source.total_mass();
  out.mass = out.mu * si::kSolarMassesPerMpc;
}

}  // namespace

Mechanism strongest(const Model& model, const Sample& at, bool is_screened) {
  const Strengths kinetic = model.operators(at).strengths();
  const std::array<double, 6> of{1,
                                 kinetic.vainshtein,
                                 kinetic.phaedrus,
                                 kinetic.kmouflage,
                                 std::abs(model.self_interaction(at.q)) * at.x * at.x,
                                 model.mass2() * at.x * at.x};
  const auto* largest = std::max_element(of.begin() + 1, of.end());
  const bool saturates = model.strong_field().saturates;
  Mechanism mechanism = static_cast<Mechanism>(largest - of.begin());
  if (*largest < 1) mechanism = Mechanism::none;
  const bool is_linear_there = mechanism == Mechanism::none || mechanism == Mechanism::yukawa;
  if (saturates && is_linear_there && is_screened) mechanism = Mechanism::chameleon;
  return mechanism == Mechanism::chameleon && saturates && model.has_coupling() && !model.wall()
             ? Mechanism::symmetron
             : mechanism;
}

std::int8_t caveats_of(const Values& point, double mu, double r_star, double peak_Q) {
  // For a profile with radii of its own, R is only a unit.
  const double size = point.body.R * table_stretch(point.body);
  const bool beyond_horizon = hubble_rate(point.equation) * std::fmax(size, r_star) > kHorizonFraction;
  const bool strong_field = std::abs(mu) / size > kStrongPotential || peak_Q > point.limits.max_Q;
  return static_cast<std::int8_t>((beyond_horizon ? kBeyondHorizon : 0) | (strong_field ? kStrongField : 0));
}

/// A large κ₋/Γ means either a background that changes that much faster than H, or a dropped term Q̇∇²Q that
/// rivals the kept one.
void add_wave_caveats(const Values& point, const Scaled& scaled, Outputs& out) {
  const double rate =
      std::max({1.0, std::abs(point.equation.kappa_minus) / scaled.Gamma, point.equation.background_rate});
  out.caveats =
      static_cast<std::int8_t>(out.caveats | (out.min_Z_time <= 0 ? kLocalGhost : 0) |
                               (out.crossing_time * rate > kQuasiStaticShare ? kNotQuasiStatic : 0));
}

double unscreened_force(const Solution& solution, double q) {
  return force_unit(solution.scaled) * solution.model.coupling(q).value;
}

double mass_unit(const Values& point, double contrast) {
  const double eta = hubble_rate(point.equation) * point.body.R;
  return 1.5 * point.equation.Omega_m * eta * eta * contrast * point.body.R;
}

Outputs observe_forces(const Values& point, const Scaled& scaled, const Model& model, const Source& source,
                       const OutputRadius& probe, const Sample& field) {
  const double b = scaled.coupling_unit;
  const double v = vainshtein_coupling(point.equation);
  const double coupling = model.coupling(field.q).value;
  Outputs out{.status = Status::solved};
  add_mass(point, source, scaled.contrast, out);

  const double factor = screening_factor(scaled, probe, field);
  out.force_ratio = 0 + force_unit(scaled) * coupling * factor;
  out.lensing_ratio = 0 + v * b / (2 * scaled.Gamma) * factor;
  const double run_rate =
      point.equation.b_1 == 0 && !point.equation.formulas ? point.equation.alpha_M : b * coupling - v;
  out.slip = 0 - run_rate * b / scaled.Gamma * factor / (1 + out.force_ratio);

  const double charge = scaled.around.field.coupling * out.mu / (scaled.Gamma * scaled.Gamma);
  out.r_V = std::cbrt(
      positive_or_nan(4 * (v + point.equation.kappa_V) * charge / std::pow(hubble_rate(point.equation), 2)));
  out.r_P = point.equation.kappa_plus == point.equation.kappa_minus
                ? positive_or_nan(2 * point.equation.kappa_plus * charge)
                : kNaN;
  return out;
}

Outputs observe(const Solution& solution, const OutputRadius& probe, double linear_peak) {
  const auto& [point, scaled, model, source, interpolant] = solution;
  const auto [field, slope] = interpolant.at(probe.t, probe.x, probe.shape);
  Outputs out = observe_forces(point, scaled, model, source, probe, field);
  out.Q_center = scaled.field_unit * interpolant.centre();
  out.slope = slope + slope_of_normalisation(solution, field);
  out.precession = precession_of(solution, probe, field, slope, out.force_ratio);

  out.r_vainshtein = point.body.R * interpolant.screening_radius(&Strengths::vainshtein);
  out.r_phaedrus = point.body.R * interpolant.screening_radius(&Strengths::phaedrus);
  out.r_kmouflage = point.body.R * interpolant.screening_radius(&Strengths::kmouflage);
  out.r_star = std::fmax(std::fmax(out.r_vainshtein, out.r_phaedrus), out.r_kmouflage);

  out.charge_ratio = model.is_nonlinear() ? interpolant.peak_flux() / (scaled.amplitude * linear_peak) : 1;
  out.r_chameleon = point.body.R * inner_edge_of_shell(solution, out.charge_ratio);
  // A halo that goes on beyond the probe keeps the charge of its outer parts, however well its core is
  // screened.
  const bool is_cut_at_probe =
      model.strong_field().saturates &&
      std::abs(screening_factor(scaled, probe, field) * model.coupling(field.q).value) < kScreenedCharge &&
      model.mass() * probe.x < 1 &&
      is_screened_at(solution, kInsideProbe * std::min(probe.x, source.core_radius()));
  out.mechanism = strongest(model, field, out.charge_ratio < kScreenedCharge || is_cut_at_probe);
  const TruncatedTerms terms(point.equation);
  out.truncation = std::max(truncation_of(point, scaled, interpolant.extent(terms.needs_gradient())),
                            truncation_by_shielding(terms, scaled, model, source, field));
  observe_phaedrus(solution, field, out);
  if (point.theory->names_field()) {
    out.field_center = point.theory->field(point, field_value(solution, 0));
    out.field_probe = point.theory->field(point, field_value(solution, probe.x));
  }
  out.min_Z_radial = interpolant.least_z_radial();
  out.min_Z_angular = interpolant.least_z_angular();
  out.caveats = caveats_of(point, out.mu, out.r_star, std::abs(scaled.field_unit) * interpolant.peak_field());
  if (scaled.around.table)
    out.caveats =
        static_cast<std::int8_t>(out.caveats | typed_caveats(point, scaled, interpolant.extent(false)));
  return out;
}

FieldValue field_value(const Solution& solution, double x) {
  if (solution.scaled.around.table) return typed_field_value(solution, x);
  const auto& [point, scaled, model, source, interpolant] = solution;
  const double q = x > 0 ? interpolant.at(std::log(x), x, 0).sample.q : interpolant.centre();
  FieldValue value = scaled.around.field;
  value.Q += scaled.field_unit * q;
  if (model.has_coupling()) {
    const bool has_gap = model.strong_field().saturates && !model.has_trivial_solution();
    value.coupling =
        scaled.coupling_unit * (has_gap ? std::exp(interpolant.log_gap(x)) : model.coupling(q).value);
  } else if (std::isfinite(model.strong_field().limit)) {
    value.log_gap += model.wall() ? interpolant.log_gap(x) : std::log(model.gap(q));
  }
  return value;
}

double truncation_of(const Values& point, const Scaled& scaled, const Extent& extent) {
  const double eta = hubble_rate(point.equation) * point.body.R;
  const double unit = std::abs(scaled.field_unit);
  const auto size = [&](double q) { return std::abs(scaled.around.field.Q + scaled.field_unit * q); };
  return TruncatedTerms(point.equation)
      .truncation({std::max(size(extent.least), size(extent.greatest)), unit * extent.gradient / eta,
                   unit * extent.curvature / (eta * eta)});
}

double truncation_by_shielding(const TruncatedTerms& terms, const Scaled& scaled, const Model& model,
                               const Source& source, const Sample& field) {
  if (!(terms.potential > 0)) return 0;
  const double edge = std::isfinite(source.support()) ? source.support() : 1;
  const double depth = std::abs(field.x - edge) * std::sqrt(std::abs(model.potential_slope(field.q).first));
  return terms.at_shielded_probe(scaled.around.field.Q + scaled.field_unit * field.q, depth);
}

std::int8_t caveats_of_object(const Values& point, const Source& source, double contrast) {
  Outputs out;
  add_mass(point, source, contrast, out);
  return caveats_of(point, out.mu, kNaN, 0);
}

void observe_surroundings(const Values& point, const Scaled& scaled, Outputs& out) {
  out.force_ratio_linear = linear_force_ratio(scaled);
  out.compton_length = compton_length(point.body, scaled);
  if (point.theory->names_field()) out.field_ambient = point.theory->field(point, scaled.around.field);
}

[[gnu::flatten]] void fill_profiles(const Solution& solution, std::span<const OutputRadius> radii,
                                    const ProfileRows& profiles) {
  const std::span Q = profiles[ProfileRows::kQ];
  const std::span flux = profiles[ProfileRows::kFlux];
  const std::span slopes = profiles[ProfileRows::kSlope];
  const std::span force = profiles[ProfileRows::kForceRatio];
  for (std::size_t i = 0; i < radii.size(); ++i) {
    const OutputRadius& at = radii[i];
    const auto [field, slope] = solution.interpolant.at(at.t, at.x, at.shape);
    if (!Q.empty()) Q[i] = solution.scaled.field_unit * field.q;
    if (!flux.empty()) flux[i] = solution.scaled.field_unit * at.x * at.x * field.p;
    if (!slopes.empty()) slopes[i] = slope + slope_of_normalisation(solution, field);
    if (!force.empty())
      force[i] = unscreened_force(solution, field.q) * screening_factor(solution.scaled, at, field);
  }
}

void observe_waves(const Solution& solution, const OutputRadius& probe, std::span<const OutputRadius> radii,
                   Outputs& out, const ProfileRows& profiles) {
  const Values& point = solution.point;
  const Waves waves(solution.interpolant, time_operator(point.equation, point.body.R, solution.scaled));
  const auto speeds_at = [&](const OutputRadius& at) {
    return waves.speeds(at.t, solution.interpolant.at(at.t, at.x, at.shape).sample, at.shape);
  };
  const Waves::Speeds at_probe = speeds_at(probe);
  out.c_radial2 = at_probe.radial2;
  out.c_angular2 = at_probe.angular2;
  out.min_Z_time = waves.least_z_time();
  out.crossing_time = hubble_rate(point.equation) * point.body.R *
                      waves.crossing(std::fmax(table_stretch(point.body), out.r_star / point.body.R));
  add_wave_caveats(point, solution.scaled, out);
  const std::span radial = profiles[ProfileRows::kRadialSpeed];
  const std::span angular = profiles[ProfileRows::kAngularSpeed];
  for (std::size_t i = 0; i < std::max(radial.size(), angular.size()); ++i) {
    const Waves::Speeds here = speeds_at(radii[i]);
    if (!radial.empty()) radial[i] = here.radial2;
    if (!angular.empty()) angular[i] = here.angular2;
  }
}

void observe_uniform_waves(const Values& point, const Scaled& scaled, Outputs& out,
                           const ProfileRows& profiles) {
  out.min_Z_time = time_operator(point.equation, point.body.R, scaled).at_rest;
  out.c_radial2 = out.c_angular2 = 1 / out.min_Z_time;
  out.crossing_time =
      hubble_rate(point.equation) * point.body.R * table_stretch(point.body) * std::sqrt(out.min_Z_time);
  add_wave_caveats(point, scaled, out);
  for (const auto kind : {ProfileRows::kRadialSpeed, ProfileRows::kAngularSpeed})
    std::ranges::fill(profiles[kind], out.c_radial2);
}

Outputs observe_without_scalar(const Values& point, const Source& source, double contrast,
                               const ProfileRows& profiles) {
  Outputs out{.status = Status::solved};
  add_mass(point, source, contrast, out);
  out.truncation = 0;
  if (point.theory->has_own_field()) out.field_ambient = out.field_center = out.field_probe = 0;
  out.Q_center = out.force_ratio = out.force_ratio_linear = out.lensing_ratio = out.slip = out.error = 0;
  out.precession = 0;
  out.mechanism = Mechanism::none;
  out.caveats = caveats_of(point, out.mu, out.r_star, 0);
  for (const auto kind : {ProfileRows::kQ, ProfileRows::kFlux, ProfileRows::kForceRatio})
    std::ranges::fill(profiles[kind], 0);
  return out;
}

}  // namespace screenmap
