/// Caesium atoms fall beside a tungsten sphere in a vacuum chamber. The fifth force accelerates them by
///
///     a = q_nucleus F GM/r²

#include "physics/body/vacuum_chamber.hpp"
#include "physics/constraints/solar_system.hpp"
#include "physics/theory/definition.hpp"
#include "physics/theory/typed/equation.hpp"

namespace screenmap::catalogue {
namespace {

constexpr Ball kCaesiumNucleus{2.207e-25, 6.1e-15};
constexpr Ball kTungstenSphere{69.3133e-3, 9.5e-3};
constexpr double kAtomsOverRadius = 18.3 / 9.5;
constexpr auto kSphere = std::to_array<Constraint::Setting>({{"source", "top_hat"},
                                                             {"M_body", "69.3133 g"},
                                                             {"R", "9.5 mm"},
                                                             {"epsilon", "1e-4"},
                                                             {"r_probe", "18.3 mm"}});

/// Under this K² the terms of 3 (K − tanh K)/K³ cancel, and three of its series are good to 1e-10.
constexpr double kSlightOpacity = 1e-3;
/// An object within this share of the sphere is the sphere, whatever its units were.
constexpr double kSameSphere = 1e-6;

double charge_of_nucleus(Trial& trial) {
  const FieldEquation& equation = trial.point.equation;
  if (has_wall(equation)) return charge_at_wall(equation, kCaesiumNucleus, trial.object.at_probe.field).value;
  if (!is_symmetron(equation)) return charge_of(trial, kCaesiumNucleus, trial.object.at_probe);
  const double K2 = opacity(equation, kCaesiumNucleus);
  const double K = std::sqrt(K2);
  return K2 < kSlightOpacity ? 1 - K2 * (0.4 - K2 * 17 / 105) : 3 * (K - std::tanh(K)) / (K * K2);
}

/// An expansion of a potential about the cosmic field says nothing of a laboratory.
bool has_whole_potential(const Values& point) {
  const FieldEquation& equation = point.equation;
  return has_wall(equation) || is_symmetron(equation) ||
         (equation.has_typed_potential && equation.formulas->formulas().V) ||
         (point.theory->has_own_field() && is_screened_by_potential(equation));
}

double acceleration(Trial& trial) {
  if (!has_whole_potential(trial.point)) return kNaN;
  const double F = trial.object.outputs.force_ratio;
  if (F == 0) return 0;
  return 1e9 * (admits_host(trial.point.equation) ? charge_of_nucleus(trial) : 1) * F *
         chamber_newtonian_pull();
}

/// The atoms bound any Lagrangian whose potential screens, even if its form cannot be solved in a chamber.
bool may_be_seen_by_atoms(const Values& point) {
  const FieldEquation& equation = point.equation;
  return has_whole_potential(point) ||
         (point.theory->in_jordan_frame() != nullptr && (equation.M_nl2 != 0 || equation.M_nl3 != 0));
}

void put_in_chamber_if_solvable(Values& point) {
  if (has_whole_potential(point)) put_in_vacuum_chamber(point);
}

bool is_beyond_chamber(const Values& point) {
  return !has_whole_potential(point) || !admits_host(point.equation);
}

std::optional<std::string> objection_to_sphere(const Values& point) {
  const Body& body = point.body;
  const auto is = [](double value, double wanted) { return std::abs(value / wanted - 1) < kSameSphere; };
  if (body.source.kind == SourceKind::top_hat && is(body.probe, kAtomsOverRadius) &&
      is(body.R / point.cosmology.h * si::kMegaparsec, kTungstenSphere.radius) &&
      is(body.M_body / point.cosmology.h * si::kSolarMass, kTungstenSphere.mass))
    return std::nullopt;
  return "atom_interferometer has a sphere and a chamber of its own: give it no source, mass, radius or "
         "probe.";
}

}  // namespace

extern const Constraint atom_interferometer{
    .name = "atom_interferometer",
    .label = "atom interferometry",
    .subject = "the fall of atoms beside tungsten, in a vacuum",
    .measurement =
        "41 +/- 24 nm/s^2, so under 81 at 95%. We have seen this only at second hand, as also the later 13 "
        "of arXiv:2310.01344",
    .source = "Jaffe et al., arXiv:1612.05171, as corrected in doi:10.1038/s41567-023-02255-5",
    .model =
        "the sphere and chamber of arXiv:1603.06587 stand for a hollow cylinder, and the steel wall and the "
        "air are ours. Trust a bound on beta to 30%",
    .quantity = "acceleration in nm/s^2",
    .least = -kInfinity,
    .greatest = 81,
    .z = 0,
    .object = kSphere,
    .value = acceleration,
    .applies = may_be_seen_by_atoms,
    .place = put_in_chamber_if_solvable,
    .has_excuse = is_beyond_chamber,
    .objection = objection_to_sphere};

}  // namespace screenmap::catalogue
