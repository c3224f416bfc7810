#include "solver/continuation/relaxation.hpp"

#include "solver/continuation/branch_solver.hpp"
#include "solver/model/tabulated_potential.hpp"

namespace screenmap {
namespace {

/// A step changes the field by at most this share of its peak, or of the field at which it is nonlinear, so
/// that it does not jump a barrier.
constexpr double kRelaxedShare = 0.15;
/// And it covers at most this share of the way to a limit, at which a symmetron would be trapped.
constexpr double kShareOfWayToLimit = 0.8;
/// The field has settled once no step is over this share of its peak. Newton's method then converges fast.
constexpr double kSettledField = 1e-7;
/// A front crosses about one node in ten steps, and a field that runs away grows by 30 decades in 500.
constexpr int kMostRelaxations = 6000;
/// Cells put a turning point within this factor of its place in λ.
constexpr double kTurnOfCells = 1.03;
/// A field runs away where −V′/q is over this share of the m² that held it. Where V′ is bounded, as an
/// axion's is, that falls to nothing.
constexpr double kSteepFall = 0.1;
/// Cells go on for so many Compton lengths beyond the mesh, each this share of one or of its radius, unless
/// that length is under the next share of the radius, and so lost in rounding.
constexpr double kRangesBeyondMesh = 15;
constexpr double kOuterCell = 0.3;
constexpr double kLeastRange = 1e-12;
/// No source holds a bubble of a deeper well whose wall is so many Compton lengths beyond the mesh. It grows
/// for ever.
constexpr double kRangesToEscape = 8;
/// Each further try relaxes on the mesh that the one before has refined.
constexpr int kMostRelaxedMeshes = 4;

}  // namespace

void FieldRelaxation::lay_cells(const Problem& problem, double amplitude, const Field& field) {
  cells_.clear();
  for (int e = 0; e < field.elements(); ++e) {
    for (int j = 1; j < kNodes; ++j) {
      const double x = std::exp(field.log_radius(e, element().xi[j]));
      cells_.push_back({.x = x, .density = amplitude * problem.source->density(x)});
    }
  }
  const double range = 1 / problem.model.mass();
  const double end = cells_.back().x + kRangesBeyondMesh * range;
  escape_ = cells_.back().x + kRangesToEscape * range;
  for (double x = cells_.back().x; x < end && std::isfinite(end) && range > kLeastRange * x;) {
    x += kOuterCell * std::min(x, range);
    cells_.push_back({.x = x, .density = amplitude * problem.source->density(x)});
  }
  for (std::size_t i = 0; i < cells_.size(); ++i) {
    Cell& cell = cells_[i];
    const bool is_last = i + 1 == cells_.size();
    const double inner = i > 0 ? 0.5 * (cells_[i - 1].x + cell.x) : 0;
    const double next = is_last ? cell.x : cells_[i + 1].x;
    const double outer = 0.5 * (cell.x + next);
    cell.volume = (outer - inner) * (outer * outer + outer * inner + inner * inner) / 3;
    cell.link = is_last
                    ? cell.x * (1 + problem.model.mass() * cell.x)
                    : cell.x * next / std::max(next - cell.x, std::numeric_limits<double>::epsilon() * next);
  }
}

bool FieldRelaxation::find_step(bool drops_negative) {
  // What the cells inside add to the diagonal is kept apart from the links, which would cancel.
  double uptake = 0;
  double inflow = 0;
  for (Cell& cell : cells_) {
    uptake += drops_negative ? std::max(0.0, cell.stiffness) : cell.stiffness;
    cell.pivot = uptake + cell.link;
    if (!(cell.pivot > 0)) return false;
    cell.change = (cell.push + inflow) / cell.pivot;
    inflow = cell.link * cell.change;
    uptake *= cell.link / cell.pivot;
  }
  for (std::size_t i = cells_.size() - 1; i-- > 0;)
    cells_[i].change += cells_[i].link / cells_[i].pivot * cells_[i + 1].change;
  return true;
}

void FieldRelaxation::fill(Field& field) const {
  field.outer() = cells_[field.elements() * kDegree - 1].q;
  for (int e = 0; e < field.elements(); ++e) {
    const auto q = [&](int j) { return cells_[std::max(0, e * kDegree + j - 1)].q; };
    for (int j = 0; j < kDegree; ++j) field.increment(e, j) = q(j) - q(kDegree);
  }
}

FieldRelaxation::Outcome FieldRelaxation::relax(const Problem& problem, double amplitude, Field& field) {
  const Model& model = problem.model;
  const StrongField& strong = model.strong_field();
  lay_cells(problem, amplitude, field);
  field.amplitude() = amplitude;
  const double scale = std::min({model.self_interaction_onset(1 + model.mass2()),
                                 std::abs(strong.limit) > 0 ? std::abs(strong.limit) : kInfinity,
                                 model.has_trivial_solution() ? kShareOfWayToLimit * strong.table->end_of(1)
                                                              : model.coupling_onset(1)});
  const bool has_limit = std::isfinite(strong.limit) && !strong.ends_branch;
  // A field that is zero would stay so, however unstable.
  for (Cell& cell : cells_)
    cell.q = model.has_trivial_solution() && cell.density * model.coupling(scale).value > 0 ? scale : 0;
  const double away = strong.limit > 0 ? -1 : 1;

  bool has_jumped = false;
  for (int steps = 0; steps < kMostRelaxations; ++steps) {
    double peak = 0;
    double inflow = 0;
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      Cell& cell = cells_[i];
      const Jet<double> drive = model.potential_slope(cell.q) - cell.density * model.coupling(cell.q);
      const double outflow = cell.link * (cell.q - (i + 1 < cells_.size() ? cells_[i + 1].q : 0));
      cell.push = std::exchange(inflow, outflow) - outflow - cell.volume * drive.value;
      cell.stiffness = cell.volume * drive.first;
      peak = std::max(peak, std::abs(cell.q));
      if (cell.x > escape_ && cell.stiffness < 0) return Outcome::ran_away;
      if (strong.known.contains(cell.q)) continue;
      const double fall = -model.potential_slope(cell.q).value / cell.q;
      const bool is_edge = strong.known_ends_at_edge[cell.q > 0 ? 1 : 0];
      return is_edge || fall > kSteepFall * model.mass2() ? Outcome::ran_away : Outcome::left_table;
    }
    const bool is_stable = find_step(false);
    if (!is_stable && !find_step(true)) return Outcome::restless;
    has_jumped = has_jumped || !is_stable;
    const double longest = kRelaxedShare * (peak + scale);
    double greatest = 0;
    for (Cell& cell : cells_) {
      double change = std::clamp(cell.change, -longest, longest);
      if (has_limit)
        change = away * std::max(away * change, kShareOfWayToLimit * away * (strong.limit - cell.q));
      cell.q += change;
      greatest = std::max(greatest, std::abs(change));
    }
    if (is_stable && greatest <= kSettledField * peak) {
      fill(field);
      return has_jumped ? Outcome::jumped : Outcome::settled;
    }
  }
  return Outcome::restless;
}

bool BranchSolver::solve_relaxed(const Problem& problem, double amplitude, double relaxed_at,
                                 const Accuracy& accuracy) {
  using enum FieldRelaxation::Outcome;
  for (int mesh = 0; mesh < kMostRelaxedMeshes; ++mesh) {
    solver_.trace()(Trace::Level::search, "solving at lambda {:.9g} from a relaxed field", amplitude);
    solver_.work().renew();
    field_.amplitude() = amplitude;
    Tangent tangent;
    if (solver_.solve(problem, accuracy, AdaptiveSolver::Guess::crude, field_) &&
        solver_.tangent(field_, accuracy, tangent))
      return true;
    if (const auto outcome = relaxation_.relax(problem, relaxed_at, field_);
        outcome != settled && outcome != jumped)
      break;
  }
  return false;
}

/// The physical field is the one that follows the source as it is raised, and at a turning point relaxes to
/// the next stable solution. Relaxation at the full source finds the same field, wherever its cells can tell
/// on which side of a turning point the source lies. Continuation decides the rest.
ContinuationResult BranchSolver::search_with_relaxation(const Problem& problem, double amplitude,
                                                        const Accuracy& accuracy) {
  using enum FieldRelaxation::Outcome;
  const Model& model = problem.model;
  const auto relax = [&](double at) {
    finite_volume_guess_.trivial_field(problem, at, accuracy, field_);
    return relaxation_.relax(problem, at, field_);
  };
  const bool is_confined = model.strong_field().is_confined;
  if (!is_confined && !model.scales().any() && problem.source->is_monotone() &&
      !model.has_trivial_solution()) {
    const FieldRelaxation::Outcome weaker = relax(amplitude / kTurnOfCells);
    const bool is_clear =
        (weaker == jumped || (weaker == settled && relax(amplitude * kTurnOfCells) == settled)) &&
        relax(amplitude) == weaker;
    if (is_clear && solve_relaxed(problem, amplitude, amplitude, accuracy)) return {.status = Status::solved};
  }

  ContinuationResult result = follow_branch(problem, amplitude, accuracy);
  const bool has_turned = result.status == Status::no_solution && result.end == BranchEnd::turning_point;
  if (!has_turned && result.status != Status::failed) return result;
  // With nothing to say where the branch has gone, only a field that has one well to go to can be trusted.
  if (!has_turned && !is_confined && model.scales().any()) return result;
  const double beyond = has_turned ? std::max(amplitude, result.end_amplitude * kTurnOfCells) : amplitude;
  const FieldRelaxation::Outcome outcome = relax(beyond);
  if (outcome == ran_away) return result;
  if (outcome == left_table) return {.status = Status::out_of_range};
  if (outcome == restless || !solve_relaxed(problem, amplitude, beyond, accuracy)) return {};
  return {.status = Status::solved};
}

}  // namespace screenmap
