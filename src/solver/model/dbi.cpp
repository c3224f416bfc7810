/// The Dirac–Born–Infeld kinetic function, with w = κ_K Q′²/(Γ H²):
///
///     G = 1/√(1 − 2w)
///
/// For κ_K > 0 it screens, since |Q′| can never pass the pole at w = ½. For κ_K < 0 the flux can never pass a
/// bound, and the branch folds there.

#include "solver/model/adapters.hpp"
#include "solver/model/catalogue.hpp"

namespace screenmap {
namespace {

struct Dbi {
  double k;       ///< w = k p²
  double weight;  ///< see Completion

  /// G − 1, in a form that keeps its digits where w is small.
  template <class T>
  [[nodiscard]] T excess(const T& p) const {
    const T twice_w = 2 * k * p * p;
    const T root = sqrt(1.0 - twice_w);
    return weight * twice_w / (root * (1.0 + root));
  }

  [[nodiscard]] double greatest_gradient() const { return k > 0 ? 1 / std::sqrt(2 * k) : kInfinity; }

  /// A closed form, which only saves time.
  [[nodiscard]] double scale() const { return std::copysign(std::sqrt(2 * std::abs(k)), k); }
};

}  // namespace

template <>
std::shared_ptr<const KineticFunction> KineticChoice<kinetic_named("dbi")>::make(
    double k, const Completion& completion) {
  return kinetic_function(Dbi{k / completion.kinetic_weight, completion.kinetic_weight});
}

}  // namespace screenmap
