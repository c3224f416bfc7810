/// K-mouflage of any power m, about a background w̄. With w = κ_K Q′²/(Γ H²) and n = m − 1:
///
///     G = 1 + sgn(w) [ (|w| − w̄)ⁿ − (−w̄)ⁿ ]

#include "solver/model/adapters.hpp"
#include "solver/model/catalogue.hpp"
#include "solver/model/second_order.hpp"

namespace screenmap {
namespace {

/// Keeps a fractional power of w, and its two derivatives, finite where the gradient vanishes.
constexpr double kLeastW = 1e-140;

struct KineticPower {
  double k;       ///< |w| = k p²
  double weight;  ///< see Completion; it has the sign of w
  double n;
  double shift;

  template <class T>
  [[nodiscard]] T excess(const T& p) const {
    const T w = k * p * p;
    if (shift == 0 && n != 2) return weight * pow(w + kLeastW, n);
    // The difference of the powers, built up so that nothing cancels where w is small.
    T difference = w;
    double background = 1;
    for (int power = 1; power < n; ++power)
      difference = (w - shift) * difference + (background *= -shift) * w;
    return weight * difference;
  }

  /// The least Z_r − 1, which is stationary only at |w| = w̄ and 3w̄/(2n + 1).
  [[nodiscard]] double least_z_excess() const {
    if (weight < 0) return -kInfinity;
    const auto z_excess = [&](double w) {
      const double p = std::sqrt(std::max(0.0, w) / k);
      const Jet<double> G = excess(Jet<double>::of(p));
      return G.value + p * G.first;
    };
    return shift == 0 ? 0 : std::min({0.0, z_excess(shift), z_excess(3 * shift / (2 * n + 1))});
  }

  [[nodiscard]] bool dips() const { return least_z_excess() < 0; }
  [[nodiscard]] double scale() const {
    const double of_power = std::pow(std::abs(weight), 1 / n);
    const double of_shift = std::abs(weight) * n * std::pow(std::abs(shift), n - 1);
    return (least_z_excess() > -1 ? 1 : -1) *
           std::sqrt(k * (shift == 0 ? of_power : std::max(of_power, of_shift)));
  }
};

}  // namespace

template <>
std::shared_ptr<const KineticFunction> KineticChoice<kinetic_named("power")>::make(
    double k, const Completion& completion) {
  if (completion.kinetic_power == 2) return second_order_kinetic(k);
  return kinetic_function(KineticPower{std::abs(k) / completion.kinetic_weight,
                                       std::copysign(completion.kinetic_weight, k),
                                       completion.kinetic_power - 1, completion.kinetic_shift});
}

}  // namespace screenmap
