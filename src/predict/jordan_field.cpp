#include "predict/jordan_field.hpp"

#include <boost/math/tools/roots.hpp>

#include "physics/theory/jordan/definition.hpp"
#include "physics/theory/typed/potential_table.hpp"

namespace screenmap {
namespace {

/// The screening radius is sought from this r/R outwards, in steps of a factor e, and over so many of them.
constexpr double kInnermostPhaedrus = 1e-3;
constexpr int kMostPhaedrusSteps = 100;
/// It is then found to the finest tolerance.
constexpr int kPhaedrusBits = 34;

bool has_normalisation(const Solution& solution) {
  const JordanDefinition* theory = solution.point.theory->in_jordan_frame();
  return theory != nullptr && solution.scaled.around.table && theory->model().has_kinetic_term();
}

Spot spot_of(const Solution& solution, double q) {
  const double Q = solution.scaled.field_unit * q;
  return solution.scaled.around.table->side(Q).at(std::abs(Q));
}

double phaedrus_strength(const Solution& solution, double q) {
  const auto stretch = [&](double at) {
    const auto [piece, s] = spot_of(solution, at);
    return piece->length * piece->of_t.at(s).slope * piece->inverse_width;
  };
  return std::abs(static_cast<double>(std::pow(stretch(0) / stretch(q), 2)) - 1);
}

}  // namespace

double slope_of_normalisation(const Solution& solution, const Sample& field) {
  if (!has_normalisation(solution) || field.q == 0) return 0;
  const auto [piece, s] = spot_of(solution, field.q);
  const Change::Value phi = piece->of_t.at(s);
  const double outwards = std::copysign(solution.scaled.field_unit, field.q) * field.x * field.p;
  return phi.bend / phi.slope * piece->inverse_width * outwards;
}

void observe_phaedrus(const Solution& solution, const Sample& at_probe, Outputs& out) {
  if (!has_normalisation(solution)) return;
  if (phaedrus_strength(solution, at_probe.q) >= 1 && out.mechanism != Mechanism::vainshtein)
    out.mechanism = Mechanism::phaedrus;
  const auto excess = [&](double t) {
    return phaedrus_strength(solution, solution.interpolant.at(t, std::exp(t), 0).sample.q) - 1;
  };
  const double edge = std::log(std::max(1.0, solution.source.core_radius()));
  double last = kNaN;
  bool is_strong = false;
  for (int step = 0; step < kMostPhaedrusSteps; ++step) {
    const double t = std::log(kInnermostPhaedrus) + step;
    is_strong = excess(t) > 0;
    if (is_strong) last = t;
    if (!is_strong && t > edge) break;
  }
  if (std::isnan(last) || is_strong) return;
  const auto [inner, outer] = boost::math::tools::bisect(
      excess, last, last + 1, [](double a, double b) { return b - a < std::ldexp(1.0, -kPhaedrusBits); });
  out.r_phaedrus = solution.point.body.R * std::exp((inner + outer) / 2);
  out.r_star = std::fmax(out.r_star, out.r_phaedrus);
}

}  // namespace screenmap
