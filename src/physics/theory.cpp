#include "screenmap/physics/theory.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <map>
#include <optional>
#include <span>

#include "physics/truncation.hpp"
#include "screenmap/physics/named_theory.hpp"

namespace screenmap {
namespace {

constexpr std::size_t kMostCachedEpochs = 4096;

constexpr std::array kCoefficients{&Point::alpha_B, &Point::alpha_M, &Point::alpha_K, &Point::Gamma,
                                   &Point::M2,      &Point::Omega_m, &Point::E};

/// A named theory sets these as well, and the file of a background the next.
constexpr std::array kOtherCoefficients{&Point::kappa_minus,
                                        &Point::kappa_plus,
                                        &Point::kappa_K,
                                        &Point::M_nl2,
                                        &Point::potential_power,
                                        &Point::M_nl3,
                                        &Point::b_1,
                                        &Point::kappa_V,
                                        &Point::kinetic,
                                        &Point::kinetic_power,
                                        &Point::kinetic_shift,
                                        &Point::dropped_field,
                                        &Point::dropped_gradient,
                                        &Point::dropped_curvature,
                                        &Point::dropped_potential,
                                        &Point::g_t,
                                        &Point::kappa_t,
                                        &Point::kappa_K_t};
constexpr std::array kTruncationInputs{&Point::max_truncation, &Point::dropped_field};

/// A background gives no M_nl², which for a massive theory such as f(R) is about this many times M²/2.
constexpr double kTypicalAnharmonicity = 3;

bool is_among(std::span<double Point::*const> members, const Input& input) {
  return std::ranges::find(members, input.member) != members.end();
}

void apply_named(const NamedTheory& named, Point& p) {
  static const Point defaults;
  for (const auto member : kOtherCoefficients) p.*member = defaults.*member;
  const double matter = p.Omega_m0 * std::pow(1 + p.z, 3);
  p.theory = &named;
  p.E = std::sqrt(matter + (1 - p.Omega_m0));
  p.Omega_m = matter / (matter + (1 - p.Omega_m0));
  p.M2 = 0;
  named.apply(p);
}

/// γ_B − γ_E − Γ, which holds only the α's themselves.
double mixing(const Point& p) {
  return 2 * (p.alpha_B - p.alpha_M) + 0.5 * p.alpha_B * (p.alpha_B + 4 * p.alpha_M);
}

/// ρ_DE/ρ_m on a flat w₀–w_a background.
double dark_to_matter(const Point& p, double log_a) {
  return (1 / p.Omega_m0 - 1) * std::exp(-3 * (p.w0 + p.wa) * log_a + 3 * p.wa * std::expm1(log_a));
}

double dark_fraction(const Point& p, double log_a) { return 1 / (1 + 1 / dark_to_matter(p, log_a)); }

/// ∫ Ω_DE d ln a from the beginning; infinite unless dark energy fades in the past.
double dark_energy_so_far(const Point& p, double log_a) {
  const double fading = -3 * (p.w0 + p.wa);
  if (!(fading > 0)) return kInfinity;
  if (p.wa == 0) return std::log1p(dark_to_matter(p, log_a)) / fading;

  thread_local std::map<std::array<double, 4>, double> known;
  if (known.size() == kMostCachedEpochs) known.clear();
  const auto [entry, is_new] = known.try_emplace({p.Omega_m0, p.w0, p.wa, log_a});
  if (is_new) {
    // Before a = e⁻⁴⁰ the equation of state is constant, and the integral has the closed form.
    const double early = std::min(-40.0, log_a);
    const auto fraction = [&](double at) { return dark_fraction(p, at); };
    entry->second =
        std::log1p(dark_to_matter(p, early)) / fading +
        boost::math::quadrature::gauss_kronrod<double, 31>::integrate(fraction, early, log_a, 10, 1e-11);
  }
  return entry->second;
}

/// Whether M*² needs that integral.
bool runs_with_dark_energy(TheoryKind kind, const Point& p) {
  return kind == TheoryKind::propto_omega && p.c_M != 0;
}

void apply_parametrised(TheoryKind kind, Point& p, double log_a, double dark_so_far) {
  const double ratio = dark_to_matter(p, log_a);
  const double matter = 1 / (1 + ratio);
  const double dark = ratio * matter;
  const double w = p.w0 - p.wa * std::expm1(log_a);

  const bool follows_dark_energy = kind == TheoryKind::propto_omega;
  const double shape = follows_dark_energy ? dark : std::exp(p.power * log_a);
  const double growth = follows_dark_energy ? -3 * w * matter : p.power;  // d ln(shape)/d ln a
  double log_planck_mass2 = 0;
  if (p.c_M != 0) log_planck_mass2 = p.c_M * (follows_dark_energy ? dark_so_far : shape / p.power);

  p.alpha_B = p.c_B * shape;
  p.alpha_M = p.c_M * shape;
  p.alpha_K = p.c_K * shape;
  p.M2 = 0;
  p.Omega_m = std::isfinite(log_planck_mass2) ? matter * std::exp(-log_planck_mass2) : kNaN;
  p.E = std::sqrt(p.Omega_m0 / matter * std::exp(-3 * log_a));
  const double h1 = -1.5 * (1 + w * dark);
  const double gamma_B = p.alpha_B * (growth + 3 + p.alpha_M + h1);
  // 2 h₁ + 3 Ω_m, arranged to keep its digits at high redshift, where it is tiny.
  const double gamma_E = 3 * matter * std::expm1(-log_planck_mass2) - 3 * (1 + w) * dark;
  p.Gamma = gamma_B - gamma_E - mixing(p);
}

/// One column of a background against ln a. A column of one sign is splined in its logarithm, since most are
/// close to powers of a. It may begin with zeros, as where mochi_class has not yet switched a theory on.
class Track {
 public:
  Track(const Background& background, const std::vector<double>& values)
      : Track(background.log_a, values, start_of_one_sign(values)) {}

  [[nodiscard]] Spline::Value operator()(double log_a) const {
    if (sign_ == 0) return spline_(log_a);
    if (log_a <= last_zero_) return {0, 0, 0};
    // Between the last zero and the first value, the column continues as a power of a.
    const double before = std::min(log_a - first_value_, 0.0);
    const Spline::Value at = spline_(log_a - before);
    const double value = sign_ * std::exp(at.value + before * at.first);
    return {value, value * at.first, value * (at.second + at.first * at.first)};
  }

 private:
  Track(std::span<const double> log_a, std::span<const double> values, std::optional<std::size_t> start)
      : sign_(start ? std::copysign(1.0, values.back()) : 0),
        last_zero_(start && *start > 0 ? log_a[*start - 1] : -kInfinity),
        first_value_(log_a[start.value_or(0)]),
        spline_(start ? logarithmic_spline(log_a.subspan(*start), values.subspan(*start))
                      : Spline({log_a.begin(), log_a.end()}, {values.begin(), values.end()})) {}

  /// The first row that is not zero, if enough rows for a spline follow and all share its sign.
  static std::optional<std::size_t> start_of_one_sign(std::span<const double> values) {
    const std::span rest(std::ranges::find_if(values, [](double value) { return value != 0; }), values.end());
    if (rest.size() < 4) return std::nullopt;
    const auto [low, high] = std::ranges::minmax(rest);
    return low > 0 || high < 0 ? std::optional(values.size() - rest.size()) : std::nullopt;
  }

  static Spline logarithmic_spline(std::span<const double> log_a, std::span<const double> values) {
    std::vector<double> logarithms(values.size());
    std::ranges::transform(values, logarithms.begin(),
                           [](double value) { return std::log(std::abs(value)); });
    return {{log_a.begin(), log_a.end()}, std::move(logarithms)};
  }

  double sign_;
  double last_zero_;
  double first_value_;
  Spline spline_;
};

}  // namespace

struct Theory::Tracks {
  Background table;
  Track E{table, table.E};
  Track alpha_B{table, table.alpha_B};
  Track alpha_M{table, table.alpha_M};
  Track alpha_K{table, table.alpha_K};
  Track Gamma{table, table.Gamma};
  Track Omega_m{table, table.Omega_m};

  void apply(Point& p) const {
    const double log_a = -std::log1p(p.z);
    const Spline::Value hubble = E(log_a);
    const Spline::Value kineticity = alpha_K(log_a);
    p.E = hubble.value;
    p.alpha_B = alpha_B(log_a).value;
    p.alpha_M = alpha_M(log_a).value;
    p.alpha_K = kineticity.value;
    p.Gamma = Gamma(log_a).value;
    p.Omega_m = Omega_m(log_a).value;

    // γ_B − γ_E is taken from Γ, because differencing H loses it in f(R).
    const double h1 = hubble.first / hubble.value;
    const double h2 = hubble.second / hubble.value + h1 * h1;
    const double gamma_K = kineticity.first + p.alpha_K * (3 + p.alpha_M);
    const double M2 = -(h1 * (3 * (p.Gamma + mixing(p)) + gamma_K) + h2 * (p.alpha_K + 3 * p.alpha_B));
    p.M2 = std::abs(M2) < kLeastMass2 * std::abs(p.Gamma) ? 0 : M2;
    p.max_truncation = kTheoryTruncation;
    p.dropped_field = p.M2 == 0 ? 0 : kTypicalAnharmonicity;
  }
};

Theory::Theory(Background background)
    : kind_(TheoryKind::hi_class), tracks_(std::make_shared<const Tracks>(Tracks{std::move(background)})) {}

const Background* Theory::background() const { return tracks_ ? &tracks_->table : nullptr; }

std::string_view Theory::name() const {
  return named_ != nullptr ? named_->name : kTheoryNames.at(static_cast<std::size_t>(kind_));
}

bool Theory::reads(const Input& input) const {
  if (named_ != nullptr) {
    return input.use == Use::epoch || input.member == &Point::Omega_m0 ||
           std::ranges::find(named_->inputs, input.name) != named_->inputs.end();
  }
  return kind_ != TheoryKind::none &&
         (input.use == Use::epoch || (input.use == Use::parametrised && !tracks_)) &&
         (input.member != &Point::power || kind_ == TheoryKind::propto_scale);
}

bool Theory::sets(const Input& input) const {
  return (kind_ != TheoryKind::none && is_among(kCoefficients, input)) ||
         (named_ != nullptr && is_among(kOtherCoefficients, input)) ||
         (tracks_ && is_among(kTruncationInputs, input));
}

bool Theory::yields(const Input& input) const {
  return named_ == nullptr && sets(input) &&
         (input.member == &Point::M2 || is_among(kTruncationInputs, input));
}

bool Theory::hides(const Input& input) const {
  return named_ != nullptr && sets(input) && input.member != &Point::Omega_m && input.member != &Point::E;
}

Range Theory::redshifts() const {
  if (!tracks_) return {.low = -1};
  const std::vector<double>& log_a = tracks_->table.log_a;
  return {std::expm1(-log_a.back()) + 0.0, std::expm1(-log_a.front()) * (1 + 1e-12), true, true};
}

void Theory::apply(Point& point) const {
  if (kind_ == TheoryKind::none) return;
  if (!redshifts().contains(point.z)) {
    for (const auto member : kCoefficients) point.*member = kNaN;
  } else if (named_ != nullptr) {
    apply_named(*named_, point);
  } else if (tracks_) {
    tracks_->apply(point);
  } else {
    const double log_a = -std::log1p(point.z);
    apply_parametrised(kind_, point, log_a,
                       runs_with_dark_energy(kind_, point) ? dark_energy_so_far(point, log_a) : 0);
  }
}

void Theory::follow(Point point, std::span<const double> log_a,
                    const std::function<void(const Point&)>& visit) const {
  const bool is_parametrised = kind_ == TheoryKind::propto_omega || kind_ == TheoryKind::propto_scale;
  const auto fraction = [&](double at) { return dark_fraction(point, at); };
  double dark_so_far = 0;
  for (std::size_t i = 0; i < log_a.size(); ++i) {
    point.z = std::expm1(-log_a[i]);
    if (runs_with_dark_energy(kind_, point)) {
      dark_so_far = i == 0 || point.wa == 0
                        ? dark_energy_so_far(point, log_a[i])
                        : dark_so_far + boost::math::quadrature::gauss<double, 7>::integrate(
                                            fraction, log_a[i - 1], log_a[i]);
    }
    if (is_parametrised) {
      apply_parametrised(kind_, point, log_a[i], dark_so_far);
    } else {
      apply(point);
    }
    visit(point);
  }
}

}  // namespace screenmap
