#pragma once

#include "solver/basis/lanes.hpp"

namespace screenmap {

class TabulatedPotential;

/// V′ = m² (q_s/p)(u^−p − 1), with p > −1, which holds the field short of q_s. The *gap* u = 1 − q/q_s may
/// lie far under the rounding of q: in f(R) it is 1e-58 inside the Sun.
///
/// So V′ is never taken at an iterate q that is in doubt. It is linearised about the y that solves
///
///     V′(y) − λ s + give (y − q) = pull
///
/// where `pull` is the drive V′ − λ s that the other terms of the equation call for, and `give` is how fast
/// that falls as q rises. This is the resolvent of V′. It exists for any q, even beyond the wall, and equals
/// q at a solution. Newton's method on q − y is the semismooth Newton method of obstacle problems.
///
/// Any other steep V′ has a `table`. Its `power` is NaN, so that no closed form is taken for it.
struct Wall {
  double m2;
  double power;
  double position;  ///< q_s
  const TabulatedPotential* table = nullptr;
  double ambient = 0;  ///< for a table, the density of the surroundings as a λ s, which otherwise is m² q_s/p

  /// The source at one place.
  template <class Number>
  struct Matter {
    Number density;  ///< λ s
    Number ratio;    ///< the u^−p that balances it, where that is small; else 1
  };
  /// In an empty void V′ and λ s agree to more digits than they have. `ratio` keeps the difference, from
  /// `deficit` = 1 − s.
  template <class Number>
  [[nodiscard, gnu::always_inline]] Matter<Number> matter(double amplitude, const Number& shape,
                                                          const Number& deficit) const {
    const double depth = table != nullptr ? amplitude / ambient : amplitude * power / (m2 * position);
    const Number ratio = (lanes::abs(1 + depth) < kEmpty ? 0 : 1 + depth) - depth * deficit;
    return {amplitude * shape, deficit < 0.5 && lanes::abs(ratio) < 0.5 ? ratio : Number{} + 1.0};
  }

  struct Nodes {
    Lanes q, gap;
    Matter<Lanes> matter;
    Lanes pull, give;
  };
  template <class Number>
  struct ResolvedOf {
    Number log_gap;    ///< ln u at y
    Number drive;      ///< V′(y) − λ s + V″(y)(q − y)
    Number curvature;  ///< V″(y), or less where that would change nothing but might overflow
  };

  /// The same for one node of a table. A gap of 0 is contact.
  struct TableNode {
    double q, gap;
    Matter<double> matter;
    double pull, give;
  };
  struct TableResolved {
    double gap, drive, curvature;
  };

  [[nodiscard, gnu::always_inline]] inline ResolvedOf<Lanes> resolve(const Nodes& at) const;
  [[nodiscard]] ResolvedOf<double> resolve(double q, const Matter<double>& matter, double pull,
                                           double give) const;

  /// Under this gap, V′(q) has lost half its digits.
  static constexpr double kLeastGap = 1e-8;
  /// The `log_gap` of a node that is pressed against the wall. Only for p < 0 is V′ finite there, so that
  /// this can be.
  static constexpr double kContact = -1e300;
  /// A node with V″ this many times m² and its `give` does not move by any amount that an output can show.
  static constexpr double kStiffest = 1e40;

 private:
  /// A void whose density is under this share of that around it is empty but for the rounding of the
  /// coefficients.
  static constexpr double kEmpty = 1e-13;
  /// An iterate is its own y if Newton's method would change V″ by under this share.
  static constexpr double kTrustedChange = 0.1;
  /// The error of a linearisation is the square of that of y.
  static constexpr double kResolved = 1e-7;
  /// Each step at least halves the error, and convergence is quadratic from the second or third.
  static constexpr int kMostSteps = 12;

  [[nodiscard, gnu::always_inline]] Lanes drive(const lanes::Exponential& rise,
                                                const Matter<Lanes>& matter) const {
    const double unit = m2 * position / power;
    return matter.ratio < 1 ? unit * (rise.value() - matter.ratio) : unit * rise.excess() - matter.density;
  }
  [[nodiscard, gnu::always_inline]] inline ResolvedOf<Lanes> iterate(const Nodes& at) const;
  [[nodiscard, gnu::noinline]] TableResolved resolve_in_table(const TableNode& node) const;
};

Wall::ResolvedOf<Lanes> Wall::resolve(const Nodes& at) const {
  if (table != nullptr) [[unlikely]] {
    ResolvedOf<Lanes> all{};
    Lanes gaps{};
    for (int lane = 0; lane < kLanes; ++lane) {
      const auto [gap, drive, curvature] = resolve_in_table({at.q[lane],
                                                             at.gap[lane],
                                                             {at.matter.density[lane], at.matter.ratio[lane]},
                                                             at.pull[lane],
                                                             at.give[lane]});
      gaps[lane] = gap;
      all.drive[lane] = drive;
      all.curvature[lane] = curvature;
    }
    all.log_gap = gaps > 0 ? lanes::log(gaps) : lanes::all(kContact);
    return all;
  }
  const Lanes share = at.q / position;
  const auto is_near = at.gap < 0.5;
  const Lanes gap = is_near ? lanes::max(at.gap, lanes::all(kLeastGap)) : 1.0 - share;
  const Lanes log_gap = lanes::log(gap) - (is_near ? 0 : (share + (gap - 1.0)) / gap);
  const lanes::Exponential rise = lanes::bounded_exponential(-power * log_gap);
  const ResolvedOf<Lanes> own{log_gap, drive(rise, at.matter), m2 * rise.value() / gap};
  const Lanes change =
      (own.drive - at.pull) * (1 + lanes::abs(power)) / (position * gap * (at.give + own.curvature));
  const auto is_doubtful = !(at.gap > kLeastGap && lanes::abs(change) < kTrustedChange);
  if (!lanes::any(is_doubtful)) return own;
  const ResolvedOf<Lanes> found = iterate(at);
  return {is_doubtful ? found.log_gap : own.log_gap, is_doubtful ? found.drive : own.drive,
          is_doubtful ? found.curvature : own.curvature};
}

/// Starts where V″ = give. Further from the wall the equation is nearly linear in u, and nearer to it in
/// u^−p. Newton's method in that variable is monotone.
Wall::ResolvedOf<Lanes> Wall::iterate(const Nodes& at) const {
  const Lanes farthest = lanes::all(0.25 * lanes::kGreatestExponent);
  Lanes log_gap = lanes::max(-farthest, lanes::min(farthest, lanes::log(m2 / at.give) / (power + 1)));
  Lanes exponent{};
  for (int steps = 1;; ++steps) {
    const lanes::Exponential gap = lanes::bounded_exponential(log_gap);
    const lanes::Exponential rise = lanes::bounded_exponential(-power * log_gap);
    const Lanes own = drive(rise, at.matter);
    const Lanes ahead = at.gap < 0.5 ? position * (at.gap - gap.value()) : -position * gap.excess() - at.q;
    const Lanes step =
        (own - at.pull + at.give * ahead) / (position * (at.give * gap.value() + m2 * rise.value()));
    if (steps == 1) exponent = step > 0 ? lanes::all(1) : lanes::all(-power);
    const Lanes next =
        exponent * step > -1 ? log_gap + lanes::log1p(exponent * step) / exponent : lanes::all(kContact);
    if (steps == kMostSteps ||
        !lanes::any(lanes::abs(next - log_gap) * (1 + lanes::abs(power)) > kResolved)) {
      const Lanes stiffest = kStiffest * (at.give + m2);
      const Lanes curvature = log_gap > -lanes::kGreatestExponent
                                  ? lanes::min(m2 * rise.value() / gap.value(), stiffest)
                                  : stiffest;
      return {next, own - curvature * ahead, curvature};
    }
    log_gap = next;
  }
}

}  // namespace screenmap
