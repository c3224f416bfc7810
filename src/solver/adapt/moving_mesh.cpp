#include "solver/adapt/moving_mesh.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// In ln x. An ordinary step moves a feature by less than this, so a wider one needs no help.
constexpr double kThinLayer = 0.03;
/// Beyond elements whose Péclet numbers add up to this, a shock is no longer felt: it fades as e^(−2 ΣPe).
constexpr double kShockPeclet = 15;
/// In ln x. A shock that is felt further than this is not thin against the field on its two sides.
constexpr double kWidestShock = 0.1;
/// In ln x. K-mouflage spreads a shock but leaves it a core, which must be fitted all the same if it is this
/// thin.
constexpr double kThinCore = 1e-3;
/// A layer is left to pass an anchor by ordinary steps once it is within this many widths of its middle
/// element. Its steps would otherwise shrink for ever.
constexpr double kLeastRoom = 5;
/// A layer whose middle element is very thin passes an anchor likewise from within this share of its whole
/// extent.
constexpr double kLeastShareOfExtent = 0.02;

/// In ln x, for the difference quotient ∂F/∂σ: about the square root of the rounding error.
constexpr double kTrialShift = 0x1p-24;

/// s is of order 1, so across twice that shift it changes by more than this only at a jump.
constexpr double kLeastJump = 1e-4;

double width_of(const Field& field, int e) { return field.breaks[e + 1] - field.breaks[e]; }

/// The extent of a shock in element `e`, if it is one and is thin.
std::optional<Layer> shock_at(const Discretisation& equations, const Field& field, int e) {
  const auto advection = [&](int j) {
    return equations.problem().model.operators(equations.nodes().at(e, j)).advection();
  };
  if (!(advection(0) >= 0 && advection(kDegree) < 0)) return std::nullopt;
  Layer shock{e, e, e + 1, true};
  double inside = 0;
  double outside = 0;
  const auto is_within = [&](int at_break) {
    return std::abs(field.breaks[at_break] - field.breaks[e]) < 0.5 * kWidestShock;
  };
  while (inside < kShockPeclet && shock.first > 2 && is_within(shock.first))
    inside += equations.peclet(--shock.first);
  while (outside < kShockPeclet && shock.last + 2 < field.elements() && is_within(shock.last))
    outside += equations.peclet(shock.last++);
  const bool is_thin = std::min(inside, outside) >= kShockPeclet &&
                       field.breaks[shock.last] - field.breaks[shock.first] < kWidestShock;
  return is_thin || width_of(field, e) < kThinCore ? std::optional(shock) : std::nullopt;
}

/// The shift in ln x of element `e` that best explains the change of q′ in it.
double fitted_shift(const Nodes& nodes, const Field& field, const Field& change, int e) {
  const Element& reference = element();
  double along = 0;
  double size = 0;
  for (int j = 0; j < kNodes; ++j) {
    const double bend = nodes.interpolate(&NodeBlock::q_xi, e, reference.derivative[j]);
    double slope_change = 0;
    for (int i = 0; i < kDegree; ++i) slope_change += reference.derivative[j][i] * change.increment(e, i);
    along += reference.weight[j] * bend * slope_change;
    size += reference.weight[j] * bend * bend;
  }
  return -0.5 * width_of(field, e) * along / size;
}

}  // namespace

void find_layers(const Discretisation& equations, const Field& field, std::vector<Layer>& layers) {
  layers.clear();
  if (equations.problem().source->is_monotone()) return;
  const Nodes& nodes = equations.nodes();
  for (int e = 1; e < field.elements(); ++e) {
    if (width_of(field, e) > kThinLayer || nodes.at(e, 0).p * nodes.at(e, kDegree).p > 0) continue;
    layers.push_back(shock_at(equations, field, e).value_or(Layer{e, e, e + 1, false}));
    e = layers.back().last - 1;
  }
}

void find_anchors(const Source& source, double tolerance, const Field& field, std::span<const Layer> layers,
                  std::vector<double>& anchors) {
  source.knots(tolerance, anchors);
  std::erase_if(anchors, [&](double knot) {
    const auto is_near = [&](const Layer& layer) {
      return std::abs(field.breaks[layer.middle] - knot) < (layer.is_shock ? kWidestShock : kThinLayer);
    };
    if (std::ranges::none_of(layers, is_near)) return false;
    const double inside = source.density(std::exp(knot - kTrialShift));
    const double outside = source.density(std::exp(knot + kTrialShift));
    return std::abs(inside - outside) < kLeastJump;
  });
}

void MovingMesh::shift_by_one(const Field& field, const Layer& layer, double inner, double outer) {
  const std::vector<double>& breaks = field.breaks;
  unit_shifts_.assign(breaks.size(), 0);
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    const double ramp = std::min((breaks[i] - inner) / (breaks[layer.middle] - inner),
                                 (outer - breaks[i]) / (outer - breaks[layer.middle + 1]));
    unit_shifts_[i] = std::clamp(ramp, 0.0, 1.0);
  }
}

void MovingMesh::respond(const Discretisation& equations, Jacobian& jacobian, const Field& field) {
  std::vector<double>& response = unit_change_.unknowns;
  response.resize(field.unknowns.size());
  rows_.resize(field.unknowns.size());
  displaced_equations_ = equations;
  displaced_equations_.residual(field.unknowns, response);
  displaced_ = field;
  for (std::size_t i = 1; i < unit_shifts_.size(); ++i) displaced_.breaks[i] += kTrialShift * unit_shifts_[i];
  displaced_equations_.move_mesh(displaced_);
  displaced_equations_.residual(field.unknowns, rows_);
  for (std::size_t i = 0; i < rows_.size(); ++i) response[i] = (response[i] - rows_[i]) / kTrialShift;
  jacobian.solve(response);
}

MeshMotion MovingMesh::extract(const Discretisation& equations, Jacobian& jacobian, const Field& field,
                               std::span<const Layer> layers, std::span<const double> anchors,
                               Field& change) {
  MeshMotion motion;
  for (const Layer& layer : layers) {
    const double from = field.breaks[layer.middle];
    const double to = field.breaks[layer.middle + 1];
    double inner = field.breaks[1];
    double outer = field.breaks.back();
    for (const double anchor : anchors) {
      if (anchor <= from) inner = std::max(inner, anchor);
      if (anchor > from) outer = std::min(outer, anchor);
    }
    const double width = to - from;
    const double rough_shift = fitted_shift(equations.nodes(), field, change, layer.middle);
    const double room = rough_shift > 0 ? outer - to : from - inner;
    const double least_room = std::max(
        kLeastRoom * width, kLeastShareOfExtent * (field.breaks[layer.last] - field.breaks[layer.first]));
    const bool is_worthwhile = room > least_room && (layer.is_shock || std::abs(rough_shift) > width);
    if (!(inner < from && to < outer && is_worthwhile)) continue;

    shift_by_one(field, layer, inner, outer);
    respond(equations, jacobian, field);
    const double shift = -rough_shift / fitted_shift(equations.nodes(), field, unit_change_, layer.middle);
    if (!std::isfinite(shift)) continue;
    motion.room = std::min(motion.room, room / std::abs(shift));
    motion.widths = std::max(motion.widths, std::abs(shift) / width);
    motion.shifts.resize(field.breaks.size());
    for (std::size_t i = 1; i < motion.shifts.size(); ++i) motion.shifts[i] += shift * unit_shifts_[i];
    for (std::size_t i = 0; i < change.unknowns.size(); ++i)
      change.unknowns[i] += shift * unit_change_.unknowns[i];
  }
  return motion;
}

}  // namespace screenmap
