#include "campaign/checks/surroundings_checks.hpp"

#include <cmath>

#include "physics/body/halo.hpp"
#include "physics/classify.hpp"
#include "physics/theory/typed/potential_table.hpp"

namespace screenmap {
namespace {

/// The field screens once it changes its mass squared by this share, at the centre. Until then the mass
/// beyond R changes the force at 0.3 R by under 5%.
constexpr double kMassOnset = 0.5;
/// The same for the coupling. It is less, since the force is proportional to the coupling.
constexpr double kCouplingOnset = 0.15;

/// The linear field at the centre of a halo that has no end, λ ∫ s x dx out to the range 1/m of the force.
/// The integral is that of NFW, which is about that of any halo.
double central_field(const Values& halo, const Scaled& scaled) {
  const double C = halo.body.concentration;
  return scaled.amplitude * C / (3 * halo_mass(halo.body, C)) * C /
         (C + std::sqrt(scaled.groups.potential.m2));
}

/// Whether that field would change the mass or the coupling, which is how a potential screens.
bool is_screened_by_depth(const Values& halo, const Scaled& scaled) {
  if (scaled.field_unit == 0 || scaled.completion.coupling == 0) return false;
  const double q = central_field(halo, scaled);
  if (const auto& table = scaled.around.table) {
    const double Q = scaled.field_unit * q;
    const auto [piece, s] = table->side(Q).at(std::abs(Q));
    const Change::Value U = piece->of_U.at(s);
    const Change::Value b = piece->of_b.at(s);
    const double mass2 =
        std::copysign(piece->inverse_width, Q) * (U.slope - table->density() / 2 * b.slope) / table->Gamma();
    const double light =
        table->side(Q).end == Side::End::wall ? 0 : std::pow(kHubbleDistance / halo.body.R, 2);
    return std::abs(mass2 - table->mass2()) > kMassOnset * (table->mass2() + light) ||
           std::abs((piece->b + b.change) / table->coupling() - 1) > kCouplingOnset;
  }
  const auto [m2, c] = scaled.groups.potential;
  const Completion& beyond = scaled.completion;
  // A power law steepens without bound, so it screens even a field that starts too light to feel it.
  const double linear = beyond.potential_power == kQuadraticPower ? 1 + m2 : m2;
  return 2 * std::abs(c) * q + 3 * std::abs(beyond.c3) * q * q > kMassOnset * linear ||
         std::abs(beyond.coupling_slope) * q > kCouplingOnset;
}

bool is_screened_halo_that_ends_at_radius(const Values& point) {
  if (!is_halo(point.body.source.kind) || point.body.extent != 1 || !is_screened_by_potential(point.equation))
    return false;
  const std::optional<Scaled> scaled = classify(point).scaled;
  return scaled && is_screened_by_depth(point, *scaled);
}

}  // namespace

void warn_of_surroundings(const Campaign& campaign, const Places& places, Notes& notes) {
  // In a table, an `extent` of 1 may only be a cell that was left empty.
  const std::optional<std::size_t> axis = campaign.axis_of(parameter("extent"));
  const bool is_extent_chosen =
      places.contains("extent") && (!axis || campaign.axes[*axis].kind != AxisKind::table);
  for (const std::uint64_t index : spread_sample(campaign, kReviewedPoints)) {
    const Values point = campaign.point(index);
    if (!is_extent_chosen && is_screened_halo_that_ends_at_radius(point)) {
      notes.warn({},
                 "a potential screens a halo that ends at R. The mass beyond R would screen it further, and "
                 "can cut the force severalfold even deep inside. Set extent to the r/R at which the halo "
                 "ends, such as 4, or to 1 if it does end at R.");
    }
    if (is_massless_in_surroundings(point)) {
      notes.warn({},
                 "at some points the field is massless and delta_inf is not 0. Such a field has no static "
                 "value in uniform surroundings, so those points will be no_solution, which says nothing of "
                 "the theory. Remove delta_inf, or give the field a mass.");
    }
    if (has_potential_without_minimum(point)) {
      notes.warn(
          {},
          "at some points the effective potential has no minimum in the surroundings, so the field rolls for "
          "ever. Those points will be no_solution, and their theories undecided. Check the signs, "
          "minimum_near "
          "and delta_inf, or follow the rolling field by typing the theory as a Lagrangian, with 'start'.");
    }
  }
}

}  // namespace screenmap
