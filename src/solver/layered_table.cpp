#include "solver/layered_table.hpp"

#include <boost/math/tools/roots.hpp>

namespace screenmap {
namespace {

/// Within this share of a piece from a minimum, the terms of the drive cancel to 1e-11. Its parabola is
/// better.
constexpr double kShareOfPieceAtMinimum = 1e-5;
/// Under this share of the distance to the end of its side, only the gap has the digits of the field.
constexpr double kNearEndOfSide = 0.5;
/// Enough to place a minimum that lies 1e-50 of a piece from its start.
constexpr std::uintmax_t kMostStepsToMinimum = 250;

}  // namespace

LayeredTable::LayeredTable(const PotentialTable& table, double radius2)
    : table_(table),
      Q_per_u_(table.restored_sign() != 0 ? table.restored_sign() : -std::copysign(1.0, table.coupling())),
      unit_(Q_per_u_ * radius2 / table.Gamma()),
      thin_(&table.side(Q_per_u_)),
      dense_(table.restored_sign() != 0 ? nullptr : &table.side(-Q_per_u_)),
      around_{dense_ != nullptr ? dense_->length : 0} {}

bool LayeredTable::has_one_well(std::span<const LayeredEquation::Layer> layers) const {
  const auto is_level_sound = [&](const Place& place) {
    const FieldLevel u = level_of(place);
    const auto is_under = [&](const LayeredEquation::Layer& layer) { return u - layer.minimum <= 0; };
    const auto points_to_minimum = [&](const LayeredEquation::Layer& layer) {
      return drive(layer, u, u - layer.minimum).value * (u - layer.minimum) >= 0;
    };
    return std::ranges::all_of(layers, is_under) || std::ranges::none_of(layers, is_under) ||
           std::ranges::all_of(layers, points_to_minimum);
  };
  const auto is_side_sound = [&](const PotentialSide* side, bool is_dense) {
    return side == nullptr || side->has_one_well ||
           std::ranges::all_of(side->pieces, [&](const TablePiece& piece) {
             return is_level_sound({{&piece, 0}, is_dense}) && is_level_sound({{&piece, 0.5}, is_dense});
           });
  };
  return is_side_sound(thin_, false) && is_side_sound(dense_, true);
}

FieldLevel LayeredTable::level_of(const Place& place) const {
  const auto& [spot, is_dense] = place;
  return is_dense && spot.gap() < kNearEndOfSide * dense_->length
             ? FieldLevel{std::max(0.0, spot.gap())}
             : FieldLevel{around_.base, is_dense ? -spot.distance() : spot.distance()};
}

LayeredTable::Place LayeredTable::place_of(const FieldLevel& u) const {
  const double rise = u - around_;
  if (rise >= 0 || dense_ == nullptr) return {thin_->at(std::max(0.0, rise)), false};
  return {u.value() < kNearEndOfSide * dense_->length ? dense_->at_gap(u.value()) : dense_->at(-rise), true};
}

LayeredTable::Derivatives LayeredTable::drive_at(const Place& place, double density) const {
  const auto& [piece, s] = place.spot;
  const Change::Value U = piece->of_U.at(s);
  const Change::Value b = piece->of_b.at(s);
  // Each is exact where its density is near that of the place.
  const double start = density < 0.5 * table_.density()
                           ? piece->vacuum - 0.5 * density * piece->b
                           : piece->drive - 0.5 * (density - table_.density()) * piece->b;
  const double rate = (place.is_dense ? -1 : 1) * piece->inverse_width;
  return {unit_ * (start + (U.change - 0.5 * density * b.change)),
          unit_ * rate * (U.slope - 0.5 * density * b.slope),
          unit_ * rate * rate * (U.bend - 0.5 * density * b.bend)};
}

std::optional<LayeredEquation::Layer> LayeredTable::layer(double outer, double density) const {
  const bool is_dense = density > table_.density() && dense_ != nullptr;
  const std::vector<TablePiece>& pieces = (is_dense ? dense_ : thin_)->pieces;
  const auto is_short = [&](const Spot& spot) {
    return (is_dense ? -1 : 1) * drive_at({spot, is_dense}, density).value < 0;
  };
  const double slope_around = drive_at({{pieces.data(), 0}, is_dense}, density).slope;
  const bool stays = density == table_.density() || (dense_ == nullptr && slope_around >= 0);

  Spot spot{pieces.data(), 0};
  if (!stays) {
    spot = {&std::find_if_not(pieces.begin() + 1, pieces.end(),
                              [&](const TablePiece& piece) {
                                return is_short({&piece, 0});
                              })[-1],
            1};
    if (spot.piece != &pieces.back() || !is_short(spot)) {
      std::uintmax_t steps = kMostStepsToMinimum;
      spot.s = boost::math::tools::bisect(
                   [&](double s) {
                     return s == 0 || (s < 1 && is_short({spot.piece, s})) ? -1.0 : 1.0;
                   },
                   0.0, 1.0, boost::math::tools::eps_tolerance<double>(), steps)
                   .second;
    } else if ((is_dense ? dense_ : thin_)->end !=
               (is_dense ? Side::End::zero_coupling : Side::End::vacuum)) {
      return std::nullopt;
    }
  }
  const Derivatives at = drive_at({spot, is_dense}, density);
  return LayeredEquation::Layer{.outer = outer,
                                .minimum = level_of({spot, is_dense}),
                                .mass2 = at.slope,
                                .mass2_at_zero = slope_around,
                                .density = density,
                                .bend = at.bend,
                                .reach_of_parabola = kShareOfPieceAtMinimum * spot.piece->width};
}

LayerDrive LayeredTable::drive(const LayeredEquation::Layer& layer, const FieldLevel& u,
                               double excess) const {
  if (std::abs(excess) < layer.reach_of_parabola)
    return {excess * (layer.mass2 + 0.5 * excess * layer.bend), layer.mass2 + excess * layer.bend};
  const Derivatives at = drive_at(place_of(u), layer.density);
  return {at.value, at.slope};
}

FieldValue LayeredTable::value_at(const FieldLevel& u, double density) const {
  const auto [spot, is_dense] = place_of(u);
  const bool is_near_end = is_dense && u.value() < kNearEndOfSide * dense_->length;
  FieldValue value{Q_at(u), is_near_end ? std::log(u.value() / dense_->length) : 0,
                   spot.piece->b + spot.piece->of_b.at(spot.s).change};
  value.own = static_cast<double>(table_.field_of(value, density).high);
  return value;
}

}  // namespace screenmap
