/// α_i = c_i Ω_DE(a) or c_i a^p, on a flat w₀–w_a background.

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <map>

#include "physics/theory/definition.hpp"

namespace screenmap {
namespace {

/// Enough for the backgrounds and redshifts of a grid, in under a megabyte.
constexpr std::size_t kMostCachedEpochs = 4096;
/// Before this ln a the equation of state is constant to rounding, and its integral has a closed form.
constexpr double kConstantStateBefore = -40;

constexpr std::array kAlphaConstants = numbered(std::to_array<Parameter>({
    {"c_B", "$c_B$", 0, kAnyFinite, "1", "amplitude of alpha_B", {}, Use::parametrised},
    {"c_M", "$c_M$", 0, kAnyFinite, "1", "amplitude of alpha_M", {}, Use::parametrised},
    {"c_K", "$c_K$", 1, kAnyFinite, "1", "amplitude of alpha_K", {}, Use::parametrised},
    {"power", "$p$", 1, kPositive, "1", "p in alpha = c a^p (propto_scale)", {}, Use::parametrised},
}));

/// ρ_DE/ρ_m on a flat w₀–w_a background.
double dark_to_matter(const Cosmology& p, double log_a) {
  return (1 / p.Omega_m0 - 1) * std::exp(-3 * (p.w0 + p.wa) * log_a + 3 * p.wa * std::expm1(log_a));
}

double dark_fraction(const Cosmology& p, double log_a) { return 1 / (1 + 1 / dark_to_matter(p, log_a)); }

/// ∫ Ω_DE d ln a from the beginning; infinite unless dark energy fades in the past.
double dark_energy_so_far(const Cosmology& p, double log_a) {
  const double fading = -3 * (p.w0 + p.wa);
  if (!(fading > 0)) return kInfinity;
  if (p.wa == 0) return std::log1p(dark_to_matter(p, log_a)) / fading;

  thread_local std::map<std::array<double, 4>, double> known;
  if (known.size() == kMostCachedEpochs) known.clear();
  const auto [entry, is_new] = known.try_emplace({p.Omega_m0, p.w0, p.wa, log_a});
  if (is_new) {
    const double early = std::min(kConstantStateBefore, log_a);
    const auto fraction = [&](double at) { return dark_fraction(p, at); };
    entry->second =
        std::log1p(dark_to_matter(p, early)) / fading +
        boost::math::quadrature::gauss_kronrod<double, 31>::integrate(fraction, early, log_a, 10, 1e-11);
  }
  return entry->second;
}

class Parametrised : public TheoryDefinition {
 public:
  explicit Parametrised(TheoryKind of)
      : TheoryDefinition(of, kTheoryNames.at(static_cast<std::size_t>(of)),
                         std::span(kAlphaConstants).first(of == TheoryKind::propto_scale ? 4 : 3)) {}

  [[nodiscard]] bool sets(const Parameter& input) const override { return is_of_linear_theory(input); }
  [[nodiscard]] bool yields(const Parameter& input) const override { return input.name == "M2"; }

  void follow(Values point, std::span<const double> log_a,
              const std::function<void(const Values&)>& visit) const override {
    const auto fraction = [&](double at) { return dark_fraction(point.cosmology, at); };
    double dark_so_far = 0;
    for (std::size_t i = 0; i < log_a.size(); ++i) {
      point.cosmology.z = std::expm1(-log_a[i]);
      if (runs_with_dark_energy(point)) {
        dark_so_far = i == 0 || point.cosmology.wa == 0
                          ? dark_energy_so_far(point.cosmology, log_a[i])
                          : dark_so_far + boost::math::quadrature::gauss<double, 7>::integrate(
                                              fraction, log_a[i - 1], log_a[i]);
      }
      derive_at(point, log_a[i], dark_so_far);
      visit(point);
    }
  }

 private:
  [[nodiscard]] bool reads_common(const Parameter& input) const override {
    return input.use == Use::epoch || input.use == Use::parametrised;
  }

  /// Whether M*² needs the integral of Ω_DE.
  [[nodiscard]] bool runs_with_dark_energy(const Values& point) const {
    const auto [c_B, c_M] = point.first_constants<2>();
    return kind() == TheoryKind::propto_omega && c_M != 0;
  }

  void derive(Values& point) const override {
    const double log_a = -std::log1p(point.cosmology.z);
    derive_at(point, log_a, runs_with_dark_energy(point) ? dark_energy_so_far(point.cosmology, log_a) : 0);
  }

  void derive_at(Values& point, double log_a, double dark_so_far) const {
    const auto [c_B, c_M, c_K, power] = point.first_constants<4>();
    const Cosmology& cosmology = point.cosmology;
    FieldEquation& e = point.equation;
    const double ratio = dark_to_matter(cosmology, log_a);
    const double matter = 1 / (1 + ratio);
    const double dark = ratio * matter;
    const double w = cosmology.w0 - cosmology.wa * std::expm1(log_a);

    const bool follows_dark_energy = kind() == TheoryKind::propto_omega;
    const double shape = follows_dark_energy ? dark : std::exp(power * log_a);
    const double growth = follows_dark_energy ? -3 * w * matter : power;  // d ln(shape)/d ln a
    double log_planck_mass2 = 0;
    if (c_M != 0) log_planck_mass2 = c_M * (follows_dark_energy ? dark_so_far : shape / power);

    e.alpha_B = c_B * shape;
    e.alpha_M = c_M * shape;
    e.alpha_K = c_K * shape;
    e.M2 = 0;
    e.Omega_m = std::isfinite(log_planck_mass2) ? matter * std::exp(-log_planck_mass2) : kNaN;
    e.E = std::sqrt(cosmology.Omega_m0 / matter * std::exp(-3 * log_a));
    const double h1 = -1.5 * (1 + w * dark);
    const double gamma_B = e.alpha_B * (growth + 3 + e.alpha_M + h1);
    // 2 h₁ + 3 Ω_m, arranged to keep its digits at high redshift, where it is tiny.
    const double gamma_E = 3 * matter * std::expm1(-log_planck_mass2) - 3 * (1 + w) * dark;
    e.Gamma = gamma_B - gamma_E - alpha_mixing(e);
  }
};

}  // namespace

const SharedTheory& parametrised_theory(TheoryKind kind) {
  static const SharedTheory with_dark_energy = std::make_shared<const Parametrised>(TheoryKind::propto_omega);
  static const SharedTheory with_scale = std::make_shared<const Parametrised>(TheoryKind::propto_scale);
  return kind == TheoryKind::propto_omega ? with_dark_energy : with_scale;
}

}  // namespace screenmap
