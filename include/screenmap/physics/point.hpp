#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace screenmap {

inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// A quantity in the program's units, Mpc/h and M☉/h. It depends on h if it was given in others.
struct Measure {
  double value = 0;  ///< for h = 1
  int h_power = 0;

  [[nodiscard]] double at(double h) const;
  bool operator==(const Measure&) const = default;
};

/// What the file of a density table held: s itself, δ, or ρ. The numbers are stored in results files.
enum class Tabulated : std::int8_t { shape = 0, contrast = 1, density = 2 };

/// A density shape s(x): linear between rows, constant before the first and zero after the last.
struct DensityTable {
  std::string name;       ///< as the user wrote it
  std::vector<double> x;  ///< non-negative and ascending; a value that stands twice is a jump
  std::vector<double> s;
  Tabulated quantity = Tabulated::shape;
  Measure amplitude{};    ///< δ or ρ where s = 1, unless the table is a mere shape
  Measure last_radius{};  ///< if the file held r, then x is r over this; if it held r/R, this is zero

  [[nodiscard]] bool sets_amplitude() const { return quantity != Tabulated::shape; }
  [[nodiscard]] bool has_radii() const { return last_radius.value > 0; }
};

/// The sources after `burkert` have no enumerator: see SourceChoice::built_in.
enum class SourceKind : std::int8_t { top_hat, nfw, hsw, table, burkert };

/// The value of the input `source`.
struct SourceChoice {
  SourceKind kind = SourceKind::top_hat;
  std::shared_ptr<const DensityTable> table;

  [[nodiscard]] std::string_view name() const;
  /// The built-in source of that name, if there is one.
  [[nodiscard]] static std::optional<SourceChoice> built_in(std::string_view name);
  bool operator==(const SourceChoice&) const = default;
};

struct NamedTheory;
class History;

/// One theory and one object. The members are described, and given their defaults, by `inputs()`.
struct Point {
  Point();

  double alpha_B{}, alpha_M{}, alpha_K{}, Gamma{}, kappa_minus{}, kappa_plus{}, kappa_K{}, M2{}, M_nl2{};
  double Omega_m{}, E{}, delta_c{}, R{}, epsilon{}, concentration{}, hsw_scale{}, delta_inf{};
  double probe{}, max_force_ratio{}, max_slip{};
  double z{}, c_B{}, c_M{}, c_K{}, power{}, Omega_m0{}, w0{}, wa{};
  SourceChoice source;
  double h{}, weight{};
  double potential_power{}, M_nl3{}, b_1{}, kappa_V{}, kinetic{}, kinetic_power{}, kinetic_shift{};
  double max_truncation{}, dropped_field{}, dropped_gradient{}, dropped_curvature{};
  double host_source{}, host_delta_c{}, host_R{}, host_concentration{}, host_position{};
  double f_R0{}, n{}, beta{}, Lambda{}, a_ssb{}, range{}, H0_rc{}, K0{}, m{}, omega{};
  const NamedTheory* theory = nullptr;  ///< the theory that the coefficients stand for, if it has a name
  double g_t{}, kappa_t{}, kappa_K_t{};
  std::shared_ptr<const History> history;  ///< its past, under `evolve: true`
  double dropped_potential{}, max_Q{};

  double M200c{}, M200m{}, M_body{}, r_probe{}, host_M200c{}, extent{}, test{};
  /// The `unit_bit` of each input that is still in Mpc or M☉, since h differs from point to point.
  std::uint32_t awaits_h = 0;
  double R_comoving{};
  /// α_K + (3/2)α_B², where a named theory gives it. Under a strong coupling the sum itself is all rounding.
  double kinetic_coefficient = kNaN;

  [[nodiscard]] bool has_host() const { return !std::isnan(host_R); }
};

/// The words of the input `kinetic`. Results files store their places, so a new one goes last.
inline constexpr auto kKineticNames = std::to_array<std::string_view>({
    "power",
    "dbi",
});

/// The words of the input `test`, of which the same holds.
inline constexpr auto kTestNames =
    std::to_array<std::string_view>({"none", "cassini", "g_drift", "galaxy_lens", "cluster", "empty_void"});

inline constexpr std::string_view kLengthUnit = "Mpc/h";
inline constexpr std::string_view kMassUnit = "Msun/h";

/// The values that an input may take. NaN is never one of them.
struct Range {
  double low = -kInfinity;
  double high = kInfinity;
  bool low_allowed = false;
  bool high_allowed = false;

  [[nodiscard]] bool contains(double value) const {
    return (value > low || (low_allowed && value == low)) &&
           (value < high || (high_allowed && value == high));
  }
};

/// Who reads an input.
enum class Use : std::int8_t {
  equation,      ///< the solver
  epoch,         ///< every theory
  parametrised,  ///< the parametrised theories
  units,         ///< a source in physical units
  sample,        ///< whoever averages over the rows of a table
  optional,      ///< the solver; results mention it only if the campaign sets it
  named          ///< the named theories that list it
};

/// The one declaration of a numeric input. The parser, the help, the results file and Python all read it.
struct Input {
  std::string_view name;
  double Point::*member;
  double fallback;  ///< the default; NaN if there is none
  Range range;
  std::string_view unit;
  std::string_view meaning;
  Use use = Use::equation;
  std::span<const std::string_view> words{};  ///< if it is a choice, word i names the value i

  /// Whether `value` is the default, or is left out where there is none.
  [[nodiscard]] bool is_default(double value) const {
    return value == fallback || (std::isnan(value) && std::isnan(fallback));
  }
  /// A value as it is written: a word, or a number with every digit.
  [[nodiscard]] std::string spell(double value) const;
};

[[nodiscard]] inline bool is_of_theory(const Input& input) {
  return input.use == Use::epoch || input.use == Use::parametrised || input.use == Use::named;
}

inline constexpr std::string_view kSourceInput = "source";
inline constexpr std::string_view kSourceMeaning =
    "density shape: top_hat, nfw, burkert, hsw, the path of a table, or {file: PATH, ...}";

[[nodiscard]] std::span<const Input> inputs();
[[nodiscard]] const Input* find_input(std::string_view name);
[[nodiscard]] const Input& input_of(double Point::*member);

/// A bit of its own for each input that is a length or a mass, and 0 for the others.
[[nodiscard]] std::uint32_t unit_bit(const Input& input);

/// Multiplies the inputs that await it by h.
void apply_h(Point& point);

/// The range of an input as an inequality, such as "1e-06 <= epsilon <= 0.2".
[[nodiscard]] std::string describe_range(const Input& input);

/// Why `value` is not allowed for `input`, with the remedy; nothing if it is allowed.
[[nodiscard]] std::optional<std::string> objection(const Input& input, double value);

/// Why the inputs of `point` have no meaning, alone or together; nothing if they have one.
[[nodiscard]] std::optional<std::string> objection(const Point& point);

/// The part of that which says why a top-hat cannot be followed through its history.
[[nodiscard]] std::optional<std::string> objection_to_history(const Point& point);

}  // namespace screenmap
