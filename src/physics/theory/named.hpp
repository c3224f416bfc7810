#pragma once

/// Theories that are known by name. Each is one file in the folder `named`, which declares its constants and
/// maps them onto the exact equation.
///
/// They have φ̇ = 0, where Q = H δφ/φ̇ has no meaning. Their Q is −δφ/M_Pl, or −2 times the potential of the
/// fifth force, and α_M = −α_B only carries the coupling b. Those are not the α's of their cosmology.

#include "physics/theory/definition.hpp"

namespace screenmap {

struct NamedModel {
  std::string_view name;
  std::span<const Parameter> constants;  ///< it also reads `z` and `Omega_m0`

  /// Sets the coefficients that differ from their defaults. `Omega_m` and `E` are already those of flat ΛCDM.
  void (*derive)(Values& point);

  /// The variable in which its papers give the field, and its value.
  std::string_view variable;
  double (*field)(const Values& point, const FieldValue& value);

  bool reads_h = false;
  bool has_potential = false;          ///< a campaign may then add a Vainshtein term, `kappa_V`
  bool keeps_top_hat_uniform = false;  ///< at all times its forces are linear or Vainshtein's
  bool has_rolling_field = false;
  std::optional<std::string> (*objection)(const Values& point) = nullptr;
};

[[nodiscard]] std::span<const NamedModel* const> named_models();
[[nodiscard]] SharedTheory named_theory(const NamedModel& model);

/// Gives the point the background of flat ΛCDM, and an equation with nothing but the defaults. Beside a
/// potential it keeps its own `kappa_V`.
void start_from_lambda_cdm(Values& point, bool has_potential);

namespace named {

/// Whether such a theory sets an input: it sets the whole equation, but for `kappa_V` beside a potential.
[[nodiscard]] inline bool sets(const Parameter& input, bool has_potential) {
  return input.slot.part == Part::equation && !(has_potential && input.name == "kappa_V");
}

/// The coupling to matter, as most of them call it.
inline constexpr Parameter kBeta{"beta", R"($\beta$)", kNaN, kPositive, "1", "coupling to matter, M_Pl/M"};
inline constexpr Parameter kIndex{"n", "$n$", 1, kPositive, "1", "index of f(R) or of the potential"};

/// Sets the coupling b with no lensing, and Γ with a sound speed of 1.
void set_scalar(FieldEquation& e, double coupling, double Gamma);

/// Sets a power-law potential with its wall at Q = `wall`.
void set_wall(FieldEquation& e, double power, double wall, double M2);

/// Q_s − Q, which is the whole field of a theory with a wall.
[[nodiscard]] double distance_to_wall(const Values& point, const FieldValue& value);

/// −Q, which is δφ/M_Pl.
[[nodiscard]] double minus_Q(const Values& point, const FieldValue& value);

}  // namespace named
}  // namespace screenmap
