/// With M(r) the enclosed excess mass, F the `force_ratio` and L the `lensing_ratio`, orbits feel (1 + F) M
/// and light feels (1 + L) M. F and L have poles where M = 0, so the products are taken from the flux itself.

#include "predict/projections.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <numbers>

#include "physics/constants.hpp"

namespace screenmap {
namespace {

using PanelRule = boost::math::quadrature::gauss<double, 10>;

/// No panel spans more than this factor in radius, over which a power law is a polynomial to rounding.
constexpr double kWidestPanel = 2;
/// A panel that begins this many of its widths beyond the line of sight does not feel the pole of the kernel.
constexpr double kClearOfPole = 0.7;
/// The integrals end this far beyond the line of sight, the source and the mesh. What is left falls as 1/r².
constexpr double kFarEnd = 1e4;
/// An edge is cut into panels of two widths, this many widths either way. Beyond that it has under e⁻⁴⁰ left.
constexpr int kEdgeWidths = 20;
/// From this many widths outside an edge, there are no tracers to have a dispersion.
constexpr double kLastTracers = 10;
/// Where the equation gives no slope, a central difference over this share of the radius does.
constexpr double kDifferenceStep = 1e-4;

constexpr double kLightSpeedInKilometres = si::kLightSpeed / 1000;
constexpr double kSquareParsecsInSquareMegaparsec = 1e12;

/// The masses inside one radius, in units of ∫ s x² dx.
struct Shell {
  double x;
  double density;
  double dynamical;
  double lensing;
  double lensing_slope;  ///< its derivative by x
};

/// Sums over the shells that a line of sight crosses. It passes the centre at s, and meets a shell at
/// x = s/cos θ = s cosh u.
class Projector {
 public:
  Projector(const MassModel& body, double innermost, double outermost)
      : body_(body), innermost_(innermost), outermost_(outermost) {}

  double mass_enclosed(double x) { return solar_masses() * body_.source.enclosed(x).mass; }

  double mass_ratio(double x) {
    const Shell shell = shell_at(x);
    return shell.dynamical / shell.lensing;
  }

  /// NaN where gravity pushes outward.
  double v_circ(double x) { return speed(shell_at(x).dynamical / x); }

  /// Σ = ∫ M_L′ dθ/(2π s).
  double surface_density(double s) {
    double sum = 0;
    along_sight(s, [&](const Shell& shell, double /*sinh_u*/, double d_theta) {
      sum += shell.lensing_slope * d_theta;
    });
    return surface_unit() * sum / (2 * std::numbers::pi * s);
  }

  /// ΔΣ = ∫ (M_L − r M_L′/2) cos θ dθ/(π s²).
  double delta_sigma(double s) {
    double sum = 0;
    along_sight(s, [&](const Shell& shell, double /*sinh_u*/, double d_theta) {
      sum += (shell.lensing - 0.5 * shell.x * shell.lensing_slope) * s / shell.x * d_theta;
    });
    const Shell last = shell_at(ends_.back());
    sum += 0.5 * last.lensing * std::pow(s / last.x, 2);
    return surface_unit() * sum / (std::numbers::pi * s * s);
  }

  /// From the Jeans equation, for tracers of density ν ∝ s and a constant anisotropy β, under an attraction
  /// g:
  ///
  ///     σ² ∫ ν cosh u du = ∫ ν g K sinh u du,    K = s cosh^(2β) u ∫₀ᵘ (1 − β/cosh² u′) cosh^(1−2β) u′ du′
  ///
  /// NaN unless the source is an overdensity throughout.
  double sigma_los(double s) {
    const Source& source = body_.source;
    if (!source.has_one_sign() || !(body_.contrast * source.total_mass() > 0) ||
        (source.has_edge() && s > 1 + kLastTracers * source.shape().epsilon))
      return kNaN;
    const double beta = body_.point.anisotropy;
    const auto integrand = [&](double u) {
      return (1 - beta / std::pow(std::cosh(u), 2)) * std::pow(std::cosh(u), 1 - 2 * beta);
    };
    double tracers = 0;
    double pressure = 0;
    double integral = 0;
    double last_u = 0;
    along_sight(s, [&](const Shell& shell, double sinh_u, double d_theta) {
      if (shell.density == 0) return;
      const double cosh_u = shell.x / s;
      if (beta != 0) {
        const double u = std::asinh(sinh_u);
        integral += PanelRule::integrate(integrand, std::exchange(last_u, u), u);
      }
      const double kernel = s * (beta == 0 ? sinh_u : std::pow(cosh_u, 2 * beta) * integral);
      tracers += shell.density * cosh_u * cosh_u * d_theta;
      pressure += shell.density * shell.dynamical / (shell.x * shell.x) * kernel * sinh_u * cosh_u * d_theta;
    });
    return speed(pressure / tracers);
  }

 private:
  [[nodiscard]] double solar_masses() const {
    return mass_unit(body_.point, body_.contrast) * si::kSolarMassesPerMpc;
  }
  [[nodiscard]] double surface_unit() const {
    return solar_masses() / std::pow(body_.point.body.R, 2) / kSquareParsecsInSquareMegaparsec;
  }
  [[nodiscard]] double speed(double mass_over_x) const {
    return kLightSpeedInKilometres *
           std::sqrt(mass_unit(body_.point, body_.contrast) * mass_over_x / body_.point.body.R);
  }

  [[nodiscard]] Shell shell_without_field(double x) const {
    const double density = body_.source.density(x);
    const double mass = body_.source.enclosed(x).mass;
    return {x, density, mass, mass, density * x * x};
  }

  [[nodiscard]] Shell shell_at(double x) const {
    Shell shell = shell_without_field(x);
    if (body_.solution == nullptr) return shell;
    const Solution& solution = *body_.solution;
    const auto flux_of = [&](const Sample& at) { return -at.x * at.x * at.p / solution.scaled.amplitude; };
    const auto [field, slope] = solution.interpolant.at(std::log(x), x, shell.density);
    const double flux = flux_of(field);
    shell.dynamical += unscreened_force(solution, field.q) * flux;
    const double lenses = vainshtein_coupling(body_.point.equation) * solution.scaled.coupling_unit /
                          (2 * solution.scaled.Gamma);
    if (lenses == 0) return shell;
    const auto beside = [&](double step) {
      return flux_of(solution.interpolant.at(std::log(x) + step, x * std::exp(step), 0).sample);
    };
    shell.lensing += lenses * flux;
    shell.lensing_slope +=
        lenses / x *
        (std::isfinite(slope) ? slope * flux
                              : (beside(kDifferenceStep) - beside(-kDifferenceStep)) / (2 * kDifferenceStep));
    return shell;
  }

  /// The field is undefined only in a layer thinner than the rounding of x, which adds nothing to an
  /// integral.
  [[nodiscard]] Shell shell_in_integral(double x) const {
    const Shell shell = shell_at(x);
    return std::isnan(shell.dynamical) ? shell_without_field(x) : shell;
  }

  /// Between two ends the source and the field are smooth.
  void lay_panels() {
    const Source& source = body_.source;
    ends_.assign(source.rows().begin(), source.rows().end());
    for (const double t : body_.breaks) ends_.push_back(std::exp(t));
    for (int z = -kEdgeWidths; source.has_edge() && z <= kEdgeWidths; z += 2)
      ends_.push_back(1 + z * source.shape().epsilon);
    std::vector<double> knots;
    source.knots(kDefaultTolerance, knots);
    for (const double t : knots) ends_.push_back(std::exp(t));
    const double last = kFarEnd * std::max(outermost_, std::ranges::max(ends_));
    std::erase_if(ends_, [&](double x) { return x < innermost_; });
    // The same ends serve every line of sight, so that none depends on which others are asked for.
    for (int n = static_cast<int>(std::floor(std::log(innermost_) / std::log(kWidestPanel))) - 1;
         ends_.emplace_back(std::pow(kWidestPanel, n)) < last;)
      ++n;
    std::ranges::sort(ends_);
    ends_.erase(std::unique(ends_.begin(), ends_.end()), ends_.end());
    shells_.resize(ends_.size() - 1);
  }

  /// Calls `visit(node, weight)` for the nodes of a panel, in ascending order.
  template <class Visit>
  static void for_nodes(double from, double to, const Visit& visit) {
    const double half = 0.5 * (to - from);
    const auto& places = PanelRule::abscissa();
    for (std::size_t i = places.size(); i-- > 0;)
      visit(from + half * (1 - places[i]), half * PanelRule::weights()[i]);
    for (std::size_t i = 0; i < places.size(); ++i)
      visit(from + half * (1 + places[i]), half * PanelRule::weights()[i]);
  }

  /// Calls `visit(shell, sinh u, dθ)` from the line of sight outward. Distant panels are evaluated once.
  template <class Visit>
  void along_sight(double s, const Visit& visit) {
    if (ends_.empty()) lay_panels();
    const auto sinh_u = [&](double x) { return std::sqrt((x - s) * (x + s)) / s; };
    for (std::size_t panel = 0; panel < shells_.size(); ++panel) {
      const double inner = std::max(s, ends_[panel]);
      const double outer = ends_[panel + 1];
      if (outer <= s) continue;
      if (inner - s < kClearOfPole * (outer - inner)) {
        for_nodes(std::asinh(sinh_u(inner)), std::asinh(sinh_u(outer)), [&](double u, double du) {
          visit(shell_in_integral(s * std::cosh(u)), std::sinh(u), du / std::cosh(u));
        });
        continue;
      }
      auto& shells = shells_[panel];
      if (shells.empty())
        for_nodes(inner, outer, [&](double x, double dx) { shells.emplace_back(shell_in_integral(x), dx); });
      for (const auto& [shell, dx] : shells) visit(shell, sinh_u(shell.x), dx / (shell.x * sinh_u(shell.x)));
    }
  }

  const MassModel& body_;
  double innermost_;
  double outermost_;
  std::vector<double> ends_;
  std::vector<std::vector<std::pair<Shell, double>>>
      shells_;  ///< the nodes of each panel, with their weights
};

using Projection = double (Projector::*)(double x);

Projection projection_of(const NumberOutput& output) {
  static constexpr auto kProjections = std::to_array<std::pair<double Outputs::*, Projection>>({
      {&Outputs::mass_enclosed, &Projector::mass_enclosed},
      {&Outputs::mass_ratio, &Projector::mass_ratio},
      {&Outputs::v_circ, &Projector::v_circ},
      {&Outputs::surface_density, &Projector::surface_density},
      {&Outputs::delta_sigma, &Projector::delta_sigma},
      {&Outputs::sigma_los, &Projector::sigma_los},
  });
  return std::ranges::find(kProjections, output.member, [](const auto& each) { return each.first; })->second;
}

}  // namespace

void project(const MassModel& body, std::span<const NumberOutput* const> on_request, Outputs& outputs,
             std::span<const double> radii, const ProfileRows& profiles) {
  const double probe = body.point.body.probe;
  Projector at_probe(body, probe, probe);
  for (const NumberOutput* output : on_request)
    outputs.*output->member = std::invoke(projection_of(*output), at_probe, probe);

  std::optional<Projector> at_radii;
  const std::span not_of_field = all_profile_outputs().subspan(ProfileRows::kAngularSpeed + 1);
  for (const ProfileOutput& profile :
       not_of_field.first(not_of_field.size() - shell_profile_outputs().size())) {
    const std::span row = profiles.row(profile);
    if (row.empty()) continue;
    if (!at_radii) at_radii.emplace(body, std::ranges::min(radii), std::ranges::max(radii));
    std::ranges::transform(radii, row.begin(),
                           std::bind_front(projection_of(*find_number_output(profile.name)), &*at_radii));
  }
}

}  // namespace screenmap
