#pragma once

/// Both forms of a theory with a potential are one equation, in units of H₀ with 8πG = 1:
///
///     Γ ∇²Q = U(t) − ½ b(t) ρ
///
///     t = φ:   Γ = 1      dQ/dt = −√Z     U = −V′/√Z          b = 2 (ln A)′/√Z
///     t = R:   Γ = 3/2    dQ/dt = f_RR    U = f − R f_R/2     b = 1
///
/// A kinetic function is a curve too, of U = K_X/Γ against Q = t = ½φ′², so one method tabulates them all.

#include <memory>

#include "physics/formula/tracked.hpp"
#include "physics/theory/typed/formulas.hpp"

namespace screenmap {

/// The formulas of a theory with a number for each name.
struct BoundTheory {
  std::shared_ptr<const TheoryFormulas> formulas;
  Bindings bindings;

  [[nodiscard]] Wide planck_mass() const { return bindings.find("Mpl")->second; }
  [[nodiscard]] Wide hubble_rate() const { return bindings.find("H0")->second; }
  /// M_Pl² H₀², in which V, K and X are of order 1.
  [[nodiscard]] Wide density_unit() const { return std::pow(planck_mass() * hubble_rate(), 2); }
};

struct CurveValues {
  using Number = formula::Tracked<Wide>;

  Number stretch;  ///< dQ/dt
  Number U, U_t, b, b_t;
  Wide log_factor = 0;            ///< ln A, or ln f_R
  Status fault = Status::solved;  ///< else `invalid`, `ghost` or `tachyonic`

  [[nodiscard]] bool is_sound() const { return fault == Status::solved; }
  [[nodiscard]] Wide drive(Wide density) const { return U.value - 0.5L * b.value * density; }
};

/// One object serves one thread. The theory must outlive it.
class Curve {
 public:
  Curve(const Curve&) = delete;
  Curve& operator=(const Curve&) = delete;
  virtual ~Curve() = default;

  /// See kPrecisions.
  [[nodiscard]] virtual CurveValues at(const Position& t, int precision) = 0;

  /// The t that is 1 in cosmic units.
  [[nodiscard]] Wide unit() const { return unit_; }
  /// The sign of dQ/dt.
  [[nodiscard]] int orientation() const { return orientation_; }

 protected:
  Curve(Wide unit, int orientation) : unit_(unit), orientation_(orientation) {}

 private:
  Wide unit_;
  int orientation_;
};

[[nodiscard]] std::unique_ptr<Curve> potential_curve(const BoundTheory& theory);

/// About the background's `X`, in cosmic units, where K_X = `Gamma`.
[[nodiscard]] std::unique_ptr<Curve> kinetic_curve(const BoundTheory& theory, Wide X, Wide Gamma);

}  // namespace screenmap
