#include "screenmap/physics/point.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace screenmap {
namespace {

constexpr Range kFinite{};
constexpr Range kPositive{.low = 0};
constexpr Range kContrast{.low = -1, .low_allowed = true};
constexpr Range kLimit{0, kInfinity, true, true};

constexpr Range kNotNegative{.low = 0, .low_allowed = true};
constexpr Range kConcentration{1e-3, 1e4, true, true};
constexpr Range kOverR{1e-12, 1e30, true, true};

constexpr Range kExtent{1, 1e3, true, true};

/// By their kinds. A table has a name of its own.
constexpr std::array<std::string_view, 5> kBuiltInSources{"top_hat", "nfw", "hsw", "", "burkert"};

constexpr Input choice(std::string_view name, double Point::*member, double fallback,
                       std::span<const std::string_view> words, std::string_view meaning) {
  return {name, member,  fallback,      {0, static_cast<double>(words.size()), true},
          "1",  meaning, Use::optional, words};
}

constexpr std::array kInputs{
    Input{"alpha_B", &Point::alpha_B, 0, kFinite, "1", "braiding, with the sign of hi_class"},
    Input{"alpha_M", &Point::alpha_M, 0, kFinite, "1", "Planck-mass run rate"},
    Input{"alpha_K", &Point::alpha_K, 1, kFinite, "1", "kineticity; enters only the ghost test and Z_t"},
    Input{"Gamma", &Point::Gamma, 1, kFinite, "1", "gradient coefficient, D c_s^2"},
    Input{"kappa_minus", &Point::kappa_minus, 0, kFinite, "1", "Phaedrus operator Q Laplacian(Q)"},
    Input{"kappa_plus", &Point::kappa_plus, 0, kFinite, "1", "Phaedrus operator (grad Q)^2"},
    Input{"kappa_K", &Point::kappa_K, 0, kFinite, "1", "K-mouflage operator; positive screens"},
    Input{"M2", &Point::M2, 0, kFinite, "H^2", "linear mass squared"},
    Input{"M_nl2", &Point::M_nl2, 0, kFinite, "H^2", "nonlinear (chameleon) mass squared"},
    Input{"Omega_m", &Point::Omega_m, 0.3, kPositive, "1",
          "matter fraction at the epoch, rho_m/(3 H^2 M*^2)"},
    Input{"E", &Point::E, 1, kPositive, "1", "H/H0 at the epoch"},
    Input{"delta_c", &Point::delta_c, kNaN, kContrast, "1", "density contrast of the source"},
    Input{"R", &Point::R, 1, kPositive, "Mpc/h", "physical radius of the source"},
    Input{"epsilon", &Point::epsilon, 0.01, {1e-6, 0.2, true, true}, "1", "edge width of a top-hat or halo"},
    Input{"concentration", &Point::concentration, 5, kConcentration, "1", "concentration of nfw or burkert"},
    Input{"hsw_scale", &Point::hsw_scale, 0.9, kPositive, "1", "scale radius of hsw, over R"},
    Input{"delta_inf", &Point::delta_inf, 0, kContrast, "1", "density contrast of the surroundings"},
    Input{"probe", &Point::probe, 2, kOverR, "1", "r/R at which scalar outputs are read"},
    Input{"max_force_ratio", &Point::max_force_ratio, 0.01, kLimit, "1", "largest viable |force_ratio|"},
    Input{"max_slip", &Point::max_slip, kInfinity, kLimit, "1", "largest viable |slip|"},
    Input{"z", &Point::z, 0, {.low = -1}, "1", "redshift", Use::epoch},
    Input{"c_B", &Point::c_B, 0, kFinite, "1", "amplitude of alpha_B", Use::parametrised},
    Input{"c_M", &Point::c_M, 0, kFinite, "1", "amplitude of alpha_M", Use::parametrised},
    Input{"c_K", &Point::c_K, 1, kFinite, "1", "amplitude of alpha_K", Use::parametrised},
    Input{"power", &Point::power, 1, kPositive, "1", "p in alpha = c a^p (propto_scale)", Use::parametrised},
    Input{"Omega_m0",
          &Point::Omega_m0,
          0.3,
          {0, 1, false, true},
          "1",
          "matter fraction today",
          Use::parametrised},
    Input{"w0", &Point::w0, -1, kFinite, "1", "dark-energy equation of state today", Use::parametrised},
    Input{"wa", &Point::wa, 0, kFinite, "1", "its slope, in w = w0 + wa (1 - a)", Use::parametrised},
    Input{"h", &Point::h, 0.7, {0, 10}, "1", "H0 over 100 km/s/Mpc, for physical units", Use::units},
    Input{"weight", &Point::weight, 1, kNotNegative, "1", "weight of a row of a chain or table; only carried",
          Use::sample},

    Input{"potential_power",
          &Point::potential_power,
          -2,
          {.high_allowed = true},
          "1",
          "p in V' ~ (1 - Q/Q_s)^-p; inf is an exponential",
          Use::optional},
    Input{"M_nl3", &Point::M_nl3, 0, kFinite, "H^2", "coefficient of Q^3 in V'", Use::optional},
    Input{"b_1", &Point::b_1, 0, kFinite, "1", "slope of the coupling to matter, b + b_1 Q", Use::optional},
    Input{"kappa_V", &Point::kappa_V, 0, kFinite, "1", "Vainshtein operator that does not lens",
          Use::optional},
    choice("kinetic", &Point::kinetic, 0, kKineticNames, "kinetic function"),
    Input{"kinetic_power", &Point::kinetic_power, 2, {.low = 1}, "1", "m in K ~ X^m", Use::optional},
    Input{"kinetic_shift", &Point::kinetic_shift, 0, kFinite, "1", "the background's part of that X",
          Use::optional},
    Input{"max_truncation", &Point::max_truncation, kInfinity, kLimit, "1",
          "largest truncation without the caveat", Use::optional},
    Input{"dropped_field", &Point::dropped_field, 0, kNotNegative, "1", "size of dropped terms per unit Q",
          Use::optional},
    Input{"dropped_gradient", &Point::dropped_gradient, 0, kNotNegative, "1", "the same per unit Q'/H",
          Use::optional},
    Input{"dropped_curvature", &Point::dropped_curvature, 0, kNotNegative, "1",
          "the same per unit Q'/(r H^2)", Use::optional},

    Input{"dropped_potential", &Point::dropped_potential, 1, kNotNegative, "1",
          "weight of |2 M_nl2 Q/M2| in truncation", Use::optional},
    Input{"max_Q", &Point::max_Q, 0.1, kPositive, "1", "|Q| above which the field is strong", Use::optional},

    Input{"g_t", &Point::g_t, 1, kFinite, "1", "Vainshtein term of Z_t, 1 + X G3XX/G3X", Use::optional},
    Input{"kappa_t", &Point::kappa_t, kNaN, kFinite, "1", "Phaedrus term of Z_t; else 2 kappa_plus",
          Use::optional},
    Input{"kappa_K_t", &Point::kappa_K_t, kNaN, kFinite, "1", "kappa_K (1 + 2 X K_XXX/K_XX), for Z_t",
          Use::optional},

    Input{"M200c", &Point::M200c, kNaN, kPositive, kMassUnit, "halo mass at 200 critical densities",
          Use::optional},
    Input{"M200m", &Point::M200m, kNaN, kPositive, kMassUnit, "halo mass at 200 mean densities",
          Use::optional},
    Input{"M_body", &Point::M_body, kNaN, kPositive, kMassUnit, "mass inside R; sets delta_c", Use::optional},
    Input{"R_comoving", &Point::R_comoving, kNaN, kPositive, kLengthUnit, "comoving radius; sets R",
          Use::optional},
    Input{"r_probe", &Point::r_probe, kNaN, kPositive, kLengthUnit, "radius of the probe; sets probe",
          Use::optional},
    Input{"extent", &Point::extent, 1, kExtent, "1", "r/R at which a halo ends", Use::optional},
    choice("test", &Point::test, 0, kTestNames, "a test of the catalogue"),

    choice("host_source", &Point::host_source, 1, std::span(kBuiltInSources).first(2),
           "density shape of the host"),
    Input{"host_delta_c", &Point::host_delta_c, kNaN, kContrast, "1", "density contrast of the host",
          Use::optional},
    Input{"host_R", &Point::host_R, kNaN, kPositive, "Mpc/h", "radius of the host", Use::optional},
    Input{"host_M200c", &Point::host_M200c, kNaN, kPositive, kMassUnit, "M200c of the host; sets those two",
          Use::optional},
    Input{"host_concentration", &Point::host_concentration, 5, kConcentration, "1",
          "concentration of an nfw host", Use::optional},
    Input{"host_position", &Point::host_position, kNaN, kOverR, "1",
          "distance from the host's centre, over host_R", Use::optional},

    Input{"f_R0", &Point::f_R0, kNaN, {-1, 1}, "1", "df/dR today, of either sign", Use::named},
    Input{"n", &Point::n, 1, kPositive, "1", "index of f(R) or of the potential", Use::named},
    Input{"beta", &Point::beta, kNaN, kPositive, "1", "coupling to matter, M_Pl/M", Use::named},
    Input{"Lambda", &Point::Lambda, kNaN, kPositive, "eV", "energy scale in V = Lambda^(4+n)/phi^n",
          Use::named},
    Input{"a_ssb", &Point::a_ssb, kNaN, kPositive, "1", "scale factor at which the symmetry breaks",
          Use::named},
    Input{"range", &Point::range, kNaN, kPositive, "Mpc/h", "range of the force in vacuum", Use::named},
    Input{"H0_rc", &Point::H0_rc, kNaN, kPositive, "1", "crossover scale times H0", Use::named},
    Input{"K0", &Point::K0, kNaN, kFinite, "1", "coefficient in K = -1 + X + K0 X^m", Use::named},
    Input{"m", &Point::m, 3, {.low = 2, .low_allowed = true}, "1", "that power, a whole number", Use::named},
    Input{"omega", &Point::omega, kNaN, kFinite, "1", "Brans-Dicke parameter", Use::named},
};

constexpr bool has_h_in_unit(const Input& input) {
  return input.unit == kLengthUnit || input.unit == kMassUnit;
}

constexpr auto kUnitBits = [] {
  static_assert(std::ranges::count_if(kInputs, has_h_in_unit) <=
                std::numeric_limits<decltype(Point::awaits_h)>::digits);
  std::array<std::uint32_t, kInputs.size()> bits{};
  for (std::size_t i = 0, count = 0; i < kInputs.size(); ++i) {
    if (has_h_in_unit(kInputs.at(i))) bits.at(i) = 1U << count++;
  }
  return bits;
}();

}  // namespace

double Measure::at(double h) const { return value * std::pow(h, h_power); }

std::string_view SourceChoice::name() const {
  return table ? std::string_view(table->name) : kBuiltInSources.at(static_cast<std::size_t>(kind));
}

std::optional<SourceChoice> SourceChoice::built_in(std::string_view name) {
  const auto* found = std::ranges::find(kBuiltInSources, name);
  if (found == kBuiltInSources.end() || name.empty()) return std::nullopt;
  return SourceChoice{static_cast<SourceKind>(found - kBuiltInSources.begin()), nullptr};
}

Point::Point() {
  for (const Input& input : kInputs) this->*input.member = input.fallback;
}

std::string Input::spell(double value) const {
  return words.empty() ? fmt::format("{}", value) : std::string(words[static_cast<std::size_t>(value)]);
}

std::span<const Input> inputs() { return kInputs; }

const Input* find_input(std::string_view name) {
  const auto* found = std::ranges::find(kInputs, name, &Input::name);
  return found == kInputs.end() ? nullptr : found;
}

const Input& input_of(double Point::*member) { return *std::ranges::find(kInputs, member, &Input::member); }

std::uint32_t unit_bit(const Input& input) {
  return kUnitBits.at(static_cast<std::size_t>(&input - kInputs.data()));
}

void apply_h(Point& point) {
  for (const Input& input : kInputs) {
    if ((point.awaits_h & unit_bit(input)) != 0) point.*input.member *= point.h;
  }
  point.awaits_h = 0;
}

std::string describe_range(const Input& input) {
  const Range& range = input.range;
  if (!input.words.empty()) return fmt::format("{}", fmt::join(input.words, " or "));
  if (std::isinf(range.low))
    return fmt::format("{} finite{}", input.name, range.high_allowed ? " or inf" : "");
  if (std::isinf(range.high))
    return fmt::format("{} {} {}", input.name, range.low_allowed ? ">=" : ">", range.low);
  return fmt::format("{} {} {} {} {}", range.low, range.low_allowed ? "<=" : "<", input.name,
                     range.high_allowed ? "<=" : "<", range.high);
}

std::optional<std::string> objection(const Input& input, double value) {
  if (!input.words.empty() && !(input.range.contains(value) && value == std::floor(value)))
    return fmt::format("{} is a choice, not a number: write {}.", input.name, describe_range(input));
  if (input.range.contains(value)) return std::nullopt;
  if (std::isnan(value)) return fmt::format("{} is NaN: give it a number.", input.name);
  if (std::isinf(value) && !(value < 0 && input.range.high_allowed)) {
    return fmt::format("{} is infinite: give it a finite number.", input.name);
  }
  const bool is_contrast = input.member == &Point::delta_c || input.member == &Point::delta_inf;
  return fmt::format("{} reaches {}, {}: keep {}.", input.name, value,
                     is_contrast ? "but a density cannot be negative" : "which is out of range",
                     describe_range(input));
}

}  // namespace screenmap
