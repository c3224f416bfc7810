#pragma once

/// The value of one constant that makes H(0) = H₀.

#include "physics/theory/jordan/background/universe.hpp"
#include "physics/theory/jordan/lagrangian.hpp"

namespace screenmap::jordan {

/// The constants with the model's tuned one, if it has one, adjusted from its value there. Throws Singular.
[[nodiscard]] std::vector<double> tuned_constants(const Action& action, std::vector<double> constants,
                                                  const Universe& universe);

/// The place of that constant among the action's names; their number if there is none.
[[nodiscard]] std::size_t place_of_tuned(const Action& action);

}  // namespace screenmap::jordan
