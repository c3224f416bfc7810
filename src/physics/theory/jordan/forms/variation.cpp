/// How soon the coefficients that the equation holds constant change with the field, or with its gradient.

#include "physics/theory/jordan/forms/instant.hpp"
#include "physics/theory/jordan/forms/reach.hpp"

namespace screenmap::jordan {
namespace {

/// A formula may hold the fourth power of G₄, which is beyond a double where G₄ is beyond this or its
/// inverse.
constexpr double kGreatestG4 = 1e75;
/// The potential at which the solver gives the caveat `strong_field`, and so the deepest that needs a flag.
constexpr double kDeepestPotential = 0.01;
/// That of the Sun and of the Milky Way.
constexpr double kTypicalPotential = 1e-6;

/// In the order of DroppedTerm::Origin.
constexpr auto kChangesWithField = std::to_array<std::string_view>(
    {"the change of the coupling with the field", "the change of the Planck mass with the field",
     "the change of Gamma with the field", "the change of the Vainshtein term with the field",
     "the change of the K-mouflage term with the field"});
constexpr std::size_t kOfPlanckMass = static_cast<std::size_t>(DroppedTerm::Origin::planck_mass);

void add_changes_with_field(const Instant& instant, double b_1, Dropped& dropped) {
  const auto values_at = [&](double Q) {
    State<double> moved = instant.state;
    moved.phi += instant.unit() * Q;
    const Partials f = instant.lagrangian.at(Needs::motion, moved.phi, moved.X());
    const LightTerms terms = light_terms(f, moved);
    return std::array{instant.unit() * terms.b, f.G4(0), terms.Gamma, f.G3(0, 1), f.K(0, 2)};
  };
  const std::array ambient = values_at(0);
  // The five searches pass over the same rungs.
  std::map<double, std::array<double, kChangesWithField.size()>> known;
  for (std::size_t term = 0; term < kChangesWithField.size(); ++term) {
    const double slope = term == 0 ? b_1 : 0;
    const double reach = reciprocal_signed_reach([&](double Q) {
      if (instant.state.phi + instant.unit() * Q == instant.state.phi && slope == 0) return 0.0;
      const auto [place, is_new] = known.try_emplace(Q);
      const std::array there = is_new ? place->second = values_at(Q) : place->second;
      // Where G₄ is out of range, its own change has long since flagged the point.
      const double G4 = std::abs(there[kOfPlanckMass]);
      if (term != kOfPlanckMass && !(G4 > 1 / kGreatestG4 && G4 < kGreatestG4)) return 0.0;
      return ratio_of(there.at(term) - ambient.at(term) - slope * Q,
                      std::abs(ambient.at(term)) + std::abs(slope * Q));
    });
    dropped.push_back({static_cast<DroppedTerm::Origin>(term), &FieldEquation::dropped_field,
                       kChangesWithField.at(term), reach});
  }
}

/// The Vainshtein term is 4 v Q′/(rH²) beside Γ, and v ∝ G₃X(X̄ − X̄ Q′²/H²).
///
/// Its change is small if it is small beside either v or Γ, but a flag can test only one. Where the kept term
/// holds a star's gradient below that change, the test is against v. Otherwise it is against Γ, with the
/// greatest gradient that a weak field has at each curvature.
DroppedTerm change_of_braiding(const Instant& instant) {
  constexpr std::string_view kName = "higher powers of X in G3";
  const double X = instant.state.X();
  const auto vainshtein = [&](double gradient2) {
    const Partials f = instant.lagrangian.at(Needs::of_gradient, instant.state.phi, X * (1 - gradient2));
    return 2 * instant.unit() * X * f.G3(0, 1) / instant.expansion.planck_mass2;
  };
  const double v = vainshtein(0);
  const double reach =
      reciprocal_reach([&](double gradient) { return ratio_of(vainshtein(gradient * gradient) - v, v); });
  const double b = std::abs(instant.expansion.coupling());
  const double Gamma = std::abs(instant.expansion.Gamma);
  // A screened source has Q′²/H² ≈ b Φ/v.
  if (b * kTypicalPotential * reach * reach <= std::abs(v))
    return {DroppedTerm::Origin::braiding, &FieldEquation::dropped_gradient, kName, reach};
  const double deepest = b * kDeepestPotential / Gamma;  // bounds rQ′
  return {DroppedTerm::Origin::braiding, &FieldEquation::dropped_curvature, kName,
          reciprocal_reach([&](double curvature) {
            return ratio_of(4 * curvature * (vainshtein(deepest * curvature) - v), Gamma);
          })};
}

}  // namespace

void add_variations(const Instant& instant, double b_1, Dropped& dropped) {
  add_changes_with_field(instant, b_1, dropped);
  if (!instant.lagrangian.is_galileon()) dropped.push_back(change_of_braiding(instant));
}

}  // namespace screenmap::jordan
