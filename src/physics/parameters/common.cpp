/// The parameters that every campaign has. A theory declares its constants in its own file.

#include <algorithm>
#include <stdexcept>

#include "physics/constraints/constraint.hpp"
#include "physics/parameters/values.hpp"

namespace screenmap {
namespace {

constexpr Range kContrast{.low = -1, .low_allowed = true};
constexpr Range kLimit{0, kInfinity, true, true};
constexpr Range kNotNegative{.low = 0, .low_allowed = true};
constexpr Range kConcentration{1e-3, 1e4, true, true};
constexpr Range kOverR{1e-12, 1e30, true, true};

/// At the lower end, tangential speeds are more than twice the radial ones, beyond any tracers that are seen.
constexpr Range kAnisotropy{-5, 1, true, true};

constexpr auto kHostSources = std::to_array<std::string_view>({"top_hat", "nfw"});
constexpr auto kThresholds = std::to_array<std::string_view>({"none", "lin_collapse", "lin_deepest", "both"});

/// At the upper end the centre of a seed has 20,000 times the contrast of its marked shell.
constexpr Range kSeedSlope{1e-6, 20, true, true};

/// Follows a path of members into a point.
template <auto... Path>
double& member_at(Values& point) {
  return (point.*....*Path);
}

template <auto Member, Role Plays = Role::coefficient>
constexpr Slot kOfEquation{member_at<&Values::equation, Member>, Part::equation, Plays};
template <auto Member, Role Plays = Role::constant>
constexpr Slot kOfCosmology{member_at<&Values::cosmology, Member>, Part::cosmology, Plays};
template <auto Member>
constexpr Slot kOfBody{member_at<&Values::body, Member>, Part::body, Role::object};
template <auto Member>
constexpr Slot kOfHost{member_at<&Values::host, Member>, Part::host, Role::object};
template <auto Member>
constexpr Slot kOfSeed{member_at<&Values::seed, Member>, Part::seed, Role::object};
template <auto Member, Role Plays>
constexpr Slot kOfLimits{member_at<&Values::limits, Member>, Part::other, Plays};

template <auto Member>
constexpr Slot kOfMeasurement{member_at<&Values::measured, Member>, Part::other, Role::object};

constexpr Parameter choice(std::string_view name, std::string_view symbol, double fallback,
                           std::span<const std::string_view> words, std::string_view meaning, Slot slot) {
  return {name, symbol,        fallback, {0, static_cast<double>(words.size()), true}, "1", meaning,
          slot, Use::optional, words};
}

// Name, symbol, default, range, unit, meaning, place and use. See Schema on their order.
constexpr std::array kCommon = numbered(
    std::to_array<Parameter>({
        {"alpha_B", R"($\alpha_B$)", 0, kAnyFinite, "1", "braiding, with the sign of hi_class",
         kOfEquation<&FieldEquation::alpha_B>, Use::equation},
        {"alpha_M", R"($\alpha_M$)", 0, kAnyFinite, "1", "Planck-mass run rate",
         kOfEquation<&FieldEquation::alpha_M>, Use::equation},
        {"alpha_K", R"($\alpha_K$)", 1, kAnyFinite, "1", "kineticity; enters only the ghost test and Z_t",
         kOfEquation<&FieldEquation::alpha_K>, Use::equation},
        {"Gamma", R"($\Gamma$)", 1, kAnyFinite, "1", "gradient coefficient, D c_s^2",
         kOfEquation<&FieldEquation::Gamma>, Use::equation},
        {"kappa_minus", R"($\kappa_-$)", 0, kAnyFinite, "1", "Phaedrus operator Q Laplacian(Q)",
         kOfEquation<&FieldEquation::kappa_minus>, Use::equation},
        {"kappa_plus", R"($\kappa_+$)", 0, kAnyFinite, "1", "Phaedrus operator (grad Q)^2",
         kOfEquation<&FieldEquation::kappa_plus>, Use::equation},
        {"kappa_K", R"($\kappa_K$)", 0, kAnyFinite, "1", "K-mouflage operator; positive screens",
         kOfEquation<&FieldEquation::kappa_K>, Use::equation},
        {"M2", "$M^2/H^2$", 0, kAnyFinite, "H^2", "linear mass squared", kOfEquation<&FieldEquation::M2>,
         Use::equation},
        {"M_nl2", R"($M_\mathrm{nl}^2/H^2$)", 0, kAnyFinite, "H^2", "nonlinear (chameleon) mass squared",
         kOfEquation<&FieldEquation::M_nl2>, Use::equation},
        {"Omega_m", R"($\Omega_m$)", 0.3, kPositive, "1", "matter fraction at the epoch, rho_m/(3 H^2 M*^2)",
         kOfEquation<&FieldEquation::Omega_m, Role::background>, Use::equation},
        {"E", "$H/H_0$", 1, kPositive, "1", "H/H0 at the epoch",
         kOfEquation<&FieldEquation::E, Role::background>, Use::equation},
        {"delta_c", R"($\delta_c$)", kNaN, kContrast, "1", "density contrast of the source",
         kOfBody<&Body::delta_c>, Use::equation},
        {"R", "$R$", 1, kPositive, "Mpc/h", "physical radius of the source", kOfBody<&Body::R>,
         Use::equation},
        {"epsilon",
         R"($\varepsilon$)",
         0.01,
         {1e-6, 0.2, true, true},
         "1",
         "edge width of a top-hat or halo",
         kOfBody<&Body::epsilon>,
         Use::equation},
        {"concentration", "$C$", 5, kConcentration, "1", "R over the scale radius of a halo",
         kOfBody<&Body::concentration>, Use::equation},
        {"hsw_scale", "$r_s/R$", 0.9, kPositive, "1", "scale radius of hsw, over R",
         kOfBody<&Body::hsw_scale>, Use::equation},
        {"delta_inf", R"($\delta_\infty$)", 0, kContrast, "1", "density contrast of the surroundings",
         kOfBody<&Body::delta_inf>, Use::equation},
        {"probe", R"($r_\mathrm{probe}/R$)", 2, kOverR, "1",
         "r/R at which scalar outputs are read (shells: 1)", kOfBody<&Body::probe>, Use::equation},
        {"max_force_ratio", R"($|F_5/F_N|_\mathrm{max}$)", 0.01, kLimit, "1", "largest viable |force_ratio|",
         kOfLimits<&Limits::max_force_ratio, Role::object>, Use::equation},
        {"max_slip", R"($|\Psi'/\Phi' - 1|_\mathrm{max}$)", kInfinity, kLimit, "1", "largest viable |slip|",
         kOfLimits<&Limits::max_slip, Role::object>, Use::equation},
        {"z", "$z$", 0, {.low = -1}, "1", "redshift", kOfCosmology<&Cosmology::z, Role::epoch>, Use::epoch},
        {"Omega_m0",
         R"($\Omega_{m0}$)",
         0.3,
         {0, 1, false, true},
         "1",
         "matter fraction today",
         kOfCosmology<&Cosmology::Omega_m0>,
         Use::parametrised},
        {"w0", "$w_0$", -1, kAnyFinite, "1", "dark-energy equation of state today",
         kOfCosmology<&Cosmology::w0>, Use::parametrised},
        {"wa", "$w_a$", 0, kAnyFinite, "1", "its slope, in w = w0 + wa (1 - a)", kOfCosmology<&Cosmology::wa>,
         Use::parametrised},
        {"h",
         "$h$",
         0.7,
         {0, 10},
         "1",
         "H0 over 100 km/s/Mpc, for physical units",
         kOfCosmology<&Cosmology::h>,
         Use::units},
        {"weight",
         "weight",
         1,
         kNotNegative,
         "1",
         "weight of a row of a chain or table; only carried",
         {member_at<&Values::weight>, Part::other, Role::weight},
         Use::sample},
        {"potential_power",
         "$p$",
         -2,
         {.high_allowed = true},
         "1",
         "p in V' ~ (1 - Q/Q_s)^-p; inf is an exponential",
         kOfEquation<&FieldEquation::potential_power>,
         Use::optional},
        {"M_nl3", R"($M_\mathrm{nl}^3/H^2$)", 0, kAnyFinite, "H^2", "coefficient of Q^3 in V'",
         kOfEquation<&FieldEquation::M_nl3>, Use::optional},
        {"b_1", "$b_1$", 0, kAnyFinite, "1", "slope of the coupling to matter, b + b_1 Q",
         kOfEquation<&FieldEquation::b_1>, Use::optional},
        {"kappa_V", R"($\kappa_V$)", 0, kAnyFinite, "1", "Vainshtein operator that does not lens",
         kOfEquation<&FieldEquation::kappa_V>, Use::optional},
        choice("kinetic", "kinetic function", 0, kKineticNames, "kinetic function",
               kOfEquation<&FieldEquation::kinetic>),
        {"kinetic_power",
         "$m$",
         2,
         {.low = 1},
         "1",
         "m in K ~ X^m",
         kOfEquation<&FieldEquation::kinetic_power>,
         Use::optional},
        {"kinetic_shift", R"($\bar{w}$)", 0, kAnyFinite, "1", "the background's part of that X",
         kOfEquation<&FieldEquation::kinetic_shift>, Use::optional},
        {"max_truncation", "greatest truncation", kInfinity, kLimit, "1",
         "largest truncation without the caveat", kOfLimits<&Limits::max_truncation, Role::coefficient>,
         Use::optional},
        {"dropped_field", R"($\epsilon_Q$)", 0, kNotNegative, "1", "size of dropped terms per unit Q",
         kOfEquation<&FieldEquation::dropped_field>, Use::optional},
        {"dropped_gradient", R"($\epsilon_{Q'}$)", 0, kNotNegative, "1", "the same per unit Q'/H",
         kOfEquation<&FieldEquation::dropped_gradient>, Use::optional},
        {"dropped_curvature", R"($\epsilon_{Q'/r}$)", 0, kNotNegative, "1", "the same per unit Q'/(r H^2)",
         kOfEquation<&FieldEquation::dropped_curvature>, Use::optional},
        {"dropped_potential", R"($\epsilon_V$)", 1, kNotNegative, "1",
         "weight of |2 M_nl2 Q/M2| in truncation", kOfEquation<&FieldEquation::dropped_potential>,
         Use::optional},
        {"max_Q", R"($|Q|_\mathrm{max}$)", 0.1, kPositive, "1", "|Q| above which the field is strong",
         kOfLimits<&Limits::max_Q, Role::coefficient>, Use::optional},
        {"g_t", "$g_t$", 1, kAnyFinite, "1", "Vainshtein term of Z_t, 1 + X G3XX/G3X",
         kOfEquation<&FieldEquation::g_t>, Use::optional},
        {"kappa_t", R"($\kappa_t$)", kNaN, kAnyFinite, "1", "Phaedrus term of Z_t; else 2 kappa_plus",
         kOfEquation<&FieldEquation::kappa_t>, Use::optional},
        {"kappa_K_t", R"($\kappa_{K,t}$)", kNaN, kAnyFinite, "1", "kappa_K (1 + 2 X K_XXX/K_XX), for Z_t",
         kOfEquation<&FieldEquation::kappa_K_t>, Use::optional},
        {"M200c", R"($M_{200\mathrm{c}}$)", kNaN, kPositive, kMassUnit, "halo mass at 200 critical densities",
         kOfBody<&Body::M200c>, Use::optional},
        {"M200m", R"($M_{200\mathrm{m}}$)", kNaN, kPositive, kMassUnit, "halo mass at 200 mean densities",
         kOfBody<&Body::M200m>, Use::optional},
        {"M200b", R"($M_{200\mathrm{b}}$)", kNaN, kPositive, kMassUnit, "another name for M200m",
         kOfBody<&Body::M200b>, Use::optional},
        {"M500c", R"($M_{500\mathrm{c}}$)", kNaN, kPositive, kMassUnit, "halo mass at 500 critical densities",
         kOfBody<&Body::M500c>, Use::optional},
        {"M2500c", R"($M_{2500\mathrm{c}}$)", kNaN, kPositive, kMassUnit,
         "halo mass at 2500 critical densities", kOfBody<&Body::M2500c>, Use::optional},
        {"Mvir", R"($M_\mathrm{vir}$)", kNaN, kPositive, kMassUnit, "virial mass, after Bryan and Norman",
         kOfBody<&Body::Mvir>, Use::optional},
        {"M_body", R"($M_\mathrm{body}$)", kNaN, kPositive, kMassUnit, "mass inside R; sets delta_c",
         kOfBody<&Body::M_body>, Use::optional},
        {"R_comoving", R"($R_\mathrm{comoving}$)", kNaN, kPositive, kLengthUnit, "comoving radius; sets R",
         kOfBody<&Body::R_comoving>, Use::optional},
        {"r_probe", R"($r_\mathrm{probe}$)", kNaN, kPositive, kLengthUnit, "radius of the probe; sets probe",
         kOfBody<&Body::r_probe>, Use::optional},
        {"extent",
         R"($r_\mathrm{cut}/R$)",
         1,
         {1, 1e3, true, true},
         "1",
         "r/R at which a halo ends",
         kOfBody<&Body::extent>,
         Use::optional},
        {"halo_slope", "halo slope", kNaN, kAnyFinite, "1", "shape of a halo; see the sources",
         kOfBody<&Body::halo_slope>, Use::optional},
        choice("test", "test", 0, {}, "a test of the catalogue",
               {member_at<&Values::test>, Part::other, Role::object}),
        choice("measured", "measured output", 0, {}, "output that a measurement bounds",
               kOfMeasurement<&Measurement::output>),
        {"measured_min",
         "least measured value",
         -kInfinity,
         {-kInfinity, kInfinity, true, false},
         "1",
         "least value of it that passes",
         kOfMeasurement<&Measurement::least>,
         Use::optional},
        {"measured_max",
         "greatest measured value",
         kInfinity,
         {-kInfinity, kInfinity, false, true},
         "1",
         "greatest value of it that passes",
         kOfMeasurement<&Measurement::greatest>,
         Use::optional},
        {"measured_h_power", "power of $h$", 0, kAnyFinite, "1", "power of h that multiplies those two",
         kOfMeasurement<&Measurement::h_power>, Use::optional},
        {"measured_z",
         R"($z_\mathrm{measured}$)",
         kNaN,
         {.low = -1},
         "1",
         "redshift of the measurement; sets z",
         kOfMeasurement<&Measurement::z>,
         Use::optional},
        {"anisotropy",
         R"($\beta_\mathrm{ani}$)",
         0,
         kAnisotropy,
         "1",
         "of the orbits of tracers, for sigma_los",
         {member_at<&Values::anisotropy>, Part::other, Role::object},
         Use::optional},
        choice("host_source", "host", 1, kHostSources, "density shape of the host",
               {member_at<&Values::host_source>, Part::host, Role::object}),
        {"host_delta_c", R"($\delta_\mathrm{host}$)", kNaN, kContrast, "1", "density contrast of the host",
         kOfHost<&Body::delta_c>, Use::optional},
        {"host_R", R"($R_\mathrm{host}$)", kNaN, kPositive, "Mpc/h", "radius of the host", kOfHost<&Body::R>,
         Use::optional},
        {"host_M200c", R"($M_{200\mathrm{c}}^\mathrm{host}$)", kNaN, kPositive, kMassUnit,
         "M200c of the host; sets those two", kOfHost<&Body::M200c>, Use::optional},
        {"host_concentration", R"($C_\mathrm{host}$)", 5, kConcentration, "1", "concentration of an nfw host",
         kOfHost<&Body::concentration>, Use::optional},
        {"host_position", R"($r/R_\mathrm{host}$)", kNaN, kOverR, "1",
         "distance from the host's centre, over host_R", kOfHost<&Body::probe>, Use::optional},
        {"R_lagrangian", "$R_L$", kNaN, kPositive, kLengthUnit, "comoving radius of a seed (shells)",
         kOfSeed<&Seed::R_lagrangian>, Use::optional},
        {"M_lagrangian", "$M_L$", kNaN, kPositive, kMassUnit, "mass inside that radius; sets it",
         kOfSeed<&Seed::M_lagrangian>, Use::optional},
        {"seed_amplitude", "$A$", kNaN, kAnyFinite, "1", "its mean contrast over a, at the start",
         kOfSeed<&Seed::amplitude>, Use::optional},
        {"seed_slope", R"($\gamma$)", 1, kSeedSlope, "1", "slope of a Gaussian seed", kOfSeed<&Seed::slope>,
         Use::optional},
        choice("find", "threshold", 0, kThresholds, "thresholds to search for (shells)",
               kOfSeed<&Seed::find>),
    }),
    kMostConstants);

static_assert(kCommon.back().index < kMostParameters);

/// "none", and then the name of each entry.
template <class Table>
std::vector<std::string_view> words_for(const Table& table) {
  std::vector<std::string_view> words{"none"};
  for (const auto& entry : table) words.push_back(entry.name);
  return words;
}

}  // namespace

std::span<const Parameter> common_parameters() {
  // Two choices take their words from other declarations.
  static const std::vector tests = words_for(constraints());
  static const std::vector outputs = words_for(number_outputs());
  static const auto all = [] {
    auto made = kCommon;
    for (Parameter& each : made) {
      if (each.name != "test" && each.name != "measured") continue;
      each.words = each.name == "test" ? tests : outputs;
      each.range.high = static_cast<double>(each.words.size());
    }
    return made;
  }();
  return all;
}

const Parameter& parameter(std::string_view name) {
  const auto found = std::ranges::find(common_parameters(), name, &Parameter::name);
  if (found == common_parameters().end())
    throw std::logic_error("no common parameter is called " + std::string(name));
  return *found;
}

}  // namespace screenmap
