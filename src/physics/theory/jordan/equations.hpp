#pragma once

/// The equations of the background of a luminal Horndeski theory, in any kind of number. A test holds them to
/// the variation of the action that `derive` makes.
///
///     density = ρ_m + ρ_r      pressure = ρ_r/3      scalar = 0

#include "physics/theory/jordan/lagrangian.hpp"

namespace screenmap::jordan {

/// The background at one time. Dots are derivatives by t.
template <class Number>
struct State {
  Number H{}, phi{}, phi_dot{};
  Number H_dot{}, phi_ddot{};
  Number H_ddot{}, phi_dddot{};

  [[nodiscard]] Number X() const { return phi_dot * phi_dot / 2; }

  template <class Other>
  [[nodiscard]] State<Other> as() const {
    return {Other(H),        Other(phi),    Other(phi_dot),  Other(H_dot),
            Other(phi_ddot), Other(H_ddot), Other(phi_dddot)};
  }
};

/// The density less 6G₄H², which is what the scalar adds to general relativity's.
template <class Functions, class Number>
[[nodiscard]] Number field_density(const Functions& f, const State<Number>& s) {
  const Number X = s.X();
  return f.K(0, 0) + 2 * X * (f.G3(1, 0) - f.K(0, 1)) + 6 * s.H * s.phi_dot * (f.G4(1) - X * f.G3(0, 1));
}

/// The pressure less −2G₄(3H² + 2Ḣ), likewise.
template <class Functions, class Number>
[[nodiscard]] Number field_pressure(const Functions& f, const State<Number>& s) {
  return 2 * s.X() * (f.G3(0, 1) * s.phi_ddot + f.G3(1, 0) - 2 * f.G4(2)) -
         2 * f.G4(1) * (s.phi_ddot + 2 * s.H * s.phi_dot) - f.K(0, 0);
}

template <class Functions, class Number>
[[nodiscard]] Number density(const Functions& f, const State<Number>& s) {
  return 6 * f.G4(0) * s.H * s.H + field_density(f, s);
}

template <class Functions, class Number>
[[nodiscard]] Number pressure(const Functions& f, const State<Number>& s) {
  return field_pressure(f, s) - 2 * f.G4(0) * (3 * s.H * s.H + 2 * s.H_dot);
}

/// The coefficient of −φ̈ in the scalar's equation, on a fixed metric.
template <class Functions, class Number>
[[nodiscard]] Number inertia(const Functions& f, const State<Number>& s) {
  const Number X = s.X();
  return f.K(0, 1) - 2 * f.G3(1, 0) + 2 * X * (f.K(0, 2) - f.G3(1, 1)) +
         6 * s.H * s.phi_dot * (f.G3(0, 1) + X * f.G3(0, 2));
}

/// The coefficient of ∇²φ there.
template <class Functions, class Number>
[[nodiscard]] Number gradient_stiffness(const Functions& f, const State<Number>& s) {
  return f.K(0, 1) - 2 * f.G3(1, 0) + 2 * f.G3(0, 1) * (s.phi_ddot + 2 * s.H * s.phi_dot) +
         2 * s.X() * (f.G3(0, 2) * s.phi_ddot + f.G3(1, 1));
}

/// G₄φ − X G₃X, through which the field and the metric accelerate each other.
template <class Functions, class Number>
[[nodiscard]] Number mixing(const Functions& f, const State<Number>& s) {
  return f.G4(1) - s.X() * f.G3(0, 1);
}

template <class Functions, class Number>
[[nodiscard]] Number scalar(const Functions& f, const State<Number>& s) {
  const Number X = s.X();
  return f.K(1, 0) + 2 * X * (f.G3(2, 0) - f.K(1, 1)) + 6 * s.H * s.H * (2 * f.G4(1) - 3 * X * f.G3(0, 1)) +
         3 * s.H * s.phi_dot * (2 * f.G3(1, 0) - 2 * X * f.G3(1, 1) - f.K(0, 1)) +
         6 * mixing(f, s) * s.H_dot - inertia(f, s) * s.phi_ddot;
}

/// A function of one parameter q about q = 0, as value + first q + second q².
template <class Number>
struct Quadratic {
  Number value{}, first{}, second{};

  friend Quadratic operator+(const Quadratic& a, const Quadratic& b) {
    return {a.value + b.value, a.first + b.first, a.second + b.second};
  }
  friend Quadratic operator-(const Quadratic& a, const Quadratic& b) {
    return {a.value - b.value, a.first - b.first, a.second - b.second};
  }
  friend Quadratic operator*(const Quadratic& a, const Quadratic& b) {
    return {a.value * b.value, a.value * b.first + a.first * b.value,
            a.value * b.second + a.first * b.first + a.second * b.value};
  }
  friend Quadratic operator*(int factor, const Quadratic& a) {
    return {factor * a.value, factor * a.first, factor * a.second};
  }
  friend Quadratic operator/(const Quadratic& a, int divisor) {
    return {a.value / divisor, a.first / divisor, a.second / divisor};
  }
};

/// The state `base` + q `change`, and the functions along it. The equations then give their own derivatives
/// by q.
template <class Number>
class Along {
 public:
  /// `partials` are all of those at `base`.
  Along(const Partials<Number>& partials, const State<Number>& base, const State<Number>& change)
      : state{{base.H, change.H},
              {base.phi, change.phi},
              {base.phi_dot, change.phi_dot},
              {base.H_dot, change.H_dot},
              {base.phi_ddot, change.phi_ddot}},
        partials_(partials),
        X_(state.X()) {}

  [[nodiscard]] Quadratic<Number> K(int by_phi, int by_X) const { return of(0, by_phi, by_X); }
  [[nodiscard]] Quadratic<Number> G3(int by_phi, int by_X) const { return of(1, by_phi, by_X); }
  [[nodiscard]] Quadratic<Number> G4(int by_phi) const {
    const Number& step = state.phi.first;
    return {partials_.G4(by_phi), partials_.G4(by_phi + 1) * step,
            partials_.G4(by_phi + 2) * step * step / 2};
  }

  State<Quadratic<Number>> state;

 private:
  [[nodiscard]] Quadratic<Number> of(int function, int by_phi, int by_X) const {
    const auto f = [&](int i, int j) -> const Number& {
      return partials_.of(function, by_phi + i, by_X + j);
    };
    const Number& step = state.phi.first;
    return {f(0, 0), f(1, 0) * step + f(0, 1) * X_.first,
            (f(2, 0) * step / 2 + f(1, 1) * X_.first) * step + f(0, 2) * X_.first * X_.first / 2 +
                f(0, 1) * X_.second};
  }

  Partials<Number> partials_;
  Quadratic<Number> X_;
};

}  // namespace screenmap::jordan
