#include "physics/theory/typed/side.hpp"

#include <utility>

namespace screenmap {
namespace {

/// Of the series of each derivative. The functions are then good to about 1e-12, which is under the finest
/// tolerance of the solver.
constexpr double kPieceTolerance = 2e-11;
/// A piece that is under this share of the distance so far shows in no force, and only in the field's own
/// variable. It is held to the next tolerance.
constexpr double kHiddenPiece = 1e-7;
constexpr double kHiddenTolerance = 2e-8;
/// A piece that is under this share of the distance adds nothing to it.
constexpr double kNegligiblePiece = 1e-17;
/// The slope of U grows by at most this within a piece, so that rounding at its end does not swamp its start.
constexpr double kMostSlopeGrowth = 1e4;
/// A coupling that changes by under this share over a piece needs no relative accuracy in that change.
constexpr double kSlightChange = 1e-3;
/// A difference that is over this share of its terms has kept as many digits as a sum of series has.
constexpr Wide kUncancelled = 1e-4L;
/// Enough for 100 decades of a steep power, and a bound on the work for an oscillating potential.
constexpr std::size_t kMostPieces = 1500;
/// These shrink a step by 50 decades.
constexpr int kMostRejections = 100;

/// The coordinate at which a rising series has this value.
double coordinate_of(const Change& series, double value, double guess) {
  // Newton's method starts from the node before, and converges quadratically.
  constexpr int kMostInversions = 20;
  constexpr double kLastStep = 1e-8;
  for (int steps = 0; steps < kMostInversions; ++steps) {
    const auto [change, slope, bend] = series.at(guess);
    const double step = (value - change) / slope;
    guess = std::clamp(guess + step, 0.0, 1.0);
    if (std::abs(step) < kLastStep) break;
  }
  return guess;
}

double tail_over(const AtNodes& values, double floor, double tolerance) {
  const double size = std::max(greatest_size(values), floor);
  return size == 0 ? 0 : series_tail(values) / (tolerance * size);
}

}  // namespace

SideBuilder::SideBuilder(Curve& curve, const Origin& origin, int direction)
    : curve_(curve),
      origin_(origin),
      direction_(direction),
      control_(curve, origin.t, direction),
      t_(origin.t),
      point_(origin.point) {}

double SideBuilder::scale_of_U() const { return std::min(std::abs(change_of_U_), std::abs(vacuum())); }

TablePiece SideBuilder::start_piece(Wide length) const {
  return {.from = side_.length,
          .drive = drive_,
          .vacuum = vacuum(),
          .b = static_cast<double>(point_.b.value),
          .t = t_,
          .length = length};
}

double SideBuilder::fit(TablePiece& piece, double tolerance) const {
  const AtNodes rise = stride_.column(&CurveValues::stretch, curve_.orientation() * std::abs(piece.length));
  AtNodes of_U = stride_.column(&CurveValues::U_t, piece.length);
  AtNodes of_b = stride_.column(&CurveValues::b_t, piece.length);
  AtNodes of_t{};
  of_t.fill(1);
  const double least_U = std::max(
      scale_of_U(), static_cast<double>(rounded_slope(point_, t_, kPieceTolerance) * std::abs(piece.length)));
  const auto excess_with = [&](const AtNodes& third) {
    return std::max({tail_over(of_U, least_U, tolerance),
                     tail_over(of_b, kSlightChange * std::abs(piece.b), tolerance),
                     tail_over(third, 0, tolerance)});
  };
  const double at_start =
      std::max(static_cast<double>(std::abs(point_.U_t.value * piece.length)), std::abs(change_of_U_));
  const double growth = at_start == 0 ? 0 : greatest_size(of_U) / (kMostSlopeGrowth * at_start);
  // A power of t is as rough on any step from zero.
  const bool is_exempt = t_.high == 0;
  // Beside a wall that is not at zero, U may make all its change before the first node.
  if (!is_exempt &&
      std::abs(point_.U_t.value * piece.length) > kMostSlopeGrowth * std::max(greatest_size(of_U), least_U))
    return kInfinity;
  double excess = is_exempt ? 0 : std::max(excess_with(rise), growth);
  const Change distance(rise);
  piece.width = distance.at(1).change;
  piece.inverse_width = 1 / piece.width;
  if (!std::isnormal(piece.width) || !std::isfinite(excess + greatest_size(of_U))) return kInfinity;
  if (excess > 1) return excess;

  if (distance.terms() > 1) {
    // Against Q in place of t, which inverts R(f_R).
    const Change U(of_U);
    const Change b(of_b);
    double tau = 0;
    for (std::size_t j = 0; j < kPieceNodes; ++j) {
      tau = coordinate_of(distance, piece_nodes()[j] * piece.width, tau);
      of_t[j] = piece.width / distance.at(tau).slope;
      of_U[j] = U.at(tau).slope * of_t[j];
      of_b[j] = b.at(tau).slope * of_t[j];
    }
    if (!is_exempt) excess = std::max(excess, excess_with(of_t));
  }
  piece.of_U = Change(of_U);
  piece.of_b = Change(of_b);
  piece.of_t = Change(of_t);
  return excess;
}

void SideBuilder::append(const TablePiece& piece) {
  side_.pieces.push_back(piece);
  side_.length = piece.from + piece.width;
  t_ = piece.t + piece.length;
  point_ = stride_.end;
  change_of_U_ += piece.of_U.at(1).change;
  const Wide direct = point_.drive(origin_.density) - origin_.offset;
  const Wide terms = std::abs(point_.U.value) + std::abs(origin_.offset);
  drive_ = static_cast<double>(std::abs(direct) > kUncancelled * terms
                                   ? direct
                                   : piece.drive + piece.of_U.at(1).change -
                                         origin_.density / 2 * piece.of_b.at(1).change);
}

SideBuilder::Progress SideBuilder::advance() {
  for (int rejections = 0; rejections < kMostRejections && side_.pieces.size() < kMostPieces; ++rejections) {
    const Wide length = control_.length(t_);
    const Wide width = std::abs(length * point_.stretch.value);
    const double tolerance = width < kHiddenPiece * side_.length ? kHiddenTolerance : kPieceTolerance;
    // The bound on rounding is some ten times the truth.
    const Stride::Outcome outcome = stride_.take(curve_, t_, {tolerance / 2, length, scale_of_U()});
    TablePiece piece = start_piece(length);
    if (control_.judge(length, outcome == Stride::Outcome::sound ? fit(piece, tolerance) : kInfinity)) {
      append(piece);
      const bool is_shrinking = piece.width < std::exchange(last_width_, piece.width);
      return is_shrinking && piece.width < kNegligiblePiece * side_.length ? Progress::converged
                                                                           : Progress::going;
    }
    if (outcome == Stride::Outcome::imprecise) return Progress::stuck;
    if (outcome == Stride::Outcome::undefined &&
        (width < kNegligiblePiece * side_.length || rejections + 1 == kMostRejections))
      return Progress::converged;
  }
  return Progress::stuck;
}

void SideBuilder::cut_at_zero_coupling() {
  TablePiece piece = side_.pieces.back();
  side_.pieces.pop_back();
  piece.length = root_along(curve_, piece.t, 0, piece.length, stride_.precision,
                            [](const CurveValues& point) { return point.b.value; });
  // A part of a piece is no rougher than the whole.
  std::ignore = stride_.take(curve_, piece.t, {kPieceTolerance, piece.length, scale_of_U()});
  std::ignore = fit(piece, kInfinity);
  append(piece);
}

bool SideBuilder::cross_zero() {
  if (side_.pieces.empty() || direction_ * t_.high >= 0 ||
      std::abs(t_.high) > 10 * std::abs(side_.pieces.back().length) || !passes_zero(curve_, t_))
    return false;
  t_ = {-t_.high};
  point_ = precise_point(curve_, t_, {kHiddenTolerance, t_.high, scale_of_U()}).point;
  control_ = StrideControl(curve_, t_, direction_);
  last_width_ = 0;
  return true;
}

Side SideBuilder::finish(Side::End end) && {
  if (side_.pieces.empty()) {
    // The start is itself the end. A line stands for the side.
    TablePiece piece = start_piece(control_.length(t_));
    stride_.nodes.fill(stride_.end = point_);
    std::ignore = fit(piece, kInfinity);
    append(piece);
  }
  side_.end = end;
  double left = 0;
  for (auto piece = side_.pieces.rbegin(); piece != side_.pieces.rend(); ++piece)
    piece->left = left += piece->width;
  side_.pieces.shrink_to_fit();
  std::vector<double> starts, starts_from_end;
  for (const TablePiece& piece : side_.pieces) {
    starts.push_back(piece.from);
    starts_from_end.push_back(-piece.left);
  }
  side_.starts = PieceIndex(std::move(starts));
  side_.starts_from_end = PieceIndex(std::move(starts_from_end));
  return std::move(side_);
}

}  // namespace screenmap
