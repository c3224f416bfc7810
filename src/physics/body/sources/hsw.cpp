/// The void of Hamaus, Sutter and Wandelt (arXiv:1403.5499), with their fits of α and β to its scale radius.

#include <fmt/format.h>

#include "physics/body/source_definition.hpp"
#include "screenmap/physics/source.hpp"

namespace screenmap::sources {
namespace {

double hsw_alpha(double scale) { return 4 - 2 * scale; }
double hsw_beta(double scale) { return scale < 0.91 ? 17.5 * scale - 6.5 : 18.4 - 9.8 * scale; }

double hsw_density(double x, double scale) {
  return (1 - std::pow(x / scale, hsw_alpha(scale))) / (1 + std::pow(x, hsw_beta(scale)));
}

/// Two terms of the series in x.
double hsw_inner_mass(double x, double scale) {
  const double alpha = hsw_alpha(scale);
  return x * x * x * (1.0 / 3 - std::pow(x / scale, alpha) / (3 + alpha));
}

/// Two terms of the series in 1/x.
double hsw_outer_mass(double x, double scale) {
  const double alpha = hsw_alpha(scale);
  const double beta = hsw_beta(scale);
  return std::pow(x, 3 - beta) * (1 / (beta - 3) - std::pow(x / scale, alpha) / (beta - alpha - 3));
}

std::optional<std::string> objection_to_hsw(double scale) {
  if (hsw_mass_converges(scale)) return std::nullopt;
  return fmt::format("the mass of an hsw void diverges at hsw_scale = {}: keep 0.693 <= hsw_scale <= 1.461.",
                     scale);
}

}  // namespace

extern const SourceDefinition hsw{
    .name = "hsw",
    .formula = "s = [1 - (x/hsw_scale)^a]/(1 + x^b), a void",
    .form = SourceForm::endless,
    .density = hsw_density,
    .mass = hsw_inner_mass,
    .central_power = hsw_alpha,
    .input = {"hsw_scale"},
    .objection = objection_to_hsw,
    .tail = {.mass = hsw_outer_mass,
             .decay_rate = [](double x, double scale) { return (hsw_beta(scale) - hsw_alpha(scale)) / x; },
             .zero = [](double scale) { return scale; }},
};

}  // namespace screenmap::sources

bool screenmap::hsw_mass_converges(double scale) {
  return sources::hsw_beta(scale) - sources::hsw_alpha(scale) > 3;
}
