#include "physics/theory/typed/kinetic_table.hpp"

#include <atomic>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>
#include <utility>

namespace screenmap {
namespace {

/// The X over which a rolling field is searched for a ghost and for its background, in steps of the next
/// factor. The field passes through them all on its way from the early universe.
constexpr Wide kLeastRollingX = 1e-30L;
constexpr Wide kGreatestRollingX = 1e30L;
constexpr Wide kRollingFactor = 1.25L;
/// A table ends where the flux G√w passes this. At the surface of a neutron star it is 1e22 β.
constexpr double kGreatestKineticFlux = 1e34;
/// Or where G has fallen under this, long after the flux has levelled off, or is the negative of its inverse.
constexpr double kLeastKineticFunction = 1e-8;
/// A G that still changes by this share on a negligible piece has a pole.
constexpr double kKineticPole = 1e-3;
/// A Z_r under this share of G is zero but for the error of the series.
constexpr double kLevelFlux = 1e-6;
/// G matters from where it differs from 1 by this, or by half of the most that it ever does.
constexpr double kKineticOnset = 0.25;
/// The place of a minimum to this many bits gives its value to twice as many, which is beyond kLevelFlux.
constexpr int kBitsOfMinimum = 16;

struct KineticTerms {
  double G, z_radial;
};

KineticTerms terms_at(const TablePiece& piece, double s) {
  const auto [change, slope, bend] = piece.of_U.at(s);
  const double G = piece.vacuum + change;
  return {G, G + 2 * Spot{&piece, s}.distance() * slope * piece.inverse_width};
}

/// The terms where Z_r is least. It may be negative only between two nodes.
KineticTerms least_z_radial(const TablePiece& piece) {
  const auto z_radial = [&](double s) { return terms_at(piece, s).z_radial; };
  const auto& nodes = piece_nodes();
  const auto lowest = std::ranges::min_element(nodes, {}, z_radial);
  if (z_radial(*lowest) >= 1) return terms_at(piece, *lowest);
  const double from = lowest == nodes.begin() ? *lowest : *std::prev(lowest);
  const double to = std::next(lowest) == nodes.end() ? *lowest : *std::next(lowest);
  const double s = boost::math::tools::brent_find_minima(z_radial, from, to, kBitsOfMinimum).first;
  return terms_at(piece, z_radial(s) < z_radial(*lowest) ? s : *lowest);
}

std::uint64_t next_kinetic_serial() {
  static std::atomic<std::uint64_t> count;
  return ++count;
}

}  // namespace

Rolling rolling_background(const BoundTheory& theory, double momentum) {
  BoundSurface K(theory.formulas->K.value(), theory.bindings);
  const Wide unit = theory.density_unit();
  const auto slope = [&](Wide X) {
    const Surface surface = K.at(0, X * unit);
    return std::isnan(surface.value) ? surface.value : surface.by_X;
  };
  const auto reaches = [&](Wide X) { return !(std::sqrt(2 * X) * slope(X) < momentum); };
  if (std::isnan(slope(kLeastRollingX))) return {Status::invalid};

  std::optional<Wide> beyond;
  bool is_rising = true;
  Wide last = 0;
  for (Wide X = kLeastRollingX; X < kGreatestRollingX; X *= kRollingFactor) {
    const Wide flux = std::sqrt(2 * X) * slope(X);
    if (flux < 0) return {Status::ghost};
    is_rising = is_rising && !(flux < std::exchange(last, flux) * (1 - kLevelFlux));
    if (!beyond && is_rising && !(flux < momentum)) beyond = X;
  }
  if (momentum == 0) return {};
  if (!beyond) return {Status::no_solution};
  const auto [low, high] =
      boost::math::tools::bisect([&](Wide X) { return X > 0 && reaches(X) ? 1.0L : -1.0L; }, Wide{0}, *beyond,
                                 boost::math::tools::eps_tolerance<Wide>());
  // The formula may have ended first.
  return std::isfinite(slope(high)) ? Rolling{Status::solved, low} : Rolling{Status::no_solution};
}

KineticTable::KineticTable(const BoundTheory& theory, Wide X)
    : serial_(next_kinetic_serial()), X_(static_cast<double>(X)) {
  const Surface K =
      BoundSurface(theory.formulas->K.value(), theory.bindings).at(0, X * theory.density_unit());
  Gamma_ = static_cast<double>(K.by_X);
  kinetic_coefficient_ =
      static_cast<double>(K.by_X + (X == 0 ? 0 : 2 * X * theory.density_unit() * K.by_X_X));
  if (!(Gamma_ > 0)) return;

  const std::unique_ptr<Curve> curve = kinetic_curve(theory, X, K.by_X);
  // With a density of 2 in b = 1, the drive is U − 1 and the drive in a vacuum is U.
  SideBuilder builder(*curve, {{}, curve->at({}, 1), 2}, 1);
  std::optional<Side::End> end;
  while (!end) {
    const SideBuilder::Progress progress = builder.advance();
    const double G = builder.vacuum();
    if (progress == SideBuilder::Progress::converged) {
      const bool is_pole = !builder.side().pieces.empty() &&
                           builder.side().pieces.back().of_U.at(1).change > kKineticPole * std::abs(G);
      end = is_pole ? Side::End::wall : Side::End::edge;
    } else if (progress == SideBuilder::Progress::stuck || std::abs(G) < kLeastKineticFunction ||
               G < -1 / kLeastKineticFunction ||
               std::max(1.0, G) * std::sqrt(builder.side().length) > kGreatestKineticFlux) {
      end = Side::End::open;
    }
  }
  is_real_ = !builder.side().pieces.empty() || end != Side::End::edge;
  side_ = std::move(builder).finish(*end);
  note_shape();
}

void KineticTable::note_shape() {
  double greatest = 0;
  for (const TablePiece& piece : side_.pieces) {
    for (const double s : piece_nodes())
      greatest = std::max(greatest, std::abs(piece.drive + piece.of_U.at(s).change));
    const auto [G, z_radial] = least_z_radial(piece);
    dips_ = dips_ || z_radial < 1 - kLevelFlux;
    is_adverse_ = is_adverse_ || z_radial < kLevelFlux * std::abs(G);
  }
  is_adverse_ = is_adverse_ || (!side_.pieces.empty() && terms_at(side_.pieces.back(), 1).z_radial < 1);
  const double mark = std::min(kKineticOnset, greatest / 2);
  for (const TablePiece& piece : side_.pieces) {
    for (const double s : piece_nodes()) {
      if (std::abs(piece.drive + piece.of_U.at(s).change) <= mark) continue;
      onset_ = Spot{&piece, s}.distance();
      return;
    }
  }
}

}  // namespace screenmap
