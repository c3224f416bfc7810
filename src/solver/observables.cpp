#include "screenmap/solver/observables.hpp"

#include <algorithm>

#include "screenmap/physics/constants.hpp"
#include "screenmap/physics/measured.hpp"

namespace screenmap {
namespace {

/// c²/G in M☉/Mpc.
constexpr double kSolarMassesPerMpc = si::kMegaparsec * si::kLightSpeed * si::kLightSpeed / si::kSolarGM;
/// The caveats are set where the terms that the equation drops, in (H r)² and in the potentials, reach a per
/// cent. Q enters those squared.
constexpr double kHorizonFraction = 0.1;
constexpr double kStrongPotential = 0.01;
constexpr double kStrongScalar = 0.1;

/// Q′ over its value in the massless linear theory.
double screening_factor(const Solution& solution, const OutputRadius& at, const Sample& field) {
  return -at.x * at.x * field.p / (solution.scaled.amplitude * at.mass);
}

double positive_or_nan(double value) { return value > 0 ? value : kNaN; }

Mechanism strongest(const Model& model, const Sample& at) {
  const Strengths kinetic = model.operators(at).strengths();
  const std::array<double, 6> of{1,
                                 kinetic.vainshtein,
                                 kinetic.phaedrus,
                                 kinetic.kmouflage,
                                 std::abs(model.self_interaction(at.q)) * at.x * at.x,
                                 model.mass2() * at.x * at.x};
  const auto* largest = std::max_element(of.begin() + 1, of.end());
  return *largest < 1 ? Mechanism::none : static_cast<Mechanism>(largest - of.begin());
}

void add_mass(const Point& point, const Source& source, Outputs& out) {
  const double eta = hubble_rate(point) * point.R;
  out.mu =
      1.5 * point.Omega_m * eta * eta * (point.delta_c - point.delta_inf) * point.R * source.total_mass();
  out.mass = out.mu * kSolarMassesPerMpc;
}

void add_verdicts(const Point& point, double peak_Q, Outputs& out) {
  out.status = Status::solved;
  const bool is_elliptic = !(out.min_Z_radial <= 0 || out.min_Z_angular <= 0);
  const bool is_hidden =
      std::abs(out.force_ratio) <= point.max_force_ratio && std::abs(out.slip) <= point.max_slip;
  out.viable = is_elliptic && is_hidden ? Viable::yes : Viable::no;
  // For a profile with radii of its own, R is only a unit.
  const double size = point.R * table_stretch(point);
  const bool beyond_horizon = hubble_rate(point) * std::fmax(size, out.r_star) > kHorizonFraction;
  const bool strong_field = std::abs(out.mu) / size > kStrongPotential || peak_Q > kStrongScalar;
  out.caveats =
      static_cast<std::int8_t>((beyond_horizon ? kBeyondHorizon : 0) | (strong_field ? kStrongField : 0));
}

}  // namespace

OutputRadius OutputRadius::at(const Source& source, double x, double tolerance) {
  const auto [mass, gross] = source.enclosed(x);
  return {x, std::log(x), source.density(x), std::abs(mass) > tolerance * gross ? mass : kNaN};
}

Outputs observe(const Solution& solution, const OutputRadius& probe, double linear_peak) {
  const auto& [point, scaled, model, source, interpolant] = solution;
  const double b = matter_coupling(point);
  const double v = vainshtein_coupling(point);
  Outputs out;
  add_mass(point, source, out);
  out.Q_center = scaled.field_unit * interpolant.centre();

  const auto [field, slope] = interpolant.at(probe.t, probe.x, probe.shape);
  const double factor = screening_factor(solution, probe, field);
  out.force_ratio_linear = linear_force_ratio(point, scaled);
  out.force_ratio = out.force_ratio_linear * factor;
  out.lensing_ratio = 0 + v * b / (2 * scaled.Gamma) * factor;
  out.slip = 0 - point.alpha_M * b / scaled.Gamma * factor / (1 + out.force_ratio);
  out.slope = slope;
  out.mechanism = strongest(model, field);

  out.r_vainshtein = point.R * interpolant.screening_radius(&Strengths::vainshtein);
  out.r_phaedrus = point.R * interpolant.screening_radius(&Strengths::phaedrus);
  out.r_kmouflage = point.R * interpolant.screening_radius(&Strengths::kmouflage);
  out.r_star = std::fmax(std::fmax(out.r_vainshtein, out.r_phaedrus), out.r_kmouflage);
  const double charge = b * out.mu / (scaled.Gamma * scaled.Gamma);
  out.r_V = std::cbrt(positive_or_nan(4 * v * charge / std::pow(hubble_rate(point), 2)));
  out.r_P = point.kappa_plus == point.kappa_minus ? positive_or_nan(2 * point.kappa_plus * charge) : kNaN;

  out.charge_ratio = model.is_nonlinear() ? interpolant.peak_flux() / (scaled.amplitude * linear_peak) : 1;
  out.min_Z_radial = interpolant.least_z_radial();
  out.min_Z_angular = interpolant.least_z_angular();
  add_verdicts(point, std::abs(scaled.field_unit) * interpolant.peak_field(), out);
  return out;
}

void fill_profiles(const Solution& solution, std::span<const OutputRadius> radii,
                   std::span<double> profiles) {
  const std::size_t count = radii.size();
  const double beta = linear_force_ratio(solution.point, solution.scaled);
  for (std::size_t i = 0; i < count; ++i) {
    const OutputRadius& at = radii[i];
    const auto [field, slope] = solution.interpolant.at(at.t, at.x, at.shape);
    profiles[i] = solution.scaled.field_unit * field.q;
    profiles[count + i] = solution.scaled.field_unit * at.x * at.x * field.p;
    profiles[2 * count + i] = slope;
    profiles[3 * count + i] = beta * screening_factor(solution, at, field);
  }
}

Outputs observe_without_scalar(const Point& point, const Source& source, std::span<double> profiles) {
  Outputs out;
  add_mass(point, source, out);
  out.Q_center = out.force_ratio = out.force_ratio_linear = out.lensing_ratio = out.slip = out.error = 0;
  out.mechanism = Mechanism::none;
  add_verdicts(point, 0, out);
  const std::size_t count = profiles.size() / profile_outputs().size();
  std::ranges::fill(profiles, 0);
  std::ranges::fill(profiles.subspan(2 * count, count), kNaN);
  return out;
}

}  // namespace screenmap
