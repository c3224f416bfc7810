/// The kinetic function: a power or DBI where K is one, and else of second order.
///
/// A static gradient lowers X from its background value X̄ by y = X̄ Q′²/H², so the flux is Γ G Q′ with
///
///     G − 1 = (φ̇/H)² [K_X(X̄ − y) − K_X(X̄)] / (Γ M*²)
///
/// If K_XX ∝ (X − X_s)^(m−2), then K_XX K_XXXX/K_XXX² = (m − 3)/(m − 2), and X̄ − X_s = (m − 2) K_XX/K_XXX. A
/// whole m is the solver's power, and m = 1/2 is DBI. Any other m is real only as a power of |X − X_s|, which
/// the solver has only with X̄ = X_s. That is right in a weak gradient and in a strong one, and close between
/// them if the background is slow.

#include "physics/theory/jordan/forms/instant.hpp"
#include "physics/theory/jordan/forms/reach.hpp"
#include "physics/theory/truncation.hpp"

namespace screenmap::jordan {
namespace {

/// K_XX is a power if it keeps to one within this fraction, which is under the solver's own tolerance.
constexpr double kKineticTolerance = 1e-7;
/// It is tested at these y/|X̄ − X_s|, which reach the gradient at a star however slow the background is.
constexpr std::array kDepths{0.5, 0.999, 1e3, 1e10, 1e30, 1e80};
constexpr double kDbiPower = 0.5;
/// A power of |X| is flagged from the gradient at which leaving out the background's X moves the force by
/// this.
constexpr double kMostForceError = 0.03;
/// As that of a potential.
constexpr double kKineticPowerRounding = 1e12;

constexpr Form kLinearInX{"exact: linear in X", true};

int sign_of(const Precise& x) { return static_cast<int>(x > 0) - static_cast<int>(x < 0); }

class KineticFit {
 public:
  KineticFit(const Instant& instant, FieldEquation& equation, Dropped& dropped)
      : instant_(instant),
        Gamma_(instant.expansion.Gamma),
        equation_(equation),
        dropped_(dropped),
        X_(instant.state.X()) {
    const Partials f = instant.lagrangian.at(Needs::of_gradient, instant.phi, X_);
    second_ = f.K(0, 2);
    third_ = f.K(0, 3);
    exponent_ = third_ == 0 ? 2 : double(2 + third_ * third_ / (third_ * third_ - second_ * f.K(0, 4)));
  }

  Form form() {
    std::optional<Form> found;
    if (std::isfinite(exponent_) && (second_ != 0 || third_ == 0)) {
      found = family();
      if (!found) found = absolute_power();
    }
    return found ? *found : second_order();
  }

 private:
  /// K_XX at a depth, over what a power of the given X̄ − X_s has there, but for the sign of that.
  [[nodiscard]] double curvature_over_power(double depth, const Precise& offset, double power) const {
    const Precise actual =
        instant_.lagrangian.at(Needs::of_gradient, instant_.phi, X_ - depth * abs(offset)).K(0, 2);
    if (actual == 0 && second_ == 0) return 1;
    return double(actual / (second_ * pow(Precise(std::abs(1 - depth * sign_of(offset))), power - 2)));
  }

  /// That of G − 1 = amplitude [(X − X_s)^(m−1) − (X̄ − X_s)^(m−1)]/(X̄ − X_s)^(m−1).
  [[nodiscard]] Precise amplitude(const Precise& offset, double power) const {
    return second_ * offset * instant_.unit() * instant_.unit() /
           (Gamma_ * instant_.expansion.planck_mass2 * (power - 1));
  }

  /// The theory's Γ(G − 1) at a Q′/H. It is NaN where K is not real.
  [[nodiscard]] double excess(double gradient) const {
    const auto slope = [&](double X) {
      return instant_.lagrangian.at(Needs::of_gradient, instant_.state.phi, X).K(0, 1);
    };
    const double X = instant_.state.X();
    const double ambient = slope(X);
    return std::pow(instant_.unit(), 2) / instant_.expansion.planck_mass2 *
           (slope(X * (1 - gradient * gradient)) - ambient);
  }

  std::optional<Form> family() {
    const double power = exponent_ < 1 ? kDbiPower : std::round(exponent_);
    if (power == 1 || std::abs(exponent_ - power) > kKineticTolerance) return std::nullopt;
    const Precise offset = power == 2 ? X_ : (power - 2) * second_ / third_;
    for (const double depth : kDepths) {
      const bool has_passed = depth * sign_of(offset) > 1;
      if (has_passed && power == kDbiPower) break;  // beyond the greatest gradient
      const double expected = has_passed ? std::pow(-1.0, power) : 1;
      if (!(std::abs(curvature_over_power(depth, offset, power) - expected) <= kKineticTolerance))
        return std::nullopt;
    }
    if (second_ == 0) return kLinearInX;
    const Precise size = amplitude(offset, power);
    const Precise rate = X_ / offset;
    if (power == kDbiPower) return dbi(double(size), double(rate));

    // |w| − w̄ = w̄ (rate Q′²/H² − 1), where |w̄|^(m−1) = |amplitude|.
    const Precise shift = sign_of(rate) * pow(abs(size), 1 / Precise(power - 1));
    equation_.kinetic_power = power;
    equation_.kinetic_shift = double(shift);
    // Else κ_K is that of the expansion.
    if (power > 2)
      equation_.kappa_K = sign_of(size) * std::pow(-sign_of(rate), power - 1) * Gamma_ * double(shift * rate);
    return Form{"exact: K-mouflage", true, "kinetic_power"};
  }

  /// The theory has G − 1 = share [1/√(1 − 2w) − 1], with 2w = rate Q′²/H², and the solver has share = 1.
  ///
  /// The rest of Γ comes from mixing with gravity, or from other terms of the Lagrangian. The linear force
  /// and the greatest gradient are right whatever it is.
  std::optional<Form> dbi(double share, double rate) {
    if (share <= 0) return std::nullopt;
    equation_.kinetic = static_cast<double>(std::ranges::find(kKineticNames, "dbi") - kKineticNames.begin());
    equation_.kappa_K = Gamma_ * rate / 2;
    if (std::abs(share - 1) < kKineticTolerance) return Form{"exact: DBI", true};
    const double reach = reciprocal_reach([&](double gradient) {
      const double left = 1 - rate * gradient * gradient;
      return left > 0 ? std::abs((share - 1) * (1 - std::sqrt(left))) : 0;
    });
    // The ratio rises steeply to |share − 1| at the greatest gradient, which falls between two rungs of the
    // ladder.
    const double at_limit = rate > 0 ? std::abs(share - 1) * std::sqrt(rate) : 0;
    dropped_.push_back({DroppedTerm::Origin::kinetic, &FieldEquation::dropped_gradient,
                        "the part of Gamma that is not DBI's", std::max(reach, at_limit)});
    return Form{"DBI, with a remainder"};
  }

  std::optional<Form> absolute_power() {
    if (exponent_ < 1 + kKineticTolerance || std::abs(exponent_ - 2) < kKineticTolerance) return std::nullopt;
    const Precise offset = (exponent_ - 2) * second_ / third_;
    double deep = 0;
    for (const double depth : kDepths) {
      const double share = curvature_over_power(depth, offset, exponent_);
      if (!(std::abs(std::abs(share) - 1) <= kKineticTolerance) || share * deep < 0) return std::nullopt;
      if (depth > 1) deep = share;
    }
    const double n = exponent_ - 1;
    const double sign =
        std::copysign(1.0, -deep * sign_of(second_) * Gamma_);  // of G − 1 in a strong gradient
    const double k = sign * double(pow(abs(amplitude(offset, exponent_)), 1 / n) * X_ / abs(offset));
    equation_.kinetic_power = std::round(exponent_ * kKineticPowerRounding) / kKineticPowerRounding;
    equation_.kappa_K = Gamma_ * k;

    const auto wrong = std::ranges::find_if(ladder(), [&](double gradient) {
      const double kept = sign * std::pow(std::abs(k) * gradient * gradient, n);
      // An error in the flux, over the flux's slope by ln Q′, is that of the force.
      const double error = ratio_of(excess(gradient) / Gamma_ - kept, 1 + (2 * n + 1) * std::abs(kept));
      return error >= kMostForceError && std::isfinite(error);  // beyond a double the two agree
    });
    if (wrong == ladder().end()) return Form{"a power of |X|, good to 3%", false, "kinetic_power"};
    dropped_.push_back({DroppedTerm::Origin::kinetic, &FieldEquation::dropped_gradient,
                        "the background's part of |X|",
                        kTheoryTruncation / *(wrong == ladder().begin() ? wrong : std::prev(wrong))});
    return Form{"a power of |X|, with a remainder", false, "kinetic_power"};
  }

  Form second_order() {
    const double reach = reciprocal_reach([&](double gradient) {
      const double kept = instant_.expansion.kappa_K * gradient * gradient;
      return ratio_of(excess(gradient) - kept, std::abs(Gamma_) + std::abs(kept));
    });
    dropped_.push_back(
        {DroppedTerm::Origin::kinetic, &FieldEquation::dropped_gradient, "higher powers of X in K", reach});
    const bool is_real = std::ranges::any_of(
        ladder(), [&](double gradient) { return gradient > 1 && !std::isnan(excess(gradient)); });
    return {is_real ? "cut off at second order" : "cut off at second order, as K is not real at X < 0"};
  }

  const Instant& instant_;
  double Gamma_;
  FieldEquation& equation_;
  Dropped& dropped_;
  Precise X_, second_, third_;
  double exponent_;  ///< m
};

}  // namespace

Form set_kinetic_function(const Instant& instant, FieldEquation& equation, Dropped& dropped) {
  return instant.lagrangian.is_linear_in_X() ? kLinearInX : KineticFit(instant, equation, dropped).form();
}

}  // namespace screenmap::jordan
