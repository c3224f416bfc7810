#pragma once

/// A theory in the Jordan frame as it is typed. The action is ∫√−g [G₄(φ) R + K(φ, X) − G₃(φ, X) □φ], with
/// X = −½(∂φ)², in units with 8πG = H₀ = 1.

#include <optional>

#include "physics/formula/formula.hpp"

namespace screenmap::jordan {

/// No background starts earlier than this redshift.
inline constexpr double kHighestStart = 1e9;

struct Model {
  std::optional<Formula> K, G3, G4;  ///< by default 0, 0 and 1/2
  /// The start is either of the first two, or the third. They may hold H, and `phi_dot` may hold φ.
  std::optional<Formula> phi, phi_dot, minimum_near;
  double start_z = 0;
  std::string tuned;  ///< the constant that is adjusted until H(0) = H₀, if there is one

  [[nodiscard]] bool has_kinetic_term() const { return G3 || (K && K->holds("X")); }

  /// Every name that it holds but the variables, in alphabetical order.
  [[nodiscard]] std::vector<std::string> names() const;
};

/// Each formula under its key. Those of `start` follow the three functions.
inline constexpr auto kModelKeys =
    std::to_array<std::pair<std::string_view, std::optional<Formula> Model::*>>(
        {{"K", &Model::K},
         {"G3", &Model::G3},
         {"G4", &Model::G4},
         {"phi", &Model::phi},
         {"phi_dot", &Model::phi_dot},
         {"minimum_near", &Model::minimum_near}});
inline constexpr std::size_t kModelFunctions = 3;

/// Whether two models differ only in spaces and spelling.
[[nodiscard]] bool mean_the_same(const Model& one, const Model& other);

/// Why the formula under `key` may not hold a variable that it does, worded to follow that key.
[[nodiscard]] std::optional<FormulaError> misplaced_variable(std::string_view key, const Formula& formula);

}  // namespace screenmap::jordan
