#include "solver/model/tabulated_potential.hpp"

#include <boost/math/quadrature/gauss.hpp>

#include "solver/model/catalogue.hpp"
#include "solver/model/inverse.hpp"
#include "solver/model/second_order.hpp"

namespace screenmap {
namespace {

/// Under this share of V″(0), V′(q)/q − V″(0) has lost half its digits, and its Taylor series is as good.
constexpr double kCancelledInTable = 1e-8;
/// A well is a symmetron's if its c₃ near the top is the same to the first of these, and to the second as far
/// as the bottom. What uses c₃ bears that.
constexpr double kQuarticAtTop = 0.02;
constexpr double kQuarticInWell = 0.2;
/// Seven Gauss points integrate a power of the gap over this many e-folds.
constexpr double kFoldsOfPanel = 0.5;
/// The least number of panels, which serves wherever the gap changes little.
constexpr int kLeastPanels = 4;

}  // namespace

TabulatedPotential::TabulatedPotential(const Scaled& scaled)
    : table_(scaled.around.table),
      sides_{&table_->side(-scaled.field_unit), &table_->side(scaled.field_unit)},
      field_unit_(scaled.field_unit),
      distance_unit_(std::abs(field_unit_)),
      per_drive_(1 / scaled.tables.drive_unit),
      per_coupling_(1 / scaled.coupling_unit),
      half_density_(table_->density() / 2),
      ambient_(half_density_ * scaled.coupling_unit * per_drive_),
      has_coupling_(!table_->has_constant_coupling()),
      faint_{0, scaled.groups.potential.m2, 2 * scaled.groups.potential.c} {
  describe_strong_field(scaled.tables.is_one_sided);
}

TabulatedPotential::Local TabulatedPotential::at(const Spot& spot, double sign) const {
  const TablePiece& piece = *spot.piece;
  const double rate = sign * distance_unit_ * piece.inverse_width;
  const Change::Value U = piece.of_U.at(spot.s);
  const Change::Value b = piece.of_b.at(spot.s);
  // Where a symmetry is restored, one side stands for both, as odd functions.
  const double parity = sign < 0 && sides_[0] == sides_[1] ? -1 : 1;
  const auto jet = [&](double unit, double value, double slope, double bend) {
    return Jet<double>{parity * unit * value, parity * unit * slope * rate,
                       parity * unit * bend * rate * rate};
  };
  return {jet(per_drive_, piece.drive + (U.change - half_density_ * b.change),
              U.slope - half_density_ * b.slope, U.bend - half_density_ * b.bend),
          jet(per_coupling_, piece.b + b.change, b.slope, b.bend)};
}

TabulatedPotential::Local TabulatedPotential::at(double q) const {
  const double sign = q < 0 ? -1 : 1;
  const double distance = std::abs(q) * distance_unit_;
  return distance > side(sign).length ? beyond_end(q) : at(side(sign).at(distance), sign);
}

TabulatedPotential::Local TabulatedPotential::at(double q, double gap) const {
  const double sign = std::copysign(1.0, strong_.limit);
  return gap < 0.5 ? at(side(sign).at_gap(gap * side(sign).length), sign) : at(q);
}

/// Iterates pass the end of a side, and solutions do where an edge is sought. The functions go on as lines.
/// About a zero of the coupling they are first mirrored, as a symmetric theory's are, since a line may be
/// flat there.
TabulatedPotential::Local TabulatedPotential::beyond_end(double q) const {
  const double sign = std::copysign(1.0, q);
  const PotentialSide& along = side(sign);
  const double beyond = std::abs(q) * distance_unit_ - along.length;
  const double mirrored = along.end == Side::End::zero_coupling ? std::min(beyond, along.length) : 0;
  const Local end = at({&along.pieces.back(), 1}, sign);
  const Local image = mirrored > 0 ? at(along.at_gap(mirrored), sign) : end;
  const double straight = sign * (beyond - mirrored) / distance_unit_;
  const auto continued = [&](const Jet<double>& at_end, const Jet<double>& at_image) {
    return Jet<double>{2 * at_end.value - at_image.value + straight * at_image.first, at_image.first,
                       straight == 0 ? -at_image.second : 0};
  };
  return {continued(end.slope, image.slope), continued(end.coupling, image.coupling)};
}

Jet<double> TabulatedPotential::slope(double q) const { return q == 0 ? faint_ : at(q).slope; }

Jet<double> TabulatedPotential::coupling(double q) const {
  return has_coupling_ ? at(q).coupling : Jet<double>{1};
}

void TabulatedPotential::tabulate(std::span<TermBlock> blocks) const {
  for (TermBlock& block : blocks) {
    for (int j = 0; j < kNodes; ++j) {
      for (int lane = 0; lane < kLanes; ++lane) {
        const Local local = at(block.q[j][lane]);
        block.coupling[j][lane] = local.coupling.value;
        block.coupling_slope[j][lane] = block.restoring[j][lane] * local.coupling.first;
        block.restoring[j][lane] *= local.slope.value;
        block.curvature[j][lane] = local.slope.first;
      }
    }
  }
}

void TabulatedPotential::identify(std::string& key) const {
  const std::array numbers{static_cast<double>(table_->serial()), field_unit_, per_drive_, per_coupling_,
                           strong_.is_confined ? 1.0 : 0.0};
  key.append("potential table").append(reinterpret_cast<const char*>(numbers.data()), sizeof numbers);
}

double TabulatedPotential::self_interaction(double q) const {
  const double excess = q == 0 ? 0 : at(q).slope.value / q - faint_.first;
  return std::abs(excess) < kCancelledInTable * faint_.first ? 0.5 * faint_.second * q : excess;
}

double TabulatedPotential::coupling_onset(double change) const {
  const double at_rest = coupling(0).value;
  const auto onset = [&](double sign) {
    return invert_rising([&](double q) { return std::abs(coupling(sign * q).value - at_rest); }, change,
                         std::abs(end_of(sign)));
  };
  return std::min(onset(1), side(-1).end == Side::End::vacuum ? kInfinity : onset(-1));
}

void TabulatedPotential::describe_strong_field(bool is_one_sided) {
  using End = Side::End;
  strong_.table = this;
  const auto bounds = [&](double sign) { return side(sign).end == End::edge || side(sign).end == End::open; };
  if (bounds(-1)) strong_.known.low = end_of(-1);
  if (bounds(1)) strong_.known.high = end_of(1);
  strong_.known_ends_at_edge = {side(-1).end == End::edge, side(1).end == End::edge};
  if (table_->restored_sign() != 0) {
    // The way to the side's minimum in a vacuum is the only one that the field has.
    strong_.limit = 0;
    strong_.saturates = strong_.is_confined = side(1).end == End::vacuum || side(1).has_one_well;
    strong_.quartic = quartic();
    return;
  }

  strong_.is_confined = side(1).has_one_well && (is_one_sided || side(-1).has_one_well);
  // The solver watches one limit: that toward which the source drives the field, if there is one.
  const auto has_limit = [&](double sign) {
    return side(sign).end != End::vacuum && side(sign).end != End::open;
  };
  const double sign = has_limit(1) ? 1 : -1;
  if (!has_limit(sign)) return;
  const End end = side(sign).end;
  strong_.limit = end_of(sign);
  strong_.ends_branch = end == End::edge;
  if (end == End::zero_coupling) {
    strong_.saturates = true;
    strong_.quartic = strong_.is_confined ? quartic() : 0;
  } else if (strong_.is_confined && side(sign).has_one_well && faint_.first > 0) {
    strong_.saturates = true;
    strong_.wall = Wall{faint_.first, kNaN, strong_.limit, this, ambient_};
    wall_ = {{sides_[0], sides_[1]}, strong_.limit, faint_.first, distance_unit_, per_drive_,
             per_coupling_,          ambient_,      has_coupling_};
  } else if (end == End::wall) {
    (sign > 0 ? domain_.high : domain_.low) = strong_.limit;
  }
}

double TabulatedPotential::quartic() const {
  const double way = strong_.limit == 0 ? end_of(1) : -strong_.limit;
  const Local top = at(strong_.limit);
  const auto c3 = [&](double share) {
    return (at(strong_.limit + share * way).slope.first - top.slope.first) / (3 * share * share * way * way);
  };
  const auto is_near = [](double value, double other, double share) {
    return std::abs(value / other - 1) < share;
  };
  const double near_top = c3(0.1);
  return near_top > 0 && is_near(c3(0.05), near_top, kQuarticAtTop) &&
                 is_near(c3(1), near_top, kQuarticInWell) &&
                 is_near(at(strong_.limit + way).coupling.first, top.coupling.first, kQuarticInWell)
             ? near_top
             : 0;
}

Well TabulatedPotential::well_at(double density) const {
  const TabulatedWall::Balance found = wall_.balance(density);
  const PotentialSide& along = side(strong_.limit);
  return {density, found.q, std::max(found.gap, along.pieces.back().width / along.length), found.curvature};
}

/// The integral of W″ times the distance still to go, in which nothing cancels. Toward a Wall its variable is
/// ln u.
double TabulatedPotential::height(const Well& well, double change, double gap) const {
  using Gauss = boost::math::quadrature::gauss<double, 7>;
  const auto curvature = [&](const Local& local) {
    return local.slope.first - local.coupling.first * well.density;
  };
  const double limit = strong_.limit;
  const double folds = strong_.wall && gap > 0 ? std::log(gap / well.gap) : 0;
  const bool is_logarithmic = std::abs(folds) > kFoldsOfPanel && std::isfinite(folds);
  const auto bend = [&](double part) {
    const double here = is_logarithmic ? well.gap * std::exp(part * folds) : well.gap - part * change / limit;
    if (is_logarithmic)
      return limit * limit * folds * here * (gap - here) * curvature(at(limit * (1 - here), here));
    const double q = well.q + part * change;
    return change * change * (1 - part) * curvature(strong_.wall ? at(q, here) : at(q));
  };
  const int panels = kLeastPanels + (is_logarithmic ? static_cast<int>(std::abs(folds) / kFoldsOfPanel) : 0);
  double sum = 0;
  for (int panel = 0; panel < panels; ++panel)
    sum += Gauss::integrate(bend, 1.0 * panel / panels, (panel + 1.0) / panels);
  // A well beyond the end of the table is a field in contact, on which the source still presses.
  if (strong_.wall && wall_.balance(well.density).is_in_contact) {
    const Local end = at(well.q, well.gap);
    sum += (end.slope.value - end.coupling.value * well.density) * change;
  }
  return sum;
}

void Wall::resolve_in_table(const Nodes& at, double resolution, TableResolved& resolved) const {
  table->wall().resolve(at, resolution, resolved);
}

std::shared_ptr<const PotentialFunction> tabulated_potential(const Scaled& scaled) {
  const PotentialTable& table = *scaled.around.table;
  const auto is_line = [&](double sign) {
    return table.side(sign).is_linear && table.side(sign).end != Side::End::edge;
  };
  if (scaled.field_unit == 0 || (table.has_constant_coupling() && is_line(-1) && is_line(1)))
    return second_order_potential({scaled.groups.potential.m2, 0});
  return std::make_shared<const TabulatedPotential>(scaled);
}

}  // namespace screenmap
