#pragma once

#include "solver/model/wall_gap.hpp"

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

  struct alignas(sizeof(Lanes)) Nodes {
    Lanes q, gap;
    Matter<Lanes> matter;
    Lanes pull, give;
  };
  struct ResolvedNodes {
    Lanes log_gap;    ///< ln u at y
    Lanes drive;      ///< V′(y) − λ s + V″(y)(q − y)
    Lanes curvature;  ///< V″(y), or less where that would change nothing but might overflow
    lanes::Mask is_in_contact;
  };
  struct Resolved {
    double log_gap, drive, curvature;
  };
  struct Linearised {
    double drive, curvature;
  };

  /// The same from a table. A gap of 0 is contact.
  struct alignas(sizeof(Lanes)) TableResolved {
    Lanes gap, drive, curvature;
  };

  /// `resolution` is the error that ln u may have at y. That of the linearisation is its square.
  [[nodiscard, gnu::always_inline]] inline ResolvedNodes resolve(const Nodes& at,
                                                                 double resolution = kResolved) const;
  [[nodiscard]] Resolved resolve(double q, const Matter<double>& matter, double pull, double give) const;
  /// The same with no pull, and only as well as a first guess needs.
  [[nodiscard]] Linearised linearise_roughly(double q, const Matter<double>& matter, double give) const;

  /// This leaves a linearisation right to rounding.
  static constexpr double kResolved = 1e-7;
  /// Under this gap, V′(q) has lost half its digits.
  static constexpr double kLeastGap = 1e-8;
  /// The `log_gap` of a node that is pressed against the wall.
  static constexpr double kContact = LogarithmicGap::kClosed;
  /// A node with V″ this many times m² and its `give` does not move by any amount that an output can show.
  static constexpr double kStiffest = 1e40;

 private:
  /// A void whose density is under this share of that around it is empty but for the rounding of the
  /// coefficients.
  static constexpr double kEmpty = 1e-13;
  /// An iterate is its own y if Newton's method would change V″ by under this share.
  static constexpr double kTrustedChange = 0.1;
  /// Each step at least halves the error, and convergence is quadratic from the second or third.
  static constexpr int kMostSteps = 12;

  [[nodiscard, gnu::always_inline]] Lanes drive(const GapPowers& at, const Matter<Lanes>& matter) const {
    const double unit = m2 * position / power;
    return matter.ratio < 1 ? unit * (at.rise - matter.ratio) : unit * at.excess - matter.density;
  }
  template <class Gap>
  [[nodiscard, gnu::always_inline]] inline ResolvedNodes resolve_power(const Nodes& at,
                                                                       double resolution) const;
  template <class Gap>
  [[nodiscard, gnu::always_inline]] inline ResolvedNodes iterate(const Nodes& at, double resolution) const;
  [[gnu::noinline]] void resolve_in_table(const Nodes& at, double resolution, TableResolved& resolved) const;
};

/// Starts about where V″ = give. Further from the wall the equation is nearly linear in u, and nearer to it
/// in u^−p. Newton's method in that variable is monotone.
template <class Gap>
Wall::ResolvedNodes Wall::iterate(const Nodes& at, double resolution) const {
  const Lanes farthest = lanes::all(0.25 * lanes::kGreatestExponent * std::numbers::log2e);
  const Lanes start = (lanes::rough_log2(lanes::all(m2)) - lanes::rough_log2(at.give)) * (1 / (power + 1));
  Gap gap = Gap::near(lanes::max(-farthest, lanes::min(farthest, start)));
  lanes::Mask is_linear{};
  for (int steps = 1;; ++steps) {
    const GapPowers here = gap.powers(power);
    const Lanes own = drive(here, at.matter);
    const Lanes ahead = at.gap < 0.5 ? position * (at.gap - here.gap) : position * here.fall - at.q;
    const Lanes step = (own - at.pull + at.give * ahead) / (position * (at.give * here.gap + m2 * here.rise));
    if (steps == 1) is_linear = step > 0;
    const Gap next = gap.after(step, is_linear, power);
    const lanes::Mask is_settled = !(lanes::abs(step) * (1 + lanes::abs(power)) > resolution);
    if (steps == kMostSteps || !lanes::any(!(is_settled | (gap.is_closed() & next.is_closed())))) {
      const Lanes curvature = lanes::min(m2 * here.slope, kStiffest * (at.give + m2));
      return {next.logarithm(), own - curvature * ahead, curvature, next.is_closed()};
    }
    gap = next;
  }
}

template <class Gap>
Wall::ResolvedNodes Wall::resolve_power(const Nodes& at, double resolution) const {
  const lanes::Mask is_clear = at.gap > kLeastGap;
  if (!lanes::any(is_clear)) return iterate<Gap>(at, resolution);
  const lanes::Mask is_near = at.gap < 0.5;
  const Lanes share = at.q * (1 / position);
  const Lanes gap = is_near ? lanes::max(at.gap, lanes::all(kLeastGap)) : 1.0 - share;
  const Gap held = Gap::of(gap, is_near ? 1.0 - gap : share);
  const GapPowers here = held.powers(power);
  const ResolvedNodes own{held.logarithm(), drive(here, at.matter), m2 * here.slope, {}};
  const lanes::Mask is_trusted =
      is_clear & (lanes::abs(own.drive - at.pull) * (1 + lanes::abs(power)) <
                  kTrustedChange * lanes::abs(position) * gap * (at.give + own.curvature));
  if (!lanes::any(!is_trusted)) return own;
  const ResolvedNodes found = iterate<Gap>(at, resolution);
  return {is_trusted ? own.log_gap : found.log_gap, is_trusted ? own.drive : found.drive,
          is_trusted ? own.curvature : found.curvature, found.is_in_contact & !is_trusted};
}

Wall::ResolvedNodes Wall::resolve(const Nodes& at, double resolution) const {
  if (power == AlgebraicGap<true>::kPower) return resolve_power<AlgebraicGap<true>>(at, resolution);
  if (power == AlgebraicGap<false>::kPower) return resolve_power<AlgebraicGap<false>>(at, resolution);
  if (table == nullptr) return resolve_power<LogarithmicGap>(at, resolution);
  TableResolved found{};
  resolve_in_table(at, resolution, found);
  const lanes::Mask is_in_contact = !(found.gap > 0);
  return {is_in_contact ? lanes::all(kContact) : lanes::log(found.gap), found.drive, found.curvature,
          is_in_contact};
}

}  // namespace screenmap
