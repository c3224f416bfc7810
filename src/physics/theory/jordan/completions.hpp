#pragma once

/// The static equation of a Jordan-frame theory in full, where the solver can take it. With ψ = φ − φ̄,
/// X = X̄ − ψ′²/2, N = G₄φ, and the background's M*², it has two such forms.
///
/// Where K = Z(φ)X − V(φ), with any G₄(φ), and with −2G₃φ counted in Z:
///
///     √W ∇·(√W ∇ψ) = U′ − Ū′ − (Nρ − N̄ρ̄)/M*²      W = Z + 3N²/G₄      U = V/F²
///
/// Here F = 2G₄/M*² is near 1. It is kept because a strong coupling β cancels most of Z and of V′, which
/// magnifies the change of F by 6β² in W.
///
/// That is the equation of a theory that is typed in the Einstein frame, and it is solved on the same tables.
/// Where instead K is any function of X, Γ is multiplied by a tabulated G(ψ′²).

#include "physics/theory/jordan/forms/row.hpp"
#include "physics/theory/typed/equation.hpp"

namespace screenmap::jordan {

struct StaticForm {
  FieldEquation equation;
  double Q_scale = 1;        ///< its Q over that of the row
  bool is_massless = false;  ///< it lacks a potential of Hubble size, which other surroundings would need
};

/// Any number of threads may use one.
class Completions {
 public:
  explicit Completions(const Action& action);

  /// The fullest comes first, and each flags what it lacks. The last has the potential of the row.
  [[nodiscard]] std::vector<StaticForm> of(const Instant& instant, const Row& row, Cosmology cosmology) const;

 private:
  [[nodiscard]] std::optional<StaticForm> in_field(const Instant& instant, const Row& row,
                                                   Cosmology cosmology, double potential_weight) const;
  [[nodiscard]] FieldEquation in_gradient(const Instant& instant, const Row& row,
                                          const Cosmology& cosmology) const;

  std::shared_ptr<TypedFamily> of_field_, of_massless_field_, of_gradient_;
};

}  // namespace screenmap::jordan
