#include "shells/shell_field.hpp"

#include <utility>

#include "shells/extremum.hpp"
#include "shells/gradient.hpp"

namespace screenmap {
namespace {

/// Where a wall holds the field, an iteration frees one cell. This many more are allowed than there are
/// cells.
constexpr std::size_t kSpareIterations = 60;
/// Far outside, the force counts against this share of the greatest Newtonian one.
constexpr double kFaintForce = 0.05;
/// A step goes at most this share of the way to where the potential ends.
constexpr double kShareToBoundary = 0.9;
/// The search for the greatest field of a restored symmetry starts from this, in units in which the cubic
/// term is as strong as ∇².
constexpr double kFaintBrokenField = 1e-4;
/// Enough for that search to cross the range of a double.
constexpr int kMostDoublings = 1000;

/// The coupling vanishes at the limit, as a symmetron's does, and the physical field stays on one side of it.
bool is_symmetric(const Model& model) {
  return model.strong_field().saturates && model.has_coupling() && !model.wall();
}

bool is_local(const Model& model) {
  return !model.has_potential() && !model.has_coupling() && model.scales().of_field() == 0;
}

/// Whether a field may stop being stable as a whole.
bool may_turn(const Model& model) {
  return model.scales().of_field() > 0 ||
         ((model.has_self_interaction() || model.has_coupling()) && !model.strong_field().is_confined);
}

/// All the arrays have room for whole vectors.
SCREENMAP_KERNEL void resolve_cells(const Wall& wall, std::size_t cells, const double* q,
                                    const double* source, const double* pull, const double* give,
                                    double* drive, double* curvature) {
  const double per_position = 1 / wall.position;
  for (std::size_t i = 0; i < cells; i += kLanes) {
    const Lanes field = lanes::load(q + i);
    const auto resolved = wall.resolve({field,
                                        1.0 - field * per_position,
                                        {lanes::load(source + i), lanes::all(1)},
                                        lanes::load(pull + i),
                                        lanes::load(give + i)});
    lanes::store(drive + i, resolved.drive);
    lanes::store(curvature + i, resolved.curvature);
  }
}

}  // namespace

ShellField::ShellField(const ShellMesh& mesh, double tolerance)
    : mesh_(mesh), size_(mesh.size()), tolerance_(tolerance) {
  for (std::vector<double>* each :
       {&inverse_step_, &p_, &previous_p_, &flux_, &force_, &flux_by_inner_, &flux_by_outer_, &lower_,
        &diagonal_, &upper_, &change_, &carried_, &scratch_})
    each->resize(size_);
  for (std::vector<double>* each : {&now_.q, &pull_, &drive_, &curvature_, &source_})
    each->resize(size_ + kLanes);
  give_.resize(size_ + kLanes, 1);
  kept_ = now_;
}

bool ShellField::solve(const ShellEpoch& epoch, const ShellDensity& density) {
  const std::span q = std::span(now_.q).first(size_);
  if (!epoch.model) {
    std::ranges::fill(q, 0);
    std::ranges::fill(force_, 0);
    now_.field_unit = 0;
    return true;
  }
  const Model& model = *epoch.model;
  lay_links(model, density);
  const double limit = model.strong_field().limit;
  const double old_limit = std::exchange(now_.limit, limit);
  const double old_unit = std::exchange(now_.field_unit, epoch.field_unit);
  is_converging_on_gradient_ = model.scales().any() || may_turn(model) || model.strong_field().ends_branch;
  if (is_local(model)) {
    if (!solve_each_shell(model, density)) return false;
    take_force(epoch, density);
    return true;
  }
  std::ranges::copy(density.local, source_.begin());
  if (is_symmetric(model)) {
    const bool is_warm = old_unit != 0 && std::isfinite(old_limit);
    const double ratio = (limit > 0 ? -1 : 1) * std::abs(old_unit / epoch.field_unit);
    for (double& each : q) each = is_warm ? limit + ratio * std::abs(each - old_limit) : 0;
    return solve_symmetric(epoch, density, is_warm);
  }
  // Near a wall it is the gap that changes slowly.
  if (const double ratio = limit / old_limit; model.wall() && std::isnormal(ratio)) {
    for (double& each : q) each *= ratio;
  }
  if (iterate(epoch, density)) return true;
  std::ranges::fill(q, 0);
  return iterate(epoch, density);
}

void ShellField::solve_linear(const ShellEpoch& epoch, const ShellDensity& density) {
  if (!epoch.model || epoch.model->has_trivial_solution())
    return static_cast<void>(std::ranges::fill(force_, 0));
  const double mass2 = epoch.model->mass2();
  if (mass2 == 0) {
    for (std::size_t i = 0; i < size_; ++i) force_[i] = epoch.force_unit * density.mean[i] / 3;
    return;
  }
  lay_links(*epoch.model, density);
  for (std::size_t i = 0; i < size_; ++i) {
    upper_[i] = density.radius[i] * density.radius[i] * inverse_step_[i];
    lower_[i] = i > 0 ? upper_[i - 1] : 0;
    diagonal_[i] = lower_[i] + upper_[i] + density.volume[i] * mass2;
    now_.q[i] = density.volume[i] * density.local[i];
  }
  if (!eliminate(now_.q)) throw ShellFailure(Status::failed, "the linear field has no solution");
  for (std::size_t i = 0; i < size_; ++i)
    force_[i] = epoch.force_unit * (now_.q[i] - now_.q[i + 1]) * inverse_step_[i] / density.radius[i];
}

/// Beyond the last shell the field falls as e^(−mx)/x.
void ShellField::lay_links(const Model& model, const ShellDensity& density) {
  const std::vector<double>& r = density.radius;
  for (std::size_t i = 0; i + 1 < size_; ++i) inverse_step_[i] = 2 / (r[i + 1] - (i > 0 ? r[i - 1] : 0));
  inverse_step_.back() = 1 / ((r.back() - r[size_ - 2]) / 2 + r.back() / (1 + model.mass() * r.back()));
}

void ShellField::take_gradients() {
  p_.swap(previous_p_);
  for (std::size_t i = 0; i < size_; ++i) p_[i] = (now_.q[i + 1] - now_.q[i]) * inverse_step_[i];
}

bool ShellField::solve_each_shell(const Model& model, const ShellDensity& density) {
  for (std::size_t i = size_; i-- > 0;) {
    const double r = density.radius[i];
    const std::optional<double> p = gradient_of_flux(model, {r, 0, p_[i]}, -density.mean[i] * r / 3);
    if (!p) return false;
    p_[i] = *p;
    now_.q[i] = now_.q[i + 1] - *p / inverse_step_[i];
  }
  return true;
}

/// Such a theory has one stable field, which is the furthest from the limit. Newton's method finds it from
/// any start at which the Jacobian is positive definite, as it is beyond the minimum of every cell.
bool ShellField::solve_symmetric(const ShellEpoch& epoch, const ShellDensity& density, bool is_warm) {
  const Model& model = *epoch.model;
  const std::span q = std::span(now_.q).first(size_);
  const double limit = now_.limit;
  const double away = limit > 0 ? -1 : 1;
  const auto [emptiest, densest] = std::ranges::minmax(density.local);
  const auto is_held = [&, low = emptiest, high = densest](double distance) {
    const double field = limit + away * distance;
    return away * model.drive(field, low) >= 0 && away * model.drive(field, high) >= 0;
  };
  const double slope = model.coupling(0).first;
  if (model.has_trivial_solution() && model.mass2() >= std::max(slope * emptiest, slope * densest)) {
    std::ranges::fill(q, 0);
    std::ranges::fill(p_, 0);
    std::ranges::fill(force_, 0);
    return true;
  }
  double distance = limit != 0 ? std::abs(limit) : kFaintBrokenField;
  for (int doublings = 0; !is_held(distance); distance *= 2) {
    if (++doublings == kMostDoublings) return false;
  }
  const double furthest = limit + away * distance;
  const auto [least, greatest] = std::minmax(limit, furthest);
  if (is_warm && iterate(epoch, density, least, greatest)) return true;
  std::ranges::fill(q, furthest);
  return iterate(epoch, density, least, greatest);
}

bool ShellField::iterate(const ShellEpoch& epoch, const ShellDensity& density, double least,
                         double greatest) {
  const Model& model = *epoch.model;
  std::vector<double>& q = now_.q;
  if (model.is_bounded() && !model.wall()) {
    // The domain of the potential may have shrunk since the time before.
    if (std::ranges::any_of(
            q, [&](double each) { return model.distance_to_boundary(0, each) <= 1 && each != 0; }))
      return false;
  }
  take_gradients();
  take_force(epoch, density);
  for (std::size_t iteration = 0; iteration < size_ + kSpareIterations; ++iteration) {
    if (!linearise_flux(model, density, iteration == 0)) return false;
    linearise_cells(model, density);
    if (!eliminate(change_)) return false;
    double share = 1;
    for (std::size_t i = 0; model.is_bounded() && !model.wall() && i < size_; ++i)
      share = std::min(share, kShareToBoundary * model.distance_to_boundary(q[i], change_[i]));
    for (std::size_t i = 0; i < size_; ++i) q[i] = std::clamp(q[i] + share * change_[i], least, greatest);
    for (std::size_t i = 0; model.scales().any() && i < size_; ++i)
      flux_[i] +=
          share * (flux_by_inner_[i] * change_[i] + (i + 1 < size_ ? flux_by_outer_[i] * change_[i + 1] : 0));
    take_gradients();
    const double change = take_force(epoch, density);
    if (!std::isfinite(change)) return false;
    if (!model.is_nonlinear() || (change <= 1 && share == 1)) return true;
  }
  return false;
}

/// A flux that is convex in p is linearised about the p that its last estimate calls for, and a concave one
/// about the p of the iterate. Either is the smaller of the two, and neither then overshoots far.
bool ShellField::linearise_flux(const Model& model, const ShellDensity& density, bool is_first) {
  const bool is_linear = !model.scales().any();
  for (std::size_t i = 0; i < size_; ++i) {
    const double r = density.radius[i];
    if (is_linear) {
      flux_[i] = r * r * p_[i];
      flux_by_outer_[i] = r * r * inverse_step_[i];
      flux_by_inner_[i] = -flux_by_outer_[i];
      continue;
    }
    Sample at{r, (now_.q[i] + now_.q[i + 1]) / 2, p_[i]};
    if (!is_first) {
      const double called_for = gradient_of_flux(model, at, flux_[i] / (r * r)).value_or(at.p);
      at.p = called_for * at.p <= 0 ? 0 : std::abs(called_for) < std::abs(at.p) ? called_for : at.p;
    }
    const Operators operators = model.operators(at);
    const double z = operators.z_radial();
    if (!(z > 0) || std::abs(at.p) >= model.pole()) return false;
    flux_[i] = r * r * (at.p * operators.conductance() + z * (p_[i] - at.p));
    const double by_field = r * r * operators.conductance_by_q() * at.p / 2;
    flux_by_outer_[i] = by_field + r * r * z * inverse_step_[i];
    flux_by_inner_[i] = by_field - r * r * z * inverse_step_[i];
  }
  return true;
}

void ShellField::linearise_cells(const Model& model, const ShellDensity& density) {
  const double of_gradient = model.quadratic_operators(0.0, 0.0, 1.0).gradient_source();
  for (std::size_t i = 0; i < size_; ++i) {
    lower_[i] = i > 0 ? -flux_by_inner_[i - 1] : 0;
    upper_[i] = flux_by_outer_[i];
    diagonal_[i] = (i > 0 ? flux_by_outer_[i - 1] : 0) - flux_by_inner_[i];
    change_[i] = flux_[i] - (i > 0 ? flux_[i - 1] : 0);
  }
  for (std::size_t i = 0; of_gradient != 0 && i < size_; ++i) {
    // The half of the cell that lies next to each shell has that shell's p.
    const double weight = of_gradient * density.volume[i];
    const double inner = i > 0 ? p_[i - 1] : 0;
    const double by_inner = i > 0 ? weight * inner * inverse_step_[i - 1] : 0;
    const double by_outer = weight * p_[i] * inverse_step_[i];
    change_[i] -= weight * (inner * inner + p_[i] * p_[i]) / 2;
    lower_[i] += by_inner;
    upper_[i] -= by_outer;
    diagonal_[i] += by_inner - by_outer;
  }
  if (const std::optional<Wall>& wall = model.wall()) {
    for (std::size_t i = 0; i < size_; ++i) {
      const double per_volume = 1 / density.volume[i];
      pull_[i] = change_[i] * per_volume;
      give_[i] = std::abs(diagonal_[i]) * per_volume;
    }
    resolve_cells(*wall, size_, now_.q.data(), source_.data(), pull_.data(), give_.data(), drive_.data(),
                  curvature_.data());
  } else {
    for (std::size_t i = 0; i < size_; ++i) {
      const Jet<double> drive = model.potential_slope(now_.q[i]) - source_[i] * model.coupling(now_.q[i]);
      drive_[i] = drive.value;
      curvature_[i] = drive.first;
    }
  }
  for (std::size_t i = 0; i < size_; ++i) {
    change_[i] -= density.volume[i] * drive_[i];
    diagonal_[i] += density.volume[i] * curvature_[i];
  }
}

/// The matrix has `diagonal_`, and minus `lower_` and `upper_` beside it. Its pivots are all positive if and
/// only if its lowest mode is stable.
bool ShellField::eliminate(std::vector<double>& values) {
  double carried = 0;
  double value = 0;
  for (std::size_t i = 0; i < size_; ++i) {
    const double pivot = diagonal_[i] - lower_[i] * carried;
    if (!(pivot > 0)) return false;
    const double inverse = 1 / pivot;
    carried_[i] = carried = upper_[i] * inverse;
    values[i] = value = (values[i] + lower_[i] * value) * inverse;
  }
  for (std::size_t i = size_ - 1; i-- > 0;) values[i] = value = values[i] + carried_[i] * value;
  return true;
}

/// Where a branch may end, that depends on p however weak the force is.
double ShellField::take_force(const ShellEpoch& epoch, const ShellDensity& density) {
  const Model& model = *epoch.model;
  const double faint =
      kFaintForce * std::min(1.0, std::max(std::abs(density.mean[0]), std::abs(density.mean[mesh_.marked]))) +
      kTiny;
  double change = 0;
  double sum = 0;
  for (std::size_t i = 0; i < size_; ++i) {
    const double coupling = model.has_coupling() ? model.coupling((now_.q[i] + now_.q[i + 1]) / 2).value : 1;
    const double force = -epoch.force_unit * coupling * p_[i] / density.radius[i];
    change =
        std::max(change, std::abs(force - force_[i]) / (std::abs(density.mean[i]) + std::abs(force) + faint));
    sum += force_[i] = force;
  }
  if (is_converging_on_gradient_) {
    double greatest = kTiny;
    double moved = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      greatest = std::max(greatest, std::abs(p_[i]) / density.radius[i]);
      moved = std::max(moved, std::abs(p_[i] - previous_p_[i]) / density.radius[i]);
    }
    change = std::max(change, moved / greatest);
  }
  return std::isfinite(sum) ? change / tolerance_ : kNaN;
}

Margin ShellField::margin(const ShellEpoch& epoch, const ShellDensity& density) {
  if (!epoch.model) return {};
  const Model& model = *epoch.model;
  Margin least = may_turn(model) && !is_local(model) ? turning_margin(model, density) : Margin{};
  const auto watch = [&](const std::vector<double>& labels, BranchEnd end, const auto& margin_at) {
    for (std::size_t i = 0; i < size_; ++i) scratch_[i] = std::min(1.0, margin_at(i));
    const auto [x, value] = least_of(labels, scratch_);
    if (value < least.value) least = {value, x, end};
  };
  // Z_r may dip sharply without vanishing, and a parabola through the shells would then pass zero.
  if (model.adverse_scales(1).any() || model.adverse_scales(-1).any()) {
    // Z_r falls as the root of the time that is left.
    watch(mesh_.x, BranchEnd::fold, [&](std::size_t i) {
      const double z = model.operators({density.radius[i], (now_.q[i] + now_.q[i + 1]) / 2, p_[i]}).margin();
      return z * std::abs(z);
    });
  }
  const StrongField& strong = model.strong_field();
  const auto watch_field = [&](double edge) {
    if (std::isfinite(edge) && edge != 0)
      watch(mesh_.middles, BranchEnd::domain_edge, [&](std::size_t i) { return 1 - now_.q[i] / edge; });
  };
  if (strong.ends_branch) watch_field(strong.limit);
  if (strong.known_ends_at_edge[0]) watch_field(strong.known.low);
  if (strong.known_ends_at_edge[1]) watch_field(strong.known.high);
  const auto [steepest, ends_at_edge] = model.known_gradients();
  if (ends_at_edge)
    watch(mesh_.x, BranchEnd::domain_edge,
          [&, edge = steepest](std::size_t i) { return 1 - std::abs(p_[i]) / edge; });

  const auto [lowest, highest] = std::ranges::minmax(now_.q);
  const bool is_beyond_table =
      lowest < strong.known.low || highest > strong.known.high ||
      std::ranges::any_of(p_, [edge = steepest](double p) { return std::abs(p) > edge; });
  if (is_beyond_table && least.value > 0)
    throw ShellFailure(Status::out_of_range, "the field has left the table of its formulas");
  return least;
}

/// At a turning point the answer of the field to more matter has no bound. It is compared with that of a
/// field whose mass has not fallen, and which does not feed on its own gradient.
Margin ShellField::turning_margin(const Model& model, const ShellDensity& density) {
  if (std::ranges::all_of(force_, [](double force) { return force == 0; })) return {};
  const auto peak_of_answer = [&]() -> Extremum {
    for (std::size_t i = 0; i < size_; ++i) scratch_[i] = -density.volume[i] * std::abs(density.local[i]);
    if (!eliminate(scratch_)) return {kNaN, -kInfinity};
    const auto peak = std::ranges::min_element(scratch_);
    return {least_of(mesh_.middles, scratch_).x, *peak};
  };
  if (!linearise_flux(model, density, true)) return {0, kNaN, BranchEnd::fold};
  linearise_cells(model, density);
  const Extremum own = peak_of_answer();
  for (std::size_t i = 0; i < size_; ++i) {
    upper_[i] = (flux_by_outer_[i] - flux_by_inner_[i]) / 2;
    lower_[i] = i > 0 ? upper_[i - 1] : 0;
    diagonal_[i] = lower_[i] + upper_[i] + density.volume[i] * std::max(curvature_[i], model.mass2());
  }
  const double ratio = peak_of_answer().value / own.value;
  return ratio < 1 ? Margin{ratio * ratio, own.x, BranchEnd::turning_point} : Margin{};
}

double ShellField::truncation(const ShellEpoch& epoch, const ShellDensity& density) const {
  if (!epoch.truncated) return 0;
  FieldSize size;
  for (std::size_t i = 0; i < size_; ++i) {
    const double gradient = std::abs(epoch.field_unit * p_[i]) / epoch.eta;
    size.field = std::max(size.field, std::abs(epoch.ambient_field + epoch.field_unit * now_.q[i]));
    size.gradient = std::max(size.gradient, gradient);
    size.curvature = std::max(size.curvature, gradient / (density.radius[i] * epoch.eta));
  }
  return epoch.truncated->truncation(size);
}

}  // namespace screenmap
