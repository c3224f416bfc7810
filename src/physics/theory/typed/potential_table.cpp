#include "physics/theory/typed/potential_table.hpp"

#include <atomic>

namespace screenmap {
namespace {

/// A field with this m²/H₀² has a range far under the Planck length, and a wall too near for a double to hold
/// the squares of its distance.
constexpr double kFrozenMass2 = 1e130;
/// A table ends at the minimum for this density. That of a neutron star is 1e44.
constexpr double kGreatestDensity = 1e60;
/// Or else at this Q, over the coupling where that is strong. No weak field comes near it.
constexpr double kGreatestField = 1e4;
/// Toward a vacuum that lies at infinity, it ends once U has fallen by this. An empty void would have to be
/// 1e22 Compton lengths wide to notice.
constexpr double kEmptiedDrive = 1e-45;
/// A drive that still changes by this share on a negligible piece has no bound. Even a logarithm does so.
constexpr double kUnboundedDrive = 1e-3;
/// A function has vanished at the end of a side if it is under this share of its greatest size there.
constexpr double kVanishedAtEnd = 1e-6;
/// A drive that grows faster than this power of Q is solved as a wall is, since Newton's method comes back
/// from an overshoot only slowly.
constexpr double kSteepDrive = 1.5;
/// The series are good to a hundredth of this, so a smaller difference between slopes is none.
constexpr double kSameSlope = 1e-8;
/// A slope that is constant to this is so to the rounding of the formulas.
constexpr double kConstantSlope = 1e-14;
/// The balance of forces is sought from this share of a side's length, where no rounded field lies nearer.
constexpr double kStartOfBalance = 1e-8;
/// A coupling under this share of its ambient value makes a force that is 1e-80 of the ambient one.
constexpr Wide kRestoredInHost = 1e-40L;

/// Builds one side, and decides where it ends.
class PotentialSurvey {
 public:
  /// `sign` is that of Q on the side. It `has_vacuum` unless the density is only an excess, of either sign.
  PotentialSurvey(Curve& curve, const SideBuilder::Origin& origin, int sign, bool has_vacuum)
      : builder_(curve, origin, sign * curve.orientation()),
        origin_(origin),
        sign_(sign),
        has_vacuum_(has_vacuum),
        first_slope_(slope_of(origin.point)),
        greatest_b_(static_cast<double>(std::abs(origin.point.b.value))),
        greatest_vacuum_(std::abs(builder_.vacuum())) {}

  PotentialSide run() && {
    std::optional<Side::End> end;
    while (!end) {
      const std::size_t before = builder_.side().pieces.size();
      const CurveValues start = builder_.point();
      const SideBuilder::Progress progress = builder_.advance();
      if (builder_.side().pieces.size() > before) {
        end = end_of_piece(start);
        note_shape(start);
      }
      if (!end && progress == SideBuilder::Progress::stuck) end = Side::End::open;
      if (!end && progress == SideBuilder::Progress::converged) end = limit();
    }
    static_cast<Side&>(side_) = std::move(builder_).finish(*end);
    return std::move(side_);
  }

 private:
  [[nodiscard]] Wide slope_of(const CurveValues& point) const {
    return (point.U_t.value - origin_.density / 2 * point.b_t.value) / point.stretch.value;
  }
  /// Whether more matter takes the field further along this side.
  [[nodiscard]] bool is_dense_side() const { return sign_ * builder_.point().b.value > 0; }
  /// Whether the potential alone would not take the field on.
  [[nodiscard]] bool is_held() const {
    return sign_ * builder_.point().U.value >= -kVanishedAtEnd * greatest_vacuum_;
  }

  std::optional<Side::End> end_of_piece(const CurveValues& start) {
    const CurveValues& end = builder_.point();
    if (sign_ * start.b.value > 0 && !is_dense_side()) {
      SideBuilder uncut = builder_;
      uncut.cut_at_zero_coupling();
      if (sign_ * uncut.point().U.value >= -kVanishedAtEnd * greatest_vacuum_) {
        builder_.cut_at_zero_coupling();
        return Side::End::zero_coupling;
      }
      side_.has_one_well = false;
    }
    greatest_b_ = std::max(greatest_b_, static_cast<double>(std::abs(end.b.value)));
    greatest_vacuum_ = std::max(greatest_vacuum_, std::abs(builder_.vacuum()));
    if (has_vacuum_ && !is_dense_side() &&
        (sign_ * builder_.vacuum() >= 0 || std::abs(builder_.vacuum()) < kEmptiedDrive * greatest_vacuum_))
      return Side::End::vacuum;
    const double distance = builder_.side().length;
    const bool is_densest = std::abs(builder_.drive()) > kGreatestDensity * greatest_b_;
    if (!is_densest &&
        distance < kGreatestField * std::max(1.0, static_cast<double>(std::abs(origin_.point.b.value))))
      return std::nullopt;
    const bool is_steep = is_dense_side() && sign_ * builder_.drive() > 0 &&
                          distance * slope_of(end) > kSteepDrive * std::abs(builder_.drive());
    return is_steep ? Side::End::wall : Side::End::open;
  }

  /// What the pieces have converged to; nothing if it is only zero, beyond which they go on.
  std::optional<Side::End> limit() {
    if (builder_.side().pieces.empty()) return Side::End::edge;
    const TablePiece& last = builder_.side().pieces.back();
    if (is_dense_side() && sign_ * last.of_U.at(1).change > kUnboundedDrive * std::abs(builder_.drive()) &&
        sign_ * builder_.drive() > kVanishedAtEnd * greatest_vacuum_)
      return Side::End::wall;
    if (is_dense_side() && std::abs(builder_.point().b.value) < kVanishedAtEnd * greatest_b_ && is_held())
      return Side::End::zero_coupling;
    if (!is_dense_side() && std::abs(builder_.vacuum()) < kVanishedAtEnd * greatest_vacuum_)
      return Side::End::vacuum;
    return builder_.cross_zero() ? std::nullopt : std::optional(Side::End::edge);
  }

  void note_shape(const CurveValues& start) {
    const TablePiece& piece = builder_.side().pieces.back();
    for (const CurveValues& node : builder_.stride().nodes) {
      const Wide vacuum = node.U.value - origin_.offset;
      // The density that holds the field here is 2U/b, and must rise with Q where b is positive.
      const Wide of_U = node.U_t.value / node.stretch.value * std::abs(node.b.value);
      const Wide of_b = vacuum * node.b_t.value / node.stretch.value * (node.b.value < 0 ? -1 : 1);
      if (of_U - of_b < -kSameSlope * (std::abs(of_U) + std::abs(of_b)) &&
          (sign_ * node.b.value > 0 || sign_ * vacuum < 0))
        side_.has_one_well = false;
      const Wide slope = slope_of(node);
      if (slope < (1 - kSameSlope) * first_slope_) side_.weakens = true;
      if (node.b_t.value != 0 || std::abs(slope - first_slope_) > kConstantSlope * first_slope_)
        side_.is_linear = false;
    }
    const auto change = [&](const CurveValues& point) {
      return std::abs(point.log_factor - origin_.point.log_factor);
    };
    if (std::isinf(side_.strong_distance) && change(builder_.point()) > kStrongFactor)
      side_.strong_distance =
          piece.from + piece.width * static_cast<double>((kStrongFactor - change(start)) /
                                                         (change(builder_.point()) - change(start)));
  }

  SideBuilder builder_;
  const SideBuilder::Origin& origin_;
  int sign_;
  bool has_vacuum_;
  Wide first_slope_;
  double greatest_b_;
  double greatest_vacuum_;
  PotentialSide side_;
};

std::uint64_t next_table_serial() {
  static std::atomic<std::uint64_t> count;
  return ++count;
}

}  // namespace

PotentialTable::PotentialTable(BoundTheory theory, Curve& curve, const Minimum& start, double density,
                               bool is_balanced)
    : theory_(std::move(theory)),
      serial_(next_table_serial()),
      start_(start.field),
      density_(density),
      orientation_(curve.orientation()),
      restored_sign_(start.restored_side * curve.orientation()) {
  constexpr Wide kTolerance = 1e-12L;
  const Wide least = StrideControl::kLeastField * curve.unit();
  const Demand demand{kTolerance, std::abs(start_.high) + least};
  SideBuilder::Origin origin{start_, precise_point(curve, start_, demand).point, density};
  // A formula such as φ⁴ ln φ has only a limit at zero.
  if (!origin.point.is_sound() && start_.high == 0)
    origin.point =
        precise_point(curve, {(start.restored_side < 0 ? -least : least) * StrideControl::kLeastField},
                      demand)
            .point;
  CurveValues& point = origin.point;
  if (restored_sign_ != 0) point.U.value = point.b.value = 0;
  if (!is_balanced) {
    // Where A is concave, as 1 + βφ is, the host's matter gives a light field a slight negative mass squared.
    const Wide of_U = point.U_t.value / point.stretch.value;
    const Wide of_matter = -density / 2 * point.b_t.value / point.stretch.value;
    if (of_U > 0 && of_U + of_matter < 0) {
      dropped_mass2_ = static_cast<double>(-of_matter / Gamma());
      origin.density = density = density_ = 0;
    }
    origin.offset = point.drive(density);
  }
  coupling_ = static_cast<double>(point.b.value);
  log_factor_ = static_cast<double>(point.log_factor);
  mass2_ = static_cast<double>((point.U_t.value - density / 2 * point.b_t.value) /
                               (point.stretch.value * Gamma()));
  if (point.stretch.value == 0) mass2_ = kInfinity;
  if (!point.is_sound()) mass2_ = kNaN;
  if (!(mass2_ >= 0 && mass2_ < kFrozenMass2) || (coupling_ == 0 && restored_sign_ == 0)) return;

  const bool has_vacuum = theory_.formulas->feels_mean_density;
  sides_[0] = PotentialSurvey(curve, origin, restored_sign_ != 0 ? restored_sign_ : -1, has_vacuum).run();
  if (restored_sign_ == 0) sides_[1] = PotentialSurvey(curve, origin, 1, has_vacuum).run();
  for (const Side& each : sides_) {
    for (const TablePiece& piece : each.pieces)
      has_constant_coupling_ = has_constant_coupling_ && piece.of_b.terms() == 0;
  }
}

std::size_t PotentialTable::bytes() const {
  // The bindings and the cache's key take about this.
  constexpr std::size_t kBookkeeping = 2000;
  return kBookkeeping + (sides_[0].pieces.size() + sides_[1].pieces.size()) * sizeof(TablePiece);
}

Position PotentialTable::field_at(double Q) const {
  if (Q == 0 || is_frozen() || Q * restored_sign_ < 0) return start_;
  const Side& along = side(Q);
  const Spot spot = along.at(std::abs(Q));
  // Beyond its end a side goes on as a line.
  const double beyond = std::max(0.0, std::abs(Q) - along.length) * spot.piece->inverse_width;
  return spot.field() + (beyond > 0 ? spot.piece->length * spot.piece->of_t.at(1).slope * beyond : 0);
}

Position PotentialTable::field_at_gap(const Side& along, double gap, double local_density) const {
  const TablePiece& last = along.pieces.back();
  const Position end = last.t + last.length;
  // Unless the end is at zero or at infinity, t has stopped changing there too.
  const bool has_settled =
      along.end == Side::End::edge || std::abs(last.length) < kStartOfBalance * std::abs(end.high) ||
      (along.end == Side::End::zero_coupling && last.width > kStartOfBalance * along.length);
  if (gap > last.left || (has_settled && gap >= 0)) return along.at_gap(gap).field();
  if (has_settled) return end;
  if (along.end == Side::End::zero_coupling && !std::isnan(gap)) return {last.t.high * gap / last.left};
  const Spot from = along.at_gap(std::max(last.left, std::isnan(gap) ? kStartOfBalance * along.length : 0));
  return {balance_beyond(*potential_curve(theory_), from.piece->t.high, last.length * last.t.high < 0,
                         local_density)};
}

Position PotentialTable::field_of(const FieldValue& value, double local_density) const {
  if (value.log_gap == 0) return field_at(value.Q);
  return field_at_gap(side(value.Q), side(value.Q).length * std::exp(value.log_gap), local_density);
}

Minimum PotentialTable::start_at(const FieldValue& value, double local_density) const {
  if (restored_sign_ != 0 && value.Q * restored_sign_ <= 0)
    return {Status::solved, start_, restored_sign_ * orientation_};
  const Position field = field_of(value, local_density);
  // Deep in a host the symmetry is restored to any number of digits.
  if (side(value.Q).end == Side::End::zero_coupling &&
      std::abs(field.high) < kRestoredInHost * std::abs(start_.high))
    return {Status::solved, {}, start_.high > 0 ? 1 : -1};
  return {Status::solved, field};
}

double PotentialTable::field_at_rest(double local_density) const {
  if (coupling_ == 0 || local_density == density_) return field();
  const bool rises = (local_density > density_) == (coupling_ * orientation_ > 0);
  return static_cast<double>(
      balance_beyond(*potential_curve(theory_), start_.high, rises == (start_.high < 0), local_density));
}

double PotentialTable::anharmonicity() const {
  // The first piece from zero is too short to show a curvature.
  if (start_.high == 0) return 0;
  const TablePiece& first = side(1).pieces.front();
  return (first.of_U.at(0).bend - density_ / 2 * first.of_b.at(0).bend) * first.inverse_width *
         first.inverse_width / 2;
}

}  // namespace screenmap
