#include "solver/model/second_order.hpp"

#include "solver/model/adapters.hpp"

namespace screenmap {
namespace {

struct CubicKmouflage {
  double k;

  template <class T>
  [[nodiscard]] T excess(const T& p) const {
    return k * p * p;
  }

  // Closed forms.
  [[nodiscard]] double scale() const { return std::copysign(std::sqrt(std::abs(k)), k); }
  [[nodiscard]] double gradient_for(double flux) const { return std::cbrt(flux / k); }
};

struct QuadraticSlope {
  double m2;
  double c;

  template <class T>
  [[nodiscard]] T slope(const T& q) const {
    return q * (m2 + c * q);
  }

  // Closed forms.
  [[nodiscard]] bool weakens(double sign) const { return sign * c < 0; }
  [[nodiscard]] double self_interaction(double q) const { return c * q; }
  [[nodiscard]] double onset(double /*sign*/, double size) const { return size / std::abs(c); }
  [[nodiscard]] double equilibrium(double density) const {
    return 2 * density / (m2 + std::sqrt(m2 * m2 + 4 * c * density));
  }
};

}  // namespace

std::shared_ptr<const KineticFunction> second_order_kinetic(double k) {
  return kinetic_function(CubicKmouflage{k});
}

std::shared_ptr<const PotentialFunction> second_order_potential(const Potential& potential) {
  return potential_function(QuadraticSlope{potential.m2, potential.c});
}

Model second_order_model(const Groups& groups) {
  return {{groups.d, groups.e, groups.f},
          second_order_kinetic(groups.k),
          second_order_potential(groups.potential)};
}

Model linear_model(double mass2) { return second_order_model({.potential = {mass2, 0}}); }

}  // namespace screenmap
