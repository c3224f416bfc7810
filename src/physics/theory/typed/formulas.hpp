#pragma once

/// A theory as its campaign types it. The Lagrangian is M_Pl² R/2 + K − V, with X = −½(∂φ)², and matter feels
/// the metric A² g. Or else it is M_Pl² f(R)/2.

#include <optional>

#include "physics/formula/formula.hpp"
#include "physics/theory/definition.hpp"

namespace screenmap {

struct TheoryFormulas {
  std::optional<Formula> V, A, K, f;
  std::optional<Formula> minimum_near;  ///< where the field is let go
  std::optional<Formula> low, high;     ///< the ends of `domain`, where they are finite
  bool is_in_eV = false;                ///< else 8πG = H₀ = 1
  /// Whether the mean density pulls on the field. A Lagrangian's rolling background has taken that pull up.
  bool feels_mean_density = true;

  /// `phi`, or `R`.
  [[nodiscard]] std::string_view variable() const { return f ? "R" : "phi"; }
  /// Whether the field has a potential or a coupling that runs, and so sits in a minimum. Otherwise it rolls.
  [[nodiscard]] bool has_potential(const ZeroTest& is_zero = {}) const;
  [[nodiscard]] bool has_nonlinear_kinetic() const;
};

/// Each formula under the key by which it is stored.
inline constexpr auto kFormulaKeys =
    std::to_array<std::pair<std::string_view, std::optional<Formula> TheoryFormulas::*>>(
        {{"V", &TheoryFormulas::V},
         {"A", &TheoryFormulas::A},
         {"K", &TheoryFormulas::K},
         {"f", &TheoryFormulas::f},
         {"minimum_near", &TheoryFormulas::minimum_near},
         {"low", &TheoryFormulas::low},
         {"high", &TheoryFormulas::high}});

/// Whether two theories differ only in spaces and spelling.
[[nodiscard]] bool mean_the_same(const TheoryFormulas& one, const TheoryFormulas& other);

/// What is wrong with one formula of a theory, worded to follow its key.
struct FormulaFault {
  std::optional<Formula> TheoryFormulas::*formula;
  FormulaError error;
};
[[nodiscard]] std::optional<FormulaFault> fault_of(const TheoryFormulas& formulas);

/// Why no constant may have this name, worded to follow the key of its formula.
[[nodiscard]] std::optional<std::string> objection_to_constant(std::string_view name);

/// The text of a formula as a value in YAML, on one line.
[[nodiscard]] std::string as_quoted(std::string text);

/// The theory of formulas that have no fault. Every name that is not given a meaning is one of its constants.
[[nodiscard]] SharedTheory typed_theory(TheoryFormulas formulas);

}  // namespace screenmap
