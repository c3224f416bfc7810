#include "physics/theory/typed/curve.hpp"

#include <limits>

namespace screenmap {
namespace {

using CurveNumber = CurveValues::Number;

std::array<CurveNumber, 3> numbers_of(const Derivatives& derivatives) {
  std::array<CurveNumber, 3> numbers;
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    numbers[i].value = derivatives.of[i];
    numbers[i].error = derivatives.error[i] / std::numeric_limits<Wide>::epsilon();
  }
  return numbers;
}

/// The bounds of the field.
class Domain {
 public:
  explicit Domain(const BoundTheory& theory) {
    if (const auto& low = theory.formulas->low) low_ = value_of(*low, theory.bindings);
    if (const auto& high = theory.formulas->high) high_ = value_of(*high, theory.bindings);
  }

  [[nodiscard]] bool holds(const Position& t) const {
    return (!low_ || t - *low_ >= 0) && (!high_ || *high_ - t >= 0);
  }

 private:
  std::optional<Position> low_,
      high_;  ///< not infinities, which x87 arithmetic takes a hundred times as long on
};

CurveValues checked(CurveValues point, bool is_defined) {
  if (point.is_sound() &&
      !(is_defined && std::isfinite(point.stretch.value + point.U.value + point.U_t.value + point.b.value +
                                    point.b_t.value + point.log_factor)))
    point.fault = Status::invalid;
  return point;
}

class ScalarCurve final : public Curve {
 public:
  explicit ScalarCurve(const BoundTheory& theory)
      : Curve(theory.planck_mass(), -1),
        domain_(theory),
        bindings_(theory.bindings),
        slope_unit_(-theory.planck_mass() / theory.density_unit()) {
    const TheoryFormulas& formulas = *theory.formulas;
    bindings_["X"] = 1;  // so that K = Z(φ) X is Z
    if (formulas.V) V_.emplace(*formulas.V, bindings_, "phi");
    if (formulas.A) {
      log_A_formula_ = logarithm_of(*formulas.A);
      log_A_.emplace(log_A_formula_, bindings_, "phi");
      const Dependence kind = dependence(*formulas.A, "phi");
      has_constant_beta_ = kind == Dependence::none || kind == Dependence::exponential;
    }
    if (formulas.K && formulas.K->holds("phi")) {
      Z_.emplace(*formulas.K, bindings_, "phi");
    } else if (formulas.K) {
      constant_Z_ = BoundSurface(*formulas.K, bindings_).at(0, 0).by_X;
    }
  }

  CurveValues at(const Position& t, int precision) override {
    const auto of = [&](std::optional<BoundFormula>& formula, Wide otherwise) {
      return numbers_of(formula ? formula->at(t, precision) : Derivatives{{otherwise}});
    };
    const auto [V, V1, V2] = of(V_, 0);
    const auto [L, L1, L2] = of(log_A_, 0);
    const auto [Z, Z1, Z2] = of(Z_, constant_Z_);
    const CurveNumber root = sqrt(Z);
    const CurveNumber rate = Z1 / (Z + Z);
    const CurveNumber of_V = CurveNumber(slope_unit_) / root;
    const CurveNumber of_L = CurveNumber(2 * unit()) / root;
    return checked({root * CurveNumber(-1 / unit()), of_V * V1, of_V * (V2 - V1 * rate), of_L * L1,
                    of_L * ((has_constant_beta_ ? CurveNumber() : L2) - L1 * rate), L.value,
                    Z.value <= 0 ? Status::ghost : Status::solved},
                   domain_.holds(t) && !std::isnan(V.value));
  }

 private:
  Domain domain_;
  Bindings bindings_;
  Wide slope_unit_;
  Formula log_A_formula_;
  std::optional<BoundFormula> V_, log_A_, Z_;
  Wide constant_Z_ = 1;
  bool has_constant_beta_ = true;
};

class CurvatureCurve final : public Curve {
 public:
  CurvatureCurve(const BoundTheory& theory, const Formula& f)
      : Curve(theory.hubble_rate() * theory.hubble_rate(), 1), domain_(theory), f_(f, theory.bindings, "R") {}

  CurveValues at(const Position& t, int precision) override {
    const auto [f, f_R, f_RR] = numbers_of(f_.at(t, precision));
    const CurveNumber R(t.high);
    const CurveNumber half(0.5L / unit());
    const Status fault = f_R.value <= 0 ? Status::ghost : f_RR.value < 0 ? Status::tachyonic : Status::solved;
    return checked({f_RR, half * (f + f - R * f_R), half * (f_R - R * f_RR), CurveNumber(1), CurveNumber(),
                    std::log(static_cast<double>(f_R.value)), fault},
                   domain_.holds(t));
  }

 private:
  Domain domain_;
  BoundFormula f_;
};

class KineticCurve final : public Curve {
 public:
  KineticCurve(const BoundTheory& theory, const Formula& K, Wide X, Wide Gamma)
      : Curve(1, 1),
        K_(K, theory.bindings, "X"),
        density_unit_(theory.density_unit()),
        X_(X),
        Gamma_(Gamma) {}

  CurveValues at(const Position& t, int precision) override {
    const Position X = Position{X_} + -t.high + -t.low;
    const auto [K, K_X, K_XX] = numbers_of(K_.at({X.high * density_unit_, X.low * density_unit_}, precision));
    return checked({CurveNumber(1), K_X * CurveNumber(1 / Gamma_),
                    K_XX * CurveNumber(-density_unit_ / Gamma_), CurveNumber(1)},
                   !std::isnan(K.value));
  }

 private:
  BoundFormula K_;
  Wide density_unit_, X_, Gamma_;
};

}  // namespace

std::unique_ptr<Curve> potential_curve(const BoundTheory& theory) {
  if (const auto& f = theory.formulas->f) return std::make_unique<CurvatureCurve>(theory, *f);
  return std::make_unique<ScalarCurve>(theory);
}

std::unique_ptr<Curve> kinetic_curve(const BoundTheory& theory, Wide X, Wide Gamma) {
  return std::make_unique<KineticCurve>(theory, theory.formulas->K.value(), X, Gamma);
}

}  // namespace screenmap
