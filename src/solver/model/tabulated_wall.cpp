#include "solver/model/tabulated_wall.hpp"

#include <bit>

namespace screenmap {
namespace {

/// An iterate is its own y if Newton's method would move it by under this share of its piece, which changes
/// V″ by about a tenth.
constexpr double kTrustedShareOfPiece = 0.05;
/// Enough for bisection alone.
constexpr int kMostStepsInPiece = 60;

template <class T>
using PerLane = std::array<T, kLanes>;

template <class Value>
[[gnu::always_inline]] inline Lanes gather(Value value) {
  return Lanes{value(0), value(1), value(2), value(3)};
}

[[gnu::always_inline]] inline Lanes gather(const PerLane<const TablePiece*>& pieces,
                                           double TablePiece::*member) {
  return gather([&](int lane) { return pieces[lane]->*member; });
}

/// In each lane, the last piece whose index `starts_before` what is sought. The four bisections take no
/// branch, so the processor runs them side by side.
template <class Predicate>
[[gnu::always_inline]] inline PerLane<std::size_t> bisect(const PerLane<const Side*>& sides,
                                                          Predicate starts_before) {
  PerLane<std::size_t> found{}, last{};
  SCREENMAP_UNROLL
  for (int lane = 0; lane < kLanes; ++lane) last[lane] = sides[lane]->pieces.size() - 1;
  SCREENMAP_ROLLED
  for (std::size_t step = std::bit_floor(last[0] | last[1] | last[2] | last[3]); step > 0; step /= 2) {
    SCREENMAP_UNROLL
    for (int lane = 0; lane < kLanes; ++lane) {
      const std::size_t next = std::min(found[lane] + step, last[lane]);
      found[lane] =
          __builtin_expect_with_probability(starts_before(lane, next), 1, 0.5) != 0 ? next : found[lane];
    }
  }
  return found;
}

/// The coefficients of one function on four pieces.
[[gnu::always_inline]] inline std::array<Lanes, kPieceNodes> powers_of(
    const PerLane<const TablePiece*>& pieces, Change TablePiece::*function) {
  std::array<Lanes, kPieceNodes> powers;
  SCREENMAP_UNROLL
  for (std::size_t i = 0; i < kPieceNodes; i += kLanes) {
    const auto row = [&](int lane) { return lanes::load(&(pieces[lane]->*function).powers()[i]); };
    lanes::transpose(row(0), row(1), row(2), row(3), &powers[i]);
  }
  return powers;
}

/// The drive V′ − β λ s at four nodes. In an empty void it is counted from the vacuum, to keep its digits.
struct NodeDrives {
  const TabulatedWall& wall;
  PerLane<double TablePiece::*> without_source{};
  Lanes per_b{};         ///< what the source takes from the drive, over the tabulated coupling
  Lanes per_b_change{};  ///< the same for all matter, which a change of the coupling acts on

  [[gnu::always_inline]] NodeDrives(const TabulatedWall& of, const Wall::Matter<Lanes>& matter) : wall(of) {
    const lanes::Mask is_empty = matter.ratio < 1;
    SCREENMAP_UNROLL
    for (int lane = 0; lane < kLanes; ++lane)
      without_source[lane] = is_empty[lane] != 0 ? &TablePiece::vacuum : &TablePiece::drive;
    per_b = wall.per_coupling * (is_empty ? wall.ambient * matter.ratio : matter.density);
    per_b_change = is_empty ? per_b : per_b + wall.per_coupling * wall.ambient;
  }

  [[nodiscard, gnu::always_inline]] double at_start(int lane, const TablePiece& piece) const {
    return wall.per_drive * piece.*without_source[lane] - per_b[lane] * piece.b;
  }
};

/// Those drives on one piece each, as Change has them.
class PieceDrives {
 public:
  [[gnu::always_inline]] PieceDrives(const NodeDrives& drives, const PerLane<const TablePiece*>& pieces)
      : start_(gather([&](int lane) { return drives.at_start(lane, *pieces[lane]); })),
        unit_(drives.wall.per_drive),
        powers_(powers_of(pieces, &TablePiece::of_U)) {
    if (!drives.wall.has_coupling) return;
    const std::array<Lanes, kPieceNodes> of_b = powers_of(pieces, &TablePiece::of_b);
    for (std::size_t i = 0; i < kPieceNodes; ++i) powers_[i] -= drives.per_b_change * (1 / unit_) * of_b[i];
  }

  struct Value {
    Lanes drive, slope, bend;
  };
  /// The even and odd powers are summed side by side, each as a polynomial in z².
  [[nodiscard, gnu::always_inline]] Value at(const Lanes& s) const {
    const Lanes z = 2.0 * s - 1.0;
    const Lanes z2 = z * z;
    std::array<Lanes, 2> sum{powers_[kPieceNodes - 2], powers_[kPieceNodes - 1]}, first{}, half_second{};
    SCREENMAP_UNROLL
    for (std::size_t i = kPieceNodes - 2; i-- > 0;) {
      half_second[i % 2] = half_second[i % 2] * z2 + first[i % 2];
      first[i % 2] = first[i % 2] * z2 + sum[i % 2];
      sum[i % 2] = sum[i % 2] * z2 + powers_[i];
    }
    const Lanes mean = sum[0] + z * sum[1];
    const Lanes by_z = sum[1] + 2.0 * z * (first[0] + z * first[1]);
    const Lanes by_z_z =
        2.0 * first[0] + 6.0 * z * first[1] + 8.0 * z2 * (half_second[0] + z * half_second[1]);
    return {start_ + unit_ * s * mean, unit_ * (mean + 2.0 * s * by_z), 4 * unit_ * (by_z + s * by_z_z)};
  }

  [[nodiscard, gnu::always_inline]] const Lanes& at_start() const { return start_; }

 private:
  Lanes start_;
  double unit_;
  std::array<Lanes, kPieceNodes> powers_;
};

/// The side that each of four nodes is on. Its distance from q is told from the wall where that is near.
struct NodeSides {
  PerLane<const Side*> sides{};
  PerLane<const PieceIndex*> starts{};  ///< Side::starts or Side::starts_from_end
  Lanes sign{};
  Lanes own{};  ///< the same for q

  [[gnu::always_inline]] NodeSides(const TabulatedWall& wall, const Wall::Nodes& at,
                                   const lanes::Mask& is_negative)
      : sign(is_negative ? lanes::all(-1) : lanes::all(1)) {
    const lanes::Mask is_near = (sign * wall.position > 0) & (at.gap < 0.5);
    SCREENMAP_UNROLL
    for (int lane = 0; lane < kLanes; ++lane) {
      sides[lane] = wall.sides[is_negative[lane] != 0 ? 0 : 1];
      starts[lane] = is_near[lane] != 0 ? &sides[lane]->starts_from_end : &sides[lane]->starts;
    }
    own =
        is_near ? -at.gap * wall.sides[wall.position < 0 ? 0 : 1]->length : sign * at.q * wall.distance_unit;
  }

  [[nodiscard, gnu::always_inline]] PerLane<const TablePiece*> pieces(const PerLane<std::size_t>& at) const {
    return {&sides[0]->pieces[at[0]], &sides[1]->pieces[at[1]], &sides[2]->pieces[at[2]],
            &sides[3]->pieces[at[3]]};
  }
  /// The distance along the side from q to the start of a piece.
  [[nodiscard, gnu::always_inline]] double to(int lane, std::size_t piece) const {
    return (*starts[lane])[piece] - own[lane];
  }
};

/// The y of Wall::resolve.
struct WallRoots {
  Lanes drive, curvature;
  Lanes ahead;  ///< y − q
  Lanes gap;
  lanes::Mask is_in_contact;
};

/// Bisection over the pieces, and then Halley's method within one, kept inside its bracket. Its last step is
/// taken on a parabola, so the error is the cube of that step.
[[gnu::always_inline]] inline WallRoots find_roots(const TabulatedWall& wall, const Wall::Nodes& at,
                                                   const NodeDrives& drives, double resolution,
                                                   const lanes::Mask& is_wanted) {
  const NodeSides on(wall, at, !(-at.matter.density - at.give * at.q - at.pull < 0));
  const Lanes give = at.give * (1 / wall.distance_unit);
  const auto excess_at_start = [&](int lane, std::size_t piece) {
    return on.sign[lane] * (drives.at_start(lane, on.sides[lane]->pieces[piece]) - at.pull[lane]) +
           give[lane] * on.to(lane, piece);
  };
  const PerLane<std::size_t> found =
      bisect(on.sides, [&](int lane, std::size_t piece) { return excess_at_start(lane, piece) < 0; });
  const PerLane<const TablePiece*> pieces = on.pieces(found);
  const PieceDrives series(drives, pieces);
  const Lanes width = gather(pieces, &TablePiece::width);
  const Lanes to_start = gather([&](int lane) { return on.to(lane, found[lane]); });
  const auto excess = [&](const Lanes& drive, const Lanes& s) {
    return on.sign * (drive - at.pull) + give * (to_start + s * width);
  };

  // The secant gives a start, but in the last piece its end comes first, since there may be no root.
  const Lanes at_start = lanes::min(Lanes{}, excess(series.at_start(), Lanes{}));
  const Lanes at_end = gather([&](int lane) {
    return found[lane] + 1 == on.sides[lane]->pieces.size() ? -1 : excess_at_start(lane, found[lane] + 1);
  });
  Lanes s = at_end >= 0 ? (at_start < 0 ? at_start / (at_start - at_end) : Lanes{}) : lanes::all(1);
  Lanes low{};
  Lanes high = lanes::all(1);
  for (int steps = 1;; ++steps) {
    const auto [drive, slope, bend] = series.at(s);
    const Lanes value = excess(drive, s);
    const Lanes rate = on.sign * slope + give * width;
    const Lanes newton = -value / rate;
    const Lanes step = newton * rate / (rate + 0.5 * newton * on.sign * bend);
    low = value < 0 ? s : low;
    high = value < 0 ? high : s;
    const lanes::Mask is_beyond = (at_end < 0) & (low == 1);
    const lanes::Mask is_resolved =
        ~is_beyond & (lanes::abs(newton * newton * newton) <= resolution * resolution);
    const lanes::Mask is_settled = is_resolved | !(high - low > resolution * high);
    if (steps < kMostStepsInPiece && lanes::any(is_wanted & !is_settled)) {
      s = is_settled ? s : (((s + step > low) & (s + step < high)) ? s + step : 0.5 * (low + high));
      continue;
    }
    const Lanes last = is_resolved ? lanes::min(step, 1.0 - s) : Lanes{};
    const Lanes along = (s + last) * width;
    const lanes::Mask is_toward_wall = on.sign * wall.position > 0;
    const Lanes gap = is_toward_wall ? gather(pieces, &TablePiece::left) - along
                                     : gather(pieces, &TablePiece::from) + along;
    const Lanes share = gap * (1 / wall.sides[wall.position < 0 ? 0 : 1]->length);
    return {drive + last * (slope + 0.5 * last * bend),
            on.sign * wall.distance_unit * gather(pieces, &TablePiece::inverse_width) * (slope + last * bend),
            on.sign * (to_start + along) * (1 / wall.distance_unit), is_toward_wall ? share : 1.0 + share,
            is_beyond & is_toward_wall};
  }
}

/// Linearises about the iterate itself. Returns where that is near enough to y.
[[gnu::always_inline]] inline lanes::Mask linearise_at_iterate(const TabulatedWall& wall,
                                                               const Wall::Nodes& at,
                                                               const NodeDrives& drives,
                                                               Wall::TableResolved& resolved) {
  const NodeSides on(wall, at, at.q < 0);
  PerLane<std::size_t> found{};
  SCREENMAP_UNROLL
  for (int lane = 0; lane < kLanes; ++lane) found[lane] = on.starts[lane]->find(on.own[lane]);
  const PerLane<const TablePiece*> pieces = on.pieces(found);
  const Lanes inverse_width = gather(pieces, &TablePiece::inverse_width);
  const Lanes s = -gather([&](int lane) { return on.to(lane, found[lane]); }) * inverse_width;
  const auto [drive, slope, bend] = PieceDrives(drives, pieces).at(lanes::min(s, lanes::all(1)));
  const Lanes per_q = wall.distance_unit * inverse_width;
  resolved = {at.gap, drive, lanes::max(on.sign * per_q * slope, -0.5 * at.give)};
  const Lanes change = lanes::abs(drive - at.pull) / (at.give + resolved.curvature);
  return (at.gap > Wall::kLeastGap) & (s <= 1) & (change * per_q < kTrustedShareOfPiece) &
         (change < kTrustedShareOfPiece * std::abs(wall.position) * at.gap);
}

SCREENMAP_KERNEL void resolve_in_lanes(const TabulatedWall& wall, const Wall::Nodes& at, double resolution,
                                       Wall::TableResolved& resolved) {
  const NodeDrives drives(wall, at.matter);
  const lanes::Mask is_trusted =
      lanes::any(at.gap > Wall::kLeastGap) ? linearise_at_iterate(wall, at, drives, resolved) : lanes::Mask{};
  if (!lanes::any(!is_trusted)) return;
  const WallRoots found = find_roots(wall, at, drives, resolution, !is_trusted);
  const Lanes stiffest = Wall::kStiffest * (at.give + wall.m2);
  // A coupling that grows toward the wall may make the curvature negative far from the balance of forces.
  const Lanes curvature =
      found.is_in_contact ? stiffest : lanes::min(lanes::max(found.curvature, -0.5 * at.give), stiffest);
  const Lanes drive = found.is_in_contact ? at.pull - at.give * found.ahead : found.drive;
  resolved = {is_trusted ? resolved.gap : (found.is_in_contact ? Lanes{} : found.gap),
              is_trusted ? resolved.drive : drive - curvature * found.ahead,
              is_trusted ? resolved.curvature : curvature};
}

SCREENMAP_KERNEL TabulatedWall::Balance balance_in_lanes(const TabulatedWall& wall, double density) {
  const Wall::Nodes at{{}, lanes::all(1), {lanes::all(density), lanes::all(1)}, {}, {}};
  const WallRoots found = find_roots(wall, at, NodeDrives(wall, at.matter), Wall::kResolved, !lanes::Mask{});
  return {found.ahead[0], found.gap[0], found.curvature[0], found.is_in_contact[0] != 0};
}

}  // namespace

void TabulatedWall::resolve(const Wall::Nodes& at, double resolution, Wall::TableResolved& resolved) const {
  resolve_in_lanes(*this, at, resolution, resolved);
}

TabulatedWall::Balance TabulatedWall::balance(double density) const {
  return balance_in_lanes(*this, density);
}

}  // namespace screenmap
