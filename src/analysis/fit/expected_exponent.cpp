#include "analysis/fit/expected_exponent.hpp"

#include <algorithm>
#include <cmath>

#include "physics/body/body.hpp"
#include "physics/classify.hpp"

namespace screenmap {
namespace {

/// A term under this share of the linear one moves an exponent by about a per cent.
constexpr double kWeakTerm = 0.03;
/// From this many source radii on, the mass within a radius no longer changes with it.
constexpr double kOutsideSource = 1.5;

/// The law for κ₊ ≠ κ₋ comes from the field inside the source, so it needs Phaedrus alone, and deep, there.
double of_unequal_kappas(const Groups& g, const Outputs& outputs, double central_field, bool varies_radius) {
  const double ratio = g.e / g.d;
  const bool is_alone = std::isnan(outputs.r_vainshtein) && std::isnan(outputs.r_kmouflage);
  if (!(is_alone && ratio > -1 && g.d * central_field * kWeakTerm > 1)) return kNaN;
  return varies_radius ? (ratio + 2) / 3 : (ratio + 1) / 2;
}

}  // namespace

double expected_exponent(Mechanism mechanism, const Values& point, const Outputs& outputs,
                         bool varies_radius) {
  const std::optional<Scaled> scaled = point.has_host() ? std::nullopt : classify(point).scaled;
  if (!scaled || scaled->completion.coupling_slope != 0) return kNaN;
  const Groups& g = scaled->groups;
  const double central_field = outputs.Q_center / scaled->field_unit;
  const double kappa = std::max(std::abs(g.d), std::abs(g.e));

  // The radius, and the field and its gradient there, from the operator's unit strength.
  double x = outputs.r_phaedrus / point.body.R;
  double field = 1 / kappa;
  double gradient = field / x;
  if (mechanism != Mechanism::phaedrus) {
    const bool is_vainshtein = mechanism == Mechanism::vainshtein;
    x = (is_vainshtein ? outputs.r_vainshtein : outputs.r_kmouflage) / point.body.R;
    field = std::abs(central_field);
    gradient = is_vainshtein ? x / std::abs(2 * g.f) : 1 / std::sqrt(std::abs(g.k));
  }
  const double potential =
      (g.potential.m2 + (std::abs(g.potential.c) + std::abs(scaled->completion.c3) * field) * field) * x * x;
  // A mass changes the field already at first order in m x.
  const double others =
      std::max({potential, std::sqrt(g.potential.m2) * x,
                mechanism == Mechanism::vainshtein ? 0 : std::abs(2 * g.f * gradient / x),
                mechanism == Mechanism::phaedrus ? 0 : kappa * field,
                mechanism == Mechanism::kmouflage ? 0 : std::abs(g.k) * gradient * gradient});
  if (!(others < kWeakTerm && x > kOutsideSource * point.body.extent * table_stretch(point.body)))
    return kNaN;
  if (mechanism == Mechanism::vainshtein) return 1.0 / 3;
  if (mechanism == Mechanism::kmouflage) return 0.5;
  return g.d == g.e ? 1 : of_unequal_kappas(g, outputs, central_field, varies_radius);
}

}  // namespace screenmap
