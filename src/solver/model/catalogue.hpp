#pragma once

/// The functions that a point can ask for. Each is one file in src/solver/model.

#include "screenmap/physics/scaling.hpp"
#include "solver/model/model.hpp"

namespace screenmap {

[[nodiscard]] Model model_of(const Scaled& scaled);

/// The place of a word in kKineticNames. Any other word does not compile.
consteval std::size_t kinetic_named(std::string_view name) {
  std::size_t place = 0;
  while (kKineticNames.at(place) != name) ++place;
  return place;
}

/// The kinetic function at that place, for k ≠ 0. Its file defines this, so the program does not link until
/// each name has one.
template <std::size_t Place>
struct KineticChoice {
  [[nodiscard]] static std::shared_ptr<const KineticFunction> make(double k, const Completion& completion);
};

[[nodiscard]] std::shared_ptr<const PotentialFunction> power_law_potential(const Potential& faint,
                                                                           double power);
[[nodiscard]] std::shared_ptr<const PotentialFunction> cubic_potential(const Potential& faint,
                                                                       const Completion& completion);

/// Those of a theory that is typed as formulas.
[[nodiscard]] std::shared_ptr<const PotentialFunction> tabulated_potential(const Scaled& scaled);
[[nodiscard]] std::shared_ptr<const KineticFunction> tabulated_kinetic(const Scaled& scaled);

}  // namespace screenmap
