#pragma once

/// The force on a top-hat through time, as smooth functions of N = ln a.

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "physics/theory/field_equation.hpp"

namespace screenmap {

/// What a top-hat feels at one time. Its force over Newton's is 1 + 2β/(1 + √(1 + χ₁δ)).
struct Forces {
  double expansion;  ///< a^(3/2) E, which is constant while matter dominates
  double Omega_m;
  double beta;   ///< b²/(2Γ)
  double chi_1;  ///< 4(v + κ_V) b Ω_m/Γ²
};

/// The coefficients of a theory at one time.
struct Epoch {
  double log_a;
  double E;
  double Omega_m;
  double b;  ///< α_B + 2α_M
  double v;  ///< α_B + α_M + κ_V
  double Gamma;
  double size;  ///< a smooth measure of b, v and Γ; zero where there is no scalar

  /// Its size is the norm of the three.
  [[nodiscard]] static Epoch of(const FieldEquation& equation, double log_a);
};

/// Cubic splines through a theory's epochs.
///
/// Γ, b and v are steep powers of a, while β and χ₁ have poles where Γ = 0. So what is splined is γ = Γ/size,
/// βγ and χ₁γ², which have neither fault.
class ForceHistory {
 public:
  /// `epochs` are at least four, from the past on. Those with no scalar come first.
  explicit ForceHistory(std::span<const Epoch> epochs);

  [[nodiscard]] Forces at(double log_a) const;

  [[nodiscard]] std::size_t bytes() const { return pieces_.size() * (sizeof(pieces_[0]) + sizeof(double)); }

  /// h₁ = d ln E/dN.
  [[nodiscard]] double hubble_slope(double log_a) const;

  /// Whether Γ > 0 all the way between two times.
  [[nodiscard]] bool is_stable(double from, double to) const;

  /// Two times and the epochs between them, thinned where they are very close and filled where they are not.
  [[nodiscard]] std::vector<double> times(double from, double to) const;

  /// An estimate of the greatest error of interpolation after `from`, by leaving out every other epoch. It is
  /// relative, but absolute for values under 1. There must be eight epochs or more.
  [[nodiscard]] static double interpolation_error(std::span<const Epoch> epochs, double from);

 private:
  enum Column : std::uint8_t { kExpansion, kMatter, kBeta, kChi, kGamma, kColumns };
  using Row = std::array<double, kColumns>;

  [[nodiscard]] std::size_t piece_at(double log_a) const;
  [[nodiscard]] Row row_at(double log_a) const;

  std::vector<double> log_a_;
  std::vector<std::array<Row, 4>> pieces_;  ///< in powers of the time since each epoch
  double pieces_per_time_;
};

}  // namespace screenmap
