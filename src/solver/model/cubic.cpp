/// Coefficients that were derived from a convex potential miss that by no more than this.
constexpr double kRoundingOfConvexity = 1e-10;

/// A quartic potential, with a coupling that may run:
///
///     V′ = m² q + c q² + c₃ q³,   β = β₀ + β₁ q
///
/// The physical field is the one on which β keeps its sign. A symmetron has one such field, and never loses
/// it.

#include "solver/model/adapters.hpp"
#include "solver/model/catalogue.hpp"

namespace screenmap {
namespace {

struct Cubic {
  double m2, c, c3;

  template <class T>
  [[nodiscard]] T slope(const T& q) const {
    return q * (m2 + q * (c + c3 * q));
  }

  [[nodiscard]] bool weakens(double sign) const { return sign * c < 0 || c3 < 0; }
  [[nodiscard]] double self_interaction(double q) const { return q * (c + c3 * q); }
  /// V″ has no zero, or only touches it, as that of λφ⁴ does at φ = 0.
  [[nodiscard]] StrongField strong_field() const {
    return {.is_confined = c3 > 0 && c * c <= 3 * m2 * c3 * (1 + kRoundingOfConvexity)};
  }

  /// The two terms are taken to add, since they cancel only in passing.
  [[nodiscard]] double onset(double /*sign*/, double size) const {
    return 2 * size / (std::abs(c) + std::sqrt(c * c + 4 * std::abs(c3) * size));
  }
};

struct CoupledCubic : Cubic {
  double beta0, beta1;

  template <class T>
  [[nodiscard]] T coupling(const T& q) const {
    return beta0 + beta1 * q;
  }

  [[nodiscard]] StrongField strong_field() const { return {.limit = -beta0 / beta1, .ends_branch = true}; }
};

struct Symmetron : CoupledCubic {
  [[nodiscard]] StrongField strong_field() const {
    return {.limit = -beta0 / beta1,
            .saturates = true,
            .is_confined = true,
            .quartic = beta0 == 0 && c != 0 ? 0 : c3};
  }
};

}  // namespace

std::shared_ptr<const PotentialFunction> cubic_potential(const Potential& faint,
                                                         const Completion& completion) {
  const Cubic cubic{faint.m2, faint.c, completion.c3};
  if (completion.coupling_slope == 0) return potential_function(cubic);
  const CoupledCubic coupled{cubic, completion.coupling, completion.coupling_slope};
  // Where the coupling vanishes at q = 0, any V′ that is convex for q > 0 has at most one positive field.
  const bool is_convex = completion.coupling == 0 && !cubic.weakens(1) && cubic.self_interaction(1) > 0;
  return completion.is_symmetron || is_convex ? potential_function(Symmetron{coupled})
                                              : potential_function(coupled);
}

}  // namespace screenmap
