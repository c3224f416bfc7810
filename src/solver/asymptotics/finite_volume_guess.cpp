#include "solver/asymptotics/finite_volume_guess.hpp"

#include <algorithm>
#include <utility>

#include "solver/model/inverse.hpp"

namespace screenmap {
namespace {

/// Cells start at this share of the source's radius, inside which a regular field is level.
constexpr double kFirstCell = 0.004;
/// Cells grow by this share of their distance from the centre or from the edge. That places a shell to a few
/// per cent of its depth.
constexpr double kCellGrowth = 0.25;
/// A cusp is followed no further in than this, which is far inside the smallest probe.
constexpr double kInnermostCell = 1e-40;
/// A cusp is not followed once the logarithm of the gap is under this, since q then no longer changes.
constexpr double kSaturatedLogGap = -16;
/// One element holds a regular centre out to this share of the radius.
constexpr double kRegularCentre = 0.3;
/// Across the edge a cell is this many widths wide, which is an e-fold of its tail.
constexpr double kEdgeCell = 0.5;
/// The end of a table counts as an edge this wide, relative to its radius, or as wide as the Compton length
/// if that is less.
constexpr double kTableEdge = 1e-4;
/// From this m x on a mesh leaves the Compton length unresolved, and so do the cells.
constexpr double kHeaviestEdge = 1e8;
/// A table has a cell for each row, and more if that makes fewer than these.
constexpr double kLeastRowCells = 100;
/// The tail of the source is followed until it changes q by this share, which is under the default tolerance.
constexpr double kNegligibleTail = 1e-7;
/// A tail that falls slowly is followed only to this x, and the mesh is extended from there.
constexpr double kLongestTail = 1e4;
/// Cells go on beyond it for this many Compton lengths, or source radii if that is less.
constexpr double kCellsBeyond = 3;

/// Sweeps end once no q changes by more than this share of its distance from the limit, or of the peak.
constexpr double kSettledCell = 0.02;
/// In an empty void a chameleon grows by the factor 1 + 1/p a sweep, through up to ten decades.
constexpr int kMostSweeps = 200;
/// Close to the threshold at which a symmetry breaks, the cells may put it on the wrong side. So their field
/// is not followed under this share of its bound, and stays above the true one, from where Newton's method
/// converges.
constexpr double kLeastBrokenShare = 0.3;
/// Newton's method takes an operator of this strength in its stride.
constexpr double kWeakOperator = 3;

/// The elements that a cell needs are counted for at most so many e-folds, since more are a kink or a change
/// of sign.
constexpr double kMostCellFolds = 1.5;
/// A power law needs elements as if it had this exponent.
constexpr double kLeastCellRate = 1.2;
/// The first mesh aims at no finer a tolerance than this.
constexpr double kFirstMeshTolerance = 1e-6;
/// Under this tolerance one element does not follow a flank of the source's edge. It is then split so many
/// widths from x = 1, so that the first mesh of a body that is not screened can be its last.
constexpr double kSplitFlankTolerance = 3e-5;
constexpr double kFlankKnot = 3.5;
/// A lowest mode is smooth on the scale of the cells, and this many elements for each hold it to about 1e-10.
constexpr double kElementsPerCell = 0.4;

double eighth_root(double value) { return std::sqrt(std::sqrt(std::sqrt(value))); }

double radius_of(const Source& source) { return std::isfinite(source.support()) ? source.support() : 1; }

/// Toward a cusp the field follows the source until it saturates, or as far in as its Compton length. It may
/// saturate there even if it is weak elsewhere.
double first_cell(const Problem& problem, double amplitude, double radius) {
  const auto& [model, source] = problem;
  double x = kFirstCell * radius;
  for (; source->is_peaked() && x > kInnermostCell; x *= kCellGrowth) {
    const double density = amplitude * source->density(x);
    double stiffness = model.mass2() - model.coupling(0).first * density;
    if (const auto& wall = model.wall()) {
      const auto resolved = wall->resolve(0, {density, 1}, 0, kCellGrowth / (radius * radius));
      if (resolved.log_gap < kSaturatedLogGap) break;
      stiffness = resolved.curvature;
    } else if (model.has_coupling() && stiffness > 2 * model.mass2() &&
               stiffness * kSaturatedLogGap * kSaturatedLogGap * x * x > 1) {
      break;
    }
    if (stiffness * x * x < 1) break;
  }
  return x;
}

double folds_between(double one, double other) {
  // The first term of the series of ln(one/other) in their difference is within 15% up to that limit.
  return one * other > 0 ? std::min(kMostCellFolds, 2 * std::abs((one - other) / (one + other)))
                         : kMostCellFolds;
}

}  // namespace

void FiniteVolumeGuess::lay_cells(const Problem& problem, double amplitude) {
  const auto& [model, source] = problem;
  const bool is_table = std::isfinite(source->support());
  const double radius = radius_of(*source);
  const double edge = is_table
                          ? std::min(kTableEdge * radius,
                                     model.mass() * radius < kHeaviestEdge ? 1 / model.mass() : kInfinity)
                          : source->shape().epsilon;
  const std::span<const double> rows = source->is_smoothed() ? std::span<const double>() : source->rows();
  // The q that a unit source makes, over the least q at which the field is nonlinear or else over the field's
  // peak.
  const double sensitivity =
      std::max({1 + model.mass2(), amplitude * std::abs(model.coupling(0).first),
                model.mass2() > 0 ? amplitude * std::abs(model.anharmonicity()) / model.mass2() : 0});
  cells_.clear();
  double tail = kInfinity;  // where the source has ended
  for (double x = first_cell(problem, amplitude, radius);
       !(x > tail + kCellsBeyond * std::min(radius, 1 / model.mass())) || cells_.back().x < tail;) {
    const double shape = source->density(x);
    const double deficit = source->is_top_hat() ? source->density(x, 1 - x) : 1 - shape;
    cells_.push_back(
        {x, amplitude * shape, model.wall() ? model.wall()->matter(amplitude, shape, deficit).ratio : 1});
    const double added = std::abs(shape) * sensitivity / (source->decay_rate(x) * (1 / x + model.mass()));
    if (std::isinf(tail) && source->is_past_core(x) && (added < kNegligibleTail || x > kLongestTail))
      tail = x;
    const double from_edge = x < radius ? radius - x : std::max(0.0, x - tail);
    double step = edge > 0 ? std::min(kCellGrowth * std::max(x, std::min(2 * x, 0.5 * radius)),
                                      std::max(kEdgeCell * edge, kCellGrowth * from_edge))
                           : 0.5 * kCellGrowth * x;
    // The mesh breaks at every row, so a core must be placed to a fraction of their distance.
    if (const auto next = std::ranges::upper_bound(rows, x); next != rows.end() && next != rows.begin())
      step = std::min(step, std::max(kEdgeCell * edge,
                                     (next[0] - next[-1]) *
                                         std::min(1.0, static_cast<double>(rows.size()) / kLeastRowCells)));
    x += step;
  }
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    Cell& cell = cells_[i];
    const double inner = i > 0 ? 0.5 * (cells_[i - 1].x + cell.x) : 0;
    const double next = i + 1 < cells_.size() ? cells_[i + 1].x : cell.x;
    const double outer = 0.5 * (cell.x + next);
    cell.volume = (outer - inner) * (outer * outer + outer * inner + inner * inner) / 3;
    cell.link = cell.x * next / (next - cell.x);
  }
}

/// Gaussian elimination inward, and substitution outward. At a wall each cell is then resolved in full, which
/// is the method of Brennan and Schwartz: for a source that only falls, one sweep finds the core. Otherwise
/// this is a step of Newton's method.
double FiniteVolumeGuess::sweep(const Model& model) {
  Cell& last = cells_.back();
  last.conductance = last.x * decay_exponent(Favourable(model, last.q), last.x, std::abs(last.q));
  last.inflow = 0;
  for (std::size_t i = cells_.size() - 1; i-- > 0;) {
    const Cell& next = cells_[i + 1];
    const double uptake = next.conductance + next.volume * next.stiffness;
    const double share = cells_[i].link / (cells_[i].link + uptake);
    cells_[i].conductance = share * uptake;
    cells_[i].inflow = share * (next.inflow - next.volume * (next.drive - next.stiffness * next.q));
  }

  const double old_peak = std::exchange(peak_, 0);
  double change = 0;
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    Cell& cell = cells_[i];
    const double link = i > 0 ? cells_[i - 1].link : 0;
    const double give = (link + cell.conductance) / cell.volume;
    // What q would be without V′ and the source. Only its last product waits for the cell before.
    const double free =
        ((i > 0 ? link * cells_[i - 1].q : 0) + cell.inflow) * (1 / (link + cell.conductance));
    const double before = cell.q;
    if (const auto& wall = model.wall()) {
      const auto [drive, curvature] = wall->linearise_roughly(free, {cell.density, cell.ratio}, give);
      const double offset = -drive / (give + curvature);
      cell.q = free + offset;
      cell.drive = -give * offset;
      cell.stiffness = curvature;
    } else {
      cell.q = (give * free - cell.drive + cell.stiffness * cell.q) / (give + cell.stiffness);
      const Jet<double> drive = model.potential_slope(cell.q) - cell.density * model.coupling(cell.q);
      cell.drive = drive.value;
      cell.stiffness = drive.first;
    }
    peak_ = std::max(peak_, std::abs(cell.q));
    const double room =
        std::clamp(std::abs(cell.q - model.strong_field().limit), Wall::kLeastGap * old_peak, old_peak);
    change = std::max(change, std::abs(cell.q - before) / (kSettledCell * room));
  }
  return change;
}

void FiniteVolumeGuess::relax(const Model& model) {
  // Newton's method is monotone for a symmetron that starts further from its limit than the emptiest place
  // would hold it.
  double start = 0;
  if (const double slope = model.coupling(0).first; slope != 0) {
    const double away = model.has_trivial_solution() ? 1 : std::copysign(1.0, slope);
    const double strongest =
        slope * std::ranges::max(cells_, {}, [&](const Cell& cell) { return slope * cell.density; }).density;
    const auto held = [&](double size) {
      return slope * model.potential_slope(away * size).value / model.coupling(away * size).value;
    };
    if (strongest > 0) start = away * invert_rising(held, strongest, kInfinity);
  }
  const Jet<double> slope = model.potential_slope(start);
  for (Cell& cell : cells_) {
    const Jet<double> drive = slope - cell.density * model.coupling(start);
    cell.q = start;
    cell.drive = drive.value;
    cell.stiffness = drive.first;
  }
  peak_ = std::abs(start);
  const double least = model.has_trivial_solution() ? kLeastBrokenShare * peak_ : 0;
  for (int sweeps = 0; sweeps < kMostSweeps && sweep(model) > 1 && peak_ > least;) ++sweeps;
}

bool FiniteVolumeGuess::are_operators_weak(const Model& model) const {
  for (std::size_t i = 0; model.scales().any() && i + 1 < cells_.size(); ++i) {
    const Cell& cell = cells_[i];
    if (model.operators({cell.x, cell.q, -flux(i) / (cell.x * cells_[i + 1].x)}).strengths().largest() >
        kWeakOperator)
      return false;
  }
  return true;
}

void FiniteVolumeGuess::lay_mesh(const Problem& problem, double amplitude, const Accuracy& accuracy,
                                 Field& field) {
  Accuracy coarse = accuracy;
  coarse.tolerance = std::max(accuracy.tolerance, kFirstMeshTolerance);
  double peak_flux = 0;
  for (std::size_t i = 0; i + 1 < cells_.size(); ++i) peak_flux = std::max(peak_flux, std::abs(flux(i)));
  extend({problem, amplitude, coarse, peak_flux, peak_flux * peak_, 0}, std::log(cells_.back().x),
         cells_.back().q, 0, far_field_);

  problem.source->knots(accuracy.tolerance, knots_);
  if (problem.source->has_edge() && accuracy.tolerance < kSplitFlankTolerance) {
    for (const double widths : {-kFlankKnot, kFlankKnot}) {
      const double t = std::log1p(widths * problem.source->shape().epsilon);
      if (t > knots_.front()) knots_.insert(std::ranges::upper_bound(knots_, t), t);
    }
  }
  const double radius = radius_of(*problem.source);
  const bool is_regular = !problem.source->is_peaked() && problem.source->is_monotone();
  plan_.start(std::log(is_regular ? kRegularCentre * radius : cells_.front().x), knots_);
  for (std::size_t i = 1; i + 1 < cells_.size(); ++i) {
    // The flux must be followed, and so must the rate at which it changes, as far as either is large enough
    // to matter.
    const double size = std::max(std::abs(flux(i)), std::abs(flux(i - 1))) + kTiny;
    const double of_flux = folds_between(flux(i), flux(i - 1));
    const double of_drive = folds_between(cells_[i].drive, cells_[i + 1].drive) *
                            eighth_root(std::abs(flux(i) - flux(i - 1)) / size);
    const double t = std::log(cells_[i + 1].x);
    const double folds = std::max(kLeastCellRate * (t - plan_.end()),
                                  std::max(of_flux, of_drive) * eighth_root(size / peak_flux));
    plan_.add(t, folds / coarse.folds_per_element(), i + 2 == cells_.size());
  }
  for (const FarFieldSegment& segment : far_field_) plan_.add(segment.free.t, 1);
  plan_.build(field.breaks);
}

void FiniteVolumeGuess::fill(Field& field) const {
  field.fit_unknowns();
  field.outer() = value_on(far_field_, field.breaks.back());
  std::size_t i = cells_.size() - 2;
  const auto value = [&](double t, double x) {
    if (t > far_field_.front().free.t) return value_on(far_field_, t);
    while (i > 0 && cells_[i].x > x) --i;
    return cells_[i].q - flux(i) * (x - cells_[i].x) / (x * cells_[i].x);
  };
  const double innermost = std::log(cells_.front().x);
  double outer = field.outer();
  for (int e = field.elements() - 1; e >= 0; --e) {
    std::array<double, kDegree> t{};
    for (int j = 0; j < kDegree; ++j) t[j] = std::max(innermost, field.log_radius(e, element().xi[j]));
    const std::array<double, kDegree> x = exponentials(t);
    for (int j = kDegree - 1; j >= 0; --j) field.increment(e, j) = value(t[j], x[j]) - outer;
    outer += field.increment(e, 0);
  }
}

bool FiniteVolumeGuess::guess(const Problem& problem, double amplitude, const Accuracy& accuracy,
                              Field& field) {
  lay_cells(problem, amplitude);
  relax(problem.model);
  if (!std::isnormal(peak_) || !(are_operators_weak(problem.model) || problem.model.has_trivial_solution()))
    return false;
  lay_mesh(problem, amplitude, accuracy, field);
  fill(field);
  field.amplitude() = amplitude;
  return true;
}

void FiniteVolumeGuess::trivial_field(const Problem& problem, double amplitude, const Accuracy& accuracy,
                                      Field& field) {
  lay_cells(problem, amplitude);
  problem.source->knots(accuracy.tolerance, knots_);
  plan_.start(std::log(cells_.front().x), knots_);
  for (const Cell& cell : cells_) plan_.add(std::log(cell.x), kElementsPerCell);
  plan_.build(field.breaks);
  field.unknowns.clear();
  field.fit_unknowns();
  field.amplitude() = amplitude;
}

}  // namespace screenmap
