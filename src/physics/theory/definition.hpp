#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "physics/parameters/schema.hpp"
#include "physics/parameters/values.hpp"
#include "screenmap/physics/theory.hpp"

namespace screenmap {

class JordanDefinition;
struct TheoryFormulas;

/// A theory: its constants, and the rule that makes a FieldEquation of them at a redshift.
class TheoryDefinition {
 public:
  /// The name and the constants must outlive it.
  TheoryDefinition(TheoryKind kind, std::string_view name, std::span<const Parameter> constants = {})
      : kind_(kind), name_(name), constants_(constants), schema_({constants.begin(), constants.end()}) {}
  TheoryDefinition(const TheoryDefinition&) = delete;
  TheoryDefinition& operator=(const TheoryDefinition&) = delete;
  virtual ~TheoryDefinition() = default;

  /// The number under which results files store it.
  [[nodiscard]] TheoryKind kind() const { return kind_; }
  [[nodiscard]] std::string_view name() const { return name_; }
  [[nodiscard]] std::span<const Parameter> constants() const { return constants_; }
  [[nodiscard]] const Schema& schema() const { return schema_; }
  /// False where the campaign gives the coefficients itself.
  [[nodiscard]] bool derives_coefficients() const { return kind_ != TheoryKind::none; }

  [[nodiscard]] bool reads(const Parameter& input) const {
    return input.slot.part == Part::constants ? schema_.find(input.name) != nullptr : reads_common(input);
  }
  [[nodiscard]] virtual bool sets(const Parameter& /*input*/) const { return false; }
  /// Whether a campaign may give its own value for a parameter that the theory sets.
  [[nodiscard]] virtual bool yields(const Parameter& /*input*/) const { return false; }
  /// Whether a coefficient only maps the theory's own field onto Q, and says nothing of its cosmology.
  [[nodiscard]] bool hides(const Parameter& input) const {
    return has_own_field() && sets(input) && input.role() == Role::coefficient;
  }

  /// The redshifts at which the theory is known.
  [[nodiscard]] virtual Range redshifts() const { return {.low = -1}; }
  /// The rows that it interpolates, if it comes from a file.
  [[nodiscard]] virtual const Background* background() const { return nullptr; }

  /// What the campaign has typed, if it gives the theory as formulas.
  [[nodiscard]] virtual const TheoryFormulas* formulas() const { return nullptr; }
  /// Itself, if it is a Lagrangian with a background of its own.
  [[nodiscard]] virtual const JordanDefinition* in_jordan_frame() const { return nullptr; }
  [[nodiscard]] bool is_typed() const { return formulas() != nullptr || in_jordan_frame() != nullptr; }
  /// The value of the key `theory` that asks for it again, unless it comes from a file.
  [[nodiscard]] virtual std::string spelling() const { return std::string(name_); }

  /// Sets the equation of `point`. Its coefficients are NaN where the background has no meaning.
  void apply(Values& point) const;

  /// Hands `visit` the point with the equation of each of some ascending, closely spaced values of ln a.
  virtual void follow(Values point, std::span<const double> log_a,
                      const std::function<void(const Values&)>& visit) const;

  /// The variable in which the theory's papers give the field; empty if that is Q.
  [[nodiscard]] virtual std::string_view field_variable() const { return {}; }
  [[nodiscard]] bool names_field() const { return !field_variable().empty(); }
  /// Whether Q only stands for that variable, so that the coefficients are not the α's of a cosmology.
  [[nodiscard]] bool has_own_field() const { return names_field() && in_jordan_frame() == nullptr; }
  /// The value of that variable; NaN if there is none.
  [[nodiscard]] virtual double field(const Values& /*point*/, const FieldValue& /*value*/) const {
    return kNaN;
  }

  /// Why constants that are each in range have no meaning; nothing if they have one.
  [[nodiscard]] virtual std::optional<std::string> objection(const Values& /*point*/) const { return {}; }

  /// Whether at some time it may have forces beyond the linear and Vainshtein's, whatever it has at one
  /// epoch.
  [[nodiscard]] virtual bool may_deform_top_hat() const { return false; }

  /// Whether its own field rolls as the universe expands, so that G drifts.
  [[nodiscard]] virtual bool has_rolling_field(const Values& /*point*/) const { return false; }

 protected:
  /// Whether it is one of the seven coefficients of linear perturbations.
  [[nodiscard]] static bool is_of_linear_theory(const Parameter& input);

 private:
  [[nodiscard]] virtual bool reads_common(const Parameter& /*input*/) const { return false; }
  /// The same as `apply`, at a redshift that is known.
  virtual void derive(Values& /*point*/) const {}

  TheoryKind kind_;
  std::string_view name_;
  std::span<const Parameter> constants_;
  Schema schema_;
};

using SharedTheory = std::shared_ptr<const TheoryDefinition>;

/// No theory: the campaign gives the coefficients.
[[nodiscard]] const SharedTheory& given_coefficients();

/// α_i = c_i Ω_DE(a) or c_i a^p, on a flat w₀–w_a background.
[[nodiscard]] const SharedTheory& parametrised_theory(TheoryKind kind);

/// The history that an Einstein–Boltzmann code has tabulated.
[[nodiscard]] SharedTheory tabulated_theory(Background background);

/// Every theory that a word names, the parametrised ones first.
[[nodiscard]] std::span<const SharedTheory> built_in_theories();

/// Null if no built-in theory has that name.
[[nodiscard]] SharedTheory find_theory(std::string_view name);

/// What a theory reads besides `z` and `Omega_m0`.
[[nodiscard]] std::vector<std::string_view> own_inputs(const TheoryDefinition& theory);

/// γ_B − γ_E − Γ, which holds only the α's themselves.
[[nodiscard]] inline double alpha_mixing(const FieldEquation& e) {
  return 2 * (e.alpha_B - e.alpha_M) + 0.5 * e.alpha_B * (e.alpha_B + 4 * e.alpha_M);
}

}  // namespace screenmap
