#include "screenmap/physics/outputs.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

namespace screenmap {
namespace {

using namespace std::string_view_literals;

/// An output that takes work of its own, and that is a profile too.
constexpr NumberOutput on_request(std::string_view name, double Outputs::*member, std::string_view unit,
                                  std::string_view meaning, std::string_view symbol) {
  return {name, member, unit, meaning, 3, symbol, true};
}

constexpr NumberOutput of_shells(std::string_view name, double Outputs::*member, std::string_view unit,
                                 std::string_view meaning, std::string_view symbol) {
  return {name, member, unit, meaning, 3, symbol, false, true};
}

// The input `measured` stores a place in this table, so a new output goes last.
constexpr std::array kNumbers{
    NumberOutput{"mu", &Outputs::mu, "Mpc/h", "excess mass of the source as a length, G M/c^2", 1,
                 R"($\mu$)"},
    NumberOutput{"mass", &Outputs::mass, "Msun/h", "excess mass of the source", 1, "$M$"},
    NumberOutput{"Q_center", &Outputs::Q_center, "1", "the field at the centre", 1, "$Q(0)$"},
    NumberOutput{"force_ratio", &Outputs::force_ratio, "1", "F5/FN = G_eff/G_N - 1 at the probe", 1,
                 "$F_5/F_N$"},
    NumberOutput{"force_ratio_linear", &Outputs::force_ratio_linear, "1", "unscreened F5/FN, beta", 1,
                 R"($(F_5/F_N)_\mathrm{lin}$)"},
    NumberOutput{"lensing_ratio", &Outputs::lensing_ratio, "1", "Sigma - 1 at the probe", 1,
                 R"($\Sigma - 1$)"},
    NumberOutput{"slip", &Outputs::slip, "1", "Psi'/Phi' - 1 at the probe", 1, R"($\Psi'/\Phi' - 1$)"},
    NumberOutput{"slope", &Outputs::slope, "1", "n = d ln|r^2 Q'| / d ln r at the probe", 1, "$n$"},
    NumberOutput{"r_star", &Outputs::r_star, "Mpc/h", "screening radius: the largest of the next three", 1,
                 "$r_*$"},
    NumberOutput{"r_vainshtein", &Outputs::r_vainshtein, "Mpc/h",
                 "outermost radius of unit Vainshtein strength", 1, R"($r_{*,\mathrm{V}}$)"},
    NumberOutput{"r_phaedrus", &Outputs::r_phaedrus, "Mpc/h", "outermost radius of unit Phaedrus strength", 1,
                 R"($r_{*,\mathrm{P}}$)"},
    NumberOutput{"r_kmouflage", &Outputs::r_kmouflage, "Mpc/h",
                 "outermost radius of unit K-mouflage strength", 1, R"($r_{*,\mathrm{K}}$)"},
    NumberOutput{"r_V", &Outputs::r_V, "Mpc/h", "the paper's closed-form Vainshtein scale", 1, "$r_V$"},
    NumberOutput{"r_P", &Outputs::r_P, "Mpc/h", "the paper's closed-form Phaedrus scale, for equal kappas", 1,
                 "$r_P$"},
    NumberOutput{"charge_ratio", &Outputs::charge_ratio, "1",
                 "peak |r^2 Q'| over that of the linear solution", 1, "charge ratio"},
    NumberOutput{"delta_crit", &Outputs::delta_crit, "1", "the delta_c at which the branch ends", 1,
                 R"($\delta_\mathrm{crit}$)"},
    NumberOutput{"min_Z_radial", &Outputs::min_Z_radial, "1", "least radial kinetic coefficient", 1,
                 R"($\min\, Z_r$)"},
    NumberOutput{"min_Z_angular", &Outputs::min_Z_angular, "1", "least angular kinetic coefficient", 1,
                 R"($\min\, Z_\theta$)"},
    NumberOutput{"error", &Outputs::error, "1", "the solver's estimate of its relative error", 1,
                 "relative error"},
    NumberOutput{"truncation", &Outputs::truncation, "1",
                 "greatest size of the expansion parameter of truncated terms", 2, "truncation"},
    NumberOutput{"compton_length", &Outputs::compton_length, "Mpc/h",
                 "range of the force in the surroundings", 2, R"($\lambda_C$)"},
    NumberOutput{"field_ambient", &Outputs::field_ambient, "1",
                 "a named theory's own field in the surroundings", 2, "field in the surroundings"},
    NumberOutput{"field_center", &Outputs::field_center, "1", "that field at the centre", 2,
                 "field at the centre"},
    NumberOutput{"field_probe", &Outputs::field_probe, "1", "that field at the probe", 2,
                 "field at the probe"},
    NumberOutput{"min_Z_time", &Outputs::min_Z_time, "1", "least time kinetic coefficient", 2,
                 R"($\min\, Z_t$)"},
    NumberOutput{"c_radial2", &Outputs::c_radial2, "1", "radial sound speed squared at the probe", 2,
                 "$c_r^2$"},
    NumberOutput{"c_angular2", &Outputs::c_angular2, "1", "angular sound speed squared there", 2,
                 R"($c_\theta^2$)"},
    NumberOutput{"crossing_time", &Outputs::crossing_time, "1/H", "time for sound to cross max(R, r_star)", 2,
                 R"($H\,t_\mathrm{cross}$)"},
    NumberOutput{"precession", &Outputs::precession, "rad", "advance of an orbit at the probe, a turn", 2,
                 R"($\Delta\varphi$)"},
    NumberOutput{"test_value", &Outputs::test_value, "1", "what the point's test bounds", 2,
                 "tested quantity"},
    NumberOutput{"growth", &Outputs::growth, "1", "linear contrast over a, from 1 (evolve)", 2, "$D/a$"},
    NumberOutput{"lin_collapse", &Outputs::lin_collapse, "1", "linear contrast for collapse at z", 2,
                 R"($\delta_\mathrm{lin}^\mathrm{collapse}$)"},
    NumberOutput{"lin_void", &Outputs::lin_void, "1", "linear contrast of this void at z", 2,
                 R"($\delta_\mathrm{lin}^\mathrm{void}$)"},
    NumberOutput{"delta_deepest", &Outputs::delta_deepest, "1", "deepest void that survives to z", 2,
                 R"($\delta_\mathrm{deepest}$)"},
    NumberOutput{"lin_deepest", &Outputs::lin_deepest, "1", "its linear contrast", 2,
                 R"($\delta_\mathrm{lin}^\mathrm{deepest}$)"},
    NumberOutput{"delta_stable", &Outputs::delta_stable, "1",
                 "the delta_c at which the solution stops being stable", 3, R"($\delta_\mathrm{stable}$)"},
    NumberOutput{"r_chameleon", &Outputs::r_chameleon, "Mpc/h", "inner edge of the thin shell", 3,
                 R"($r_{*,\mathrm{C}}$)"},
    on_request("mass_enclosed", &Outputs::mass_enclosed, "Msun/h", "excess mass inside the radius",
               "$M(<r)$"),
    on_request("mass_ratio", &Outputs::mass_ratio, "1", "dynamical mass over lensing mass",
               R"($M_\mathrm{dyn}/M_\mathrm{lens}$)"),
    on_request("v_circ", &Outputs::v_circ, "km/s", "circular velocity", R"($v_\mathrm{circ}$)"),
    on_request("surface_density", &Outputs::surface_density, "h Msun/pc^2",
               "surface density that lensing sees", R"($\Sigma_\mathrm{lens}$)"),
    on_request("delta_sigma", &Outputs::delta_sigma, "h Msun/pc^2",
               "excess surface density, which gives the shear", R"($\Delta\Sigma$)"),
    on_request("sigma_los", &Outputs::sigma_los, "km/s", "velocity dispersion along the line of sight",
               R"($\sigma_\mathrm{los}$)"),
    of_shells("growth_gr", &Outputs::growth_gr, "1", "growth with no fifth force and G frozen",
              R"($D_\mathrm{GR}/a$)"),
    of_shells("lin_mean", &Outputs::lin_mean, "1", "linear contrast inside the marked shell",
              R"($\Delta_\mathrm{lin}$)"),
    of_shells("z_stop", &Outputs::z_stop, "1", "when the shells folded, crossed or collapsed",
              R"($z_\mathrm{stop}$)"),
    of_shells("x_stop", &Outputs::x_stop, "1", "label of the shell that folded or crossed",
              R"($x_\mathrm{stop}$)"),
    of_shells("r_marked", &Outputs::r_marked, "Mpc/h", "physical radius of the marked shell",
              R"($r_\mathrm{marked}$)"),
    of_shells("delta_mean", &Outputs::delta_mean, "1", "mean contrast inside the marked shell",
              R"($\Delta$)"),
    of_shells("velocity", &Outputs::velocity, "1", "its peculiar velocity over H r", R"($v/(Hr)$)"),
    of_shells("delta_center", &Outputs::delta_center, "1", "evolved contrast at the centre",
              R"($\delta(0)$)"),
    of_shells("delta_ridge", &Outputs::delta_ridge, "1", "greatest contrast around a void",
              R"($\delta_\mathrm{ridge}$)"),
    of_shells("shell_error", &Outputs::shell_error, "1", "estimated relative error of the shells",
              "error of the shells"),
    NumberOutput{"tuned", &Outputs::tuned, "1", "the constant that a Lagrangian tunes", 3, "tuned constant"},
    NumberOutput{"w_de", &Outputs::w_de, "1", "its dark energy's equation of state", 3, R"($w_\mathrm{DE}$)"},
};

constexpr std::array kStatuses{"pending"sv,   "solved"sv, "no_solution"sv, "gradient_unstable"sv, "ghost"sv,
                               "tachyonic"sv, "failed"sv, "invalid"sv,     "out_of_range"sv};
constexpr std::array kBranchEnds{"fold"sv, "turning_point"sv, "unbounded"sv, "no_background"sv,
                                 "domain_edge"sv};
constexpr std::array kBackgroundEnds{
    "no_expansion"sv, "zero_planck_mass"sv, "zero_kinetic_term"sv, "diverges"sv,     "not_real"sv,
    "not_tuned"sv,    "bad_start"sv,        "no_minimum"sv,        "before_start"sv, "too_many_steps"sv};
constexpr std::array kMechanisms{"none"sv,      "vainshtein"sv, "phaedrus"sv, "kmouflage"sv,
                                 "chameleon"sv, "yukawa"sv,     "symmetron"sv};
constexpr std::array kTruths{"false"sv, "true"sv};
constexpr std::array kCaveats{"beyond_horizon"sv, "strong_field"sv,     "truncated"sv,
                              "local_ghost"sv,    "not_quasi_static"sv, "unresolved_shells"sv};
constexpr std::array kFates{"survives"sv, "folded"sv, "unstable"sv, "crossed"sv, "collapsed"sv};

constexpr std::array kTestResults{"passed"sv, "ruled_out"sv, "cannot_judge"sv, "other_epoch"sv,
                                  "not_applicable"sv};
constexpr std::array kCauses{"instability"sv, "unstable_solution"sv, "no_solution"sv, "force_limit"sv,
                             "slip_limit"sv,  "earlier_fold"sv,      "test"sv};

template <auto Member>
constexpr CodeOutput code(std::string_view name, std::span<const std::string_view> words, CodeKind kind,
                          std::string_view meaning, int since_format = 1) {
  using Type = std::remove_reference_t<decltype(std::declval<Outputs>().*Member)>;
  return {name,
          [](const Outputs& outputs) { return static_cast<std::int8_t>(outputs.*Member); },
          [](Outputs& outputs, std::int8_t value) { outputs.*Member = static_cast<Type>(value); },
          words,
          kind,
          meaning,
          since_format};
}

constexpr std::array kCodes{
    code<&Outputs::status>("status", kStatuses, CodeKind::choice, "outcome of the point"),
    code<&Outputs::branch_end>("branch_end", kBranchEnds, CodeKind::choice, "how the branch ends"),
    code<&Outputs::mechanism>("mechanism", kMechanisms, CodeKind::choice, "strongest operator at the probe"),
    code<&Outputs::viable>("viable", kTruths, CodeKind::truth, "solved, elliptic and within both limits"),
    code<&Outputs::caveats>("caveats", kCaveats, CodeKind::bits, "approximations that the point strains"),
    code<&Outputs::test_result>("test_result", kTestResults, CodeKind::choice, "outcome of its test", 2),
    code<&Outputs::history>("history", kFates, CodeKind::choice, "the object on its way to z (evolve)", 2),
    code<&Outputs::limited_by>("limited_by", kMechanisms, CodeKind::choice, "operator that sets delta_stable",
                               3),
    code<&Outputs::causes>("causes", kCauses, CodeKind::bits, "why the point is not viable", 3),
    code<&Outputs::background_end>("background_end", kBackgroundEnds, CodeKind::choice,
                                   "why a Lagrangian has no background", 3),
};

constexpr std::array kProfiles{
    ProfileOutput{"Q", "the field"},
    ProfileOutput{"flux", "x^2 dQ/dx"},
    ProfileOutput{"slope", "n = d ln|r^2 Q'| / d ln r"},
    ProfileOutput{"force_ratio", "F5/FN = G_eff/G_N - 1"},
    ProfileOutput{"c_radial2", "radial sound speed squared (speed_profiles)"},
    ProfileOutput{"c_angular2", "angular sound speed squared (speed_profiles)"},
};
constexpr std::size_t kSpeedProfiles = 2;

}  // namespace

std::string CodeOutput::spell(std::int8_t value) const {
  if (value < 0) return {};
  const auto number = static_cast<std::size_t>(static_cast<unsigned char>(value));
  if (kind != CodeKind::bits)
    return number < words.size() ? std::string(words[number]) : std::to_string(number);
  std::string joined;
  for (std::size_t bit = 0; bit < words.size(); ++bit) {
    if (((number >> bit) & 1U) != 0) joined.append(joined.empty() ? "" : " ").append(words[bit]);
  }
  return joined.empty() ? "none" : joined;
}

std::span<const NumberOutput> number_outputs() { return kNumbers; }
std::span<const CodeOutput> code_outputs() { return kCodes; }
std::span<const ProfileOutput> profile_outputs() { return profile_outputs(Settings{}); }
std::span<const ProfileOutput> profile_outputs(const Settings& settings) {
  return std::span(kProfiles).first(kProfiles.size() - (settings.speed_profiles ? 0 : kSpeedProfiles));
}

const NumberOutput* find_number_output(std::string_view name) {
  const auto* found = std::ranges::find(kNumbers, name, &NumberOutput::name);
  return found == kNumbers.end() ? nullptr : found;
}

const CodeOutput* find_code_output(std::string_view name) {
  const auto* found = std::ranges::find(kCodes, name, &CodeOutput::name);
  return found == kCodes.end() ? nullptr : found;
}

const CodeOutput& code_output(std::string_view name) {
  const CodeOutput* found = find_code_output(name);
  if (found == nullptr) throw std::invalid_argument("no output code is called " + std::string(name));
  return *found;
}

std::string_view word(Status status) { return kStatuses.at(static_cast<std::size_t>(status)); }
std::string_view word(Mechanism mechanism) { return kMechanisms.at(static_cast<std::size_t>(mechanism)); }

}  // namespace screenmap
