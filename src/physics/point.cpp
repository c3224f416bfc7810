#include "screenmap/physics/point.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "screenmap/physics/measured.hpp"
#include "screenmap/physics/source.hpp"

namespace screenmap {
namespace {

constexpr Range kFinite{};
constexpr Range kPositive{.low = 0};
constexpr Range kContrast{.low = -1, .low_allowed = true};
constexpr Range kLimit{0, kInfinity, true, true};

constexpr std::array kInputs{
    Input{"alpha_B", &Point::alpha_B, 0, kFinite, "1", "braiding, with the sign of hi_class"},
    Input{"alpha_M", &Point::alpha_M, 0, kFinite, "1", "Planck-mass run rate"},
    Input{"alpha_K", &Point::alpha_K, 1, kFinite, "1", "kineticity; enters only the ghost test"},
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
    Input{"epsilon", &Point::epsilon, 0.01, {1e-6, 0.2, true, true}, "1", "edge width of top_hat and nfw"},
    Input{"concentration", &Point::concentration, 5, {1e-3, 1e4, true, true}, "1", "concentration of nfw"},
    Input{"hsw_scale", &Point::hsw_scale, 0.9, kPositive, "1", "scale radius of hsw, over R"},
    Input{"delta_inf", &Point::delta_inf, 0, kContrast, "1", "density contrast of the surroundings"},
    Input{"probe", &Point::probe, 2, {1e-12, 1e30, true, true}, "1", "r/R at which scalar outputs are read"},
    Input{"max_force_ratio", &Point::max_force_ratio, 0.01, kLimit, "1", "largest viable |force_ratio|"},
    Input{"max_slip", &Point::max_slip, kInfinity, kLimit, "1", "largest viable |slip|"},
    Input{"z", &Point::z, 0, {.low = -1}, "1", "redshift", Use::epoch},
    Input{"c_B", &Point::c_B, 0, kFinite, "1", "amplitude of alpha_B", Use::parametrised},
    Input{"c_M", &Point::c_M, 0, kFinite, "1", "amplitude of alpha_M", Use::parametrised},
    Input{"c_K", &Point::c_K, 1, kFinite, "1", "amplitude of alpha_K", Use::parametrised},
    Input{"power", &Point::power, 1, kPositive, "1", "p in alpha = c a^p (propto_scale)", Use::parametrised},
    Input{"Omega_m0", &Point::Omega_m0, 0.3, {0, 1}, "1", "matter fraction today", Use::parametrised},
    Input{"w0", &Point::w0, -1, kFinite, "1", "dark-energy equation of state today", Use::parametrised},
    Input{"wa", &Point::wa, 0, kFinite, "1", "its slope, in w = w0 + wa (1 - a)", Use::parametrised},
    Input{"h", &Point::h, 0.7, {0, 10}, "1", "H0 over 100 km/s/Mpc, for physical units", Use::units},
    Input{"weight",
          &Point::weight,
          1,
          {.low = 0, .low_allowed = true},
          "1",
          "weight of a row of a chain or table; only carried",
          Use::sample},
};

constexpr std::array<std::string_view, 3> kBuiltInSources{"top_hat", "nfw", "hsw"};

}  // namespace

double Measure::at(double h) const { return value * std::pow(h, h_power); }

std::string_view SourceChoice::name() const {
  return table ? std::string_view(table->name) : kBuiltInSources.at(static_cast<std::size_t>(kind));
}

std::optional<SourceChoice> SourceChoice::built_in(std::string_view name) {
  const auto* found = std::ranges::find(kBuiltInSources, name);
  if (found == kBuiltInSources.end()) return std::nullopt;
  return SourceChoice{static_cast<SourceKind>(found - kBuiltInSources.begin()), nullptr};
}

Point::Point() {
  for (const Input& input : kInputs) this->*input.member = input.fallback;
}

std::span<const Input> inputs() { return kInputs; }

const Input* find_input(std::string_view name) {
  const auto* found = std::ranges::find(kInputs, name, &Input::name);
  return found == kInputs.end() ? nullptr : found;
}

std::string describe_range(const Input& input) {
  const Range& range = input.range;
  if (std::isinf(range.low)) return fmt::format("{} finite", input.name);
  if (std::isinf(range.high))
    return fmt::format("{} {} {}", input.name, range.low_allowed ? ">=" : ">", range.low);
  return fmt::format("{} {} {} {} {}", range.low, range.low_allowed ? "<=" : "<", input.name,
                     range.high_allowed ? "<=" : "<", range.high);
}

std::optional<std::string> objection(const Input& input, double value) {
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

std::optional<std::string> objection(const Point& point) {
  for (const Input& input : kInputs) {
    if (!input.range.contains(point.*input.member)) return objection(input, point.*input.member);
  }
  if (point.source.kind == SourceKind::hsw && !hsw_mass_converges(point.hsw_scale)) {
    return fmt::format(
        "the mass of an hsw void diverges at hsw_scale = {}: keep 0.693 <= hsw_scale <= 1.461.",
        point.hsw_scale);
  }
  if (const double stretch = table_stretch(point); !kStretchRange.contains(stretch)) {
    return fmt::format(
        "the profile ends at {:.3g} R, which is not from {:g} to {:g} R: leave R out, and it is "
        "the last radius.",
        stretch, kStretchRange.low, kStretchRange.high);
  }
  return std::nullopt;
}

}  // namespace screenmap
