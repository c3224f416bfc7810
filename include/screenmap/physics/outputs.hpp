#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "screenmap/physics/point.hpp"
#include "screenmap/physics/settings.hpp"

namespace screenmap {

/// The value of a code that is not defined at a point.
inline constexpr std::int8_t kUndefined = -1;

// The numbers of these codes are stored in results files, so they never change.
enum class Status : std::int8_t {
  pending,
  solved,
  no_solution,
  gradient_unstable,
  ghost,
  tachyonic,
  failed,
  invalid,
  out_of_range  ///< the solution reaches beyond the radii that the solver covers
};

/// Whether the status says something of the theory, and not only of the run, the inputs or the solver.
[[nodiscard]] constexpr bool is_finding(Status status) {
  return status != Status::pending && status != Status::failed && status != Status::invalid &&
         status != Status::out_of_range;
}

enum class BranchEnd : std::int8_t {
  undefined = kUndefined,
  fold,
  turning_point,
  unbounded,
  no_background,
  domain_edge
};
/// Why a theory in the Jordan frame has no background.
enum class BackgroundEnd : std::int8_t {
  undefined = kUndefined,
  no_expansion,
  zero_planck_mass,
  zero_kinetic_term,
  diverges,
  not_real,
  not_tuned,
  bad_start,
  no_minimum,
  before_start,
  too_many_steps
};
enum class Mechanism : std::int8_t {
  undefined = kUndefined,
  none,
  vainshtein,
  phaedrus,
  kmouflage,
  chameleon,
  yukawa,
  symmetron
};
enum class Viable : std::int8_t { undefined = kUndefined, no, yes };
/// What the history of a point does to its object. `unstable` means Γ ≤ 0 on the way, or for shells M² < 0.
/// Only shells have the last two.
enum class Fate : std::int8_t { undefined = kUndefined, survives, folded, unstable, crossed, collapsed };
/// `other_epoch` means that the coefficients are given for another z than that of the test.
enum class TestResult : std::int8_t {
  undefined = kUndefined,
  passed,
  ruled_out,
  cannot_judge,
  other_epoch,
  not_applicable
};
inline constexpr std::int8_t kBeyondHorizon = 1;
inline constexpr std::int8_t kStrongField = 2;
inline constexpr std::int8_t kTruncated = 4;
inline constexpr std::int8_t kLocalGhost = 8;
inline constexpr std::int8_t kNotQuasiStatic = 16;
inline constexpr std::int8_t kUnresolvedShells = 32;

/// The scalar results at one point. The members are described by `number_outputs()` and `code_outputs()`.
struct Outputs {
  double mu = kNaN, mass = kNaN, Q_center = kNaN, force_ratio = kNaN, force_ratio_linear = kNaN;
  double lensing_ratio = kNaN, slip = kNaN, slope = kNaN;
  double r_star = kNaN, r_vainshtein = kNaN, r_phaedrus = kNaN, r_kmouflage = kNaN, r_V = kNaN, r_P = kNaN;
  double charge_ratio = kNaN, delta_crit = kNaN, min_Z_radial = kNaN, min_Z_angular = kNaN, error = kNaN;
  Status status = Status::pending;
  BranchEnd branch_end = BranchEnd::undefined;
  Mechanism mechanism = Mechanism::undefined;
  Viable viable = Viable::undefined;
  std::int8_t caveats = kUndefined;
  double truncation = kNaN, compton_length = kNaN, field_ambient = kNaN, field_center = kNaN,
         field_probe = kNaN;
  double min_Z_time = kNaN, c_radial2 = kNaN, c_angular2 = kNaN, crossing_time = kNaN;
  double growth = kNaN, lin_collapse = kNaN, lin_void = kNaN, delta_deepest = kNaN, lin_deepest = kNaN;
  Fate history = Fate::undefined;
  TestResult test_result = TestResult::undefined;
  double precession = kNaN, test_value = kNaN;
  double delta_stable = kNaN, r_chameleon = kNaN;
  Mechanism limited_by = Mechanism::undefined;
  std::int8_t causes = kUndefined;
  double mass_enclosed = kNaN, mass_ratio = kNaN, v_circ = kNaN, surface_density = kNaN, delta_sigma = kNaN,
         sigma_los = kNaN;
  double growth_gr = kNaN, lin_mean = kNaN, z_stop = kNaN, x_stop = kNaN, r_marked = kNaN;
  double delta_mean = kNaN, velocity = kNaN, delta_center = kNaN, delta_ridge = kNaN, shell_error = kNaN;
  double tuned = kNaN, w_de = kNaN;
  BackgroundEnd background_end = BackgroundEnd::undefined;
};

struct NumberOutput {
  std::string_view name;
  double Outputs::*member;
  std::string_view unit;
  std::string_view meaning;
  int since_format = 1;        ///< results files of an earlier format lack it
  std::string_view symbol{};   ///< its label in a figure, with LaTeX between dollars
  bool is_on_request = false;  ///< it is computed and stored only where a campaign names it
  bool is_of_shells = false;   ///< it is defined and stored only under `evolve: shells`
};

/// How the words of a code relate to its value.
enum class CodeKind : std::int8_t {
  choice,  ///< word i names the value i
  truth,   ///< the same, and the value is a boolean
  bits     ///< word i names the bit 1 << i
};

struct CodeOutput {
  std::string_view name;
  std::int8_t (*get)(const Outputs&);
  void (*set)(Outputs&, std::int8_t);
  std::span<const std::string_view> words;
  CodeKind kind;
  std::string_view meaning;
  int since_format = 1;

  /// The value in words: empty if undefined, and bits joined by spaces or "none".
  [[nodiscard]] std::string spell(std::int8_t value) const;
};

/// A function of radius that is stored for each point.
struct ProfileOutput {
  std::string_view name;
  std::string_view meaning;
  std::string_view unit = "1";
};

[[nodiscard]] std::span<const NumberOutput> number_outputs();
[[nodiscard]] std::span<const CodeOutput> code_outputs();
[[nodiscard]] const CodeOutput& code_output(std::string_view name);
/// Null if there is no such output.
[[nodiscard]] const NumberOutput* find_number_output(std::string_view name);
[[nodiscard]] const CodeOutput* find_code_output(std::string_view name);

/// Profiles travel as one array: each of these in turn, at every radius.
[[nodiscard]] std::span<const ProfileOutput> profile_outputs();

/// Those, and then the sound speeds if the settings ask for them.
[[nodiscard]] std::span<const ProfileOutput> profile_outputs(const Settings& settings);

[[nodiscard]] std::string_view word(Status status);
[[nodiscard]] std::string_view word(Mechanism mechanism);

}  // namespace screenmap
