#pragma once

/// Models that are not the paper's, written as a user would: formulas alone, with no closed forms.

#include "solver/model/adapters.hpp"
#include "solver/model/model.hpp"

namespace screenmap::testing {

struct PlainKmouflage {
  double k = 0;

  template <class T>
  [[nodiscard]] T excess(const T& p) const {
    return k * p * p;
  }
};

/// G = 1/√(1 − 2 k p²), which has a pole.
struct PoleKinetic {
  double k;

  template <class T>
  [[nodiscard]] T excess(const T& p) const {
    return expm1(-0.5 * log1p(-2 * k * p * p));
  }
  [[nodiscard]] double greatest_gradient() const { return 1 / std::sqrt(2 * k); }
};

struct PlainChameleon {
  double m2 = 0;
  double c = 0;

  template <class T>
  [[nodiscard]] T slope(const T& q) const {
    return q * (m2 + c * q);
  }
};

/// V′ = m² q/(1 − q/wall).
struct WallPotential {
  double m2;
  double wall;

  template <class T>
  [[nodiscard]] T slope(const T& q) const {
    return m2 * q / (1.0 - q / wall);
  }
  [[nodiscard]] Range domain() const { return {.high = wall}; }
};

/// No potential, and β = 1 + b q.
struct RunningCoupling {
  double b;

  template <class T>
  [[nodiscard]] T slope(const T& q) const {
    return 0.0 * q;
  }
  template <class T>
  [[nodiscard]] T coupling(const T& q) const {
    return 1.0 + b * q;
  }
};

template <class Kinetic, class Potential>
Model model_from(const QuadraticOperators& quadratic, const Kinetic& kinetic, const Potential& potential) {
  return {quadratic, kinetic_function(kinetic), potential_function(potential)};
}

}  // namespace screenmap::testing
