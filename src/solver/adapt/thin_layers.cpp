#include "solver/adapt/thin_layers.hpp"

#include "solver/adapt/wall_foot.hpp"
#include "solver/asymptotics/far_field.hpp"
#include "solver/model/inverse.hpp"
#include "solver/model/plane_layer.hpp"

namespace screenmap {
namespace {

using Flux = ThinLayer::Flux;

/// The share of the tolerance that the curvature of a layer may take.
constexpr double kShareForPlane = 0.3;
/// A mesh resolves a layer down to this width in ln x, which leaves its nodes some digits of x.
constexpr double kThinnestResolved = 1e-10;
/// Inside a table, the element that stands for a jump spoils a layer that is thinner than this.
constexpr double kThinnestBesideJump = 1e-7;
/// An edge takes its density from ln x, which near x = 1 has more digits than x.
constexpr double kThinnestInEdge = 1e-14;
/// Where no mesh can do better, a plane is taken at any tolerance from this thinness on.
constexpr double kThinnessOfLost = 1e6;
/// A layer wider than this in ln x is no narrower than the elements of any mesh.
constexpr double kWidestLayer = 0.1;
/// A layer has died away within so many of its widths.
constexpr double kWidthsOfLayer = 30;
/// Under this gap, the rounding of q is more than 1e-8 of the distance from the limit.
constexpr double kLeastResolvedGap = 1e-8;
/// Over this gap at its surface, a body has no layer that a mesh could miss.
constexpr double kUnscreenedGap = 1e-2;
/// The rounding of a symmetron's V′, over the size of its terms.
constexpr double kRoundingOfCubic = 1e-16;
/// A host is solved only to the tolerance, so so many tolerances of asymmetry are noise.
constexpr double kNoisyAsymmetry = 10;
/// A layer does not depend on the density that stands for a slope, if it is the same for this many times more
/// and less.
constexpr double kTrialDensities = 10;

/// ½q′² − V just outside the source. It vanishes far away, and falls outward at the rate 2q′²/x.
double outer_energy(const Discretisation& equations) {
  const Nodes& nodes = equations.nodes();
  const auto& [model, source] = equations.problem();
  const Sample end = nodes.outermost();
  const FarField tail = FarField::weak(model, 0, end.x, end.q);
  double energy = 0.5 * end.q * end.q * tail.power * (tail.power + 2 * tail.mass * end.x) / (end.x * end.x);
  for (int e = nodes.elements() - 1; e > 0 && source->is_past_core(nodes.at(e, 0).x); --e) {
    for (int j = 0; j < kNodes; ++j) {
      const Sample at = nodes.at(e, j);
      energy += 2 * at.p * at.p / at.x * element().weight[j] * nodes.get(&NodeBlock::dx, e, j);
    }
  }
  return energy;
}

class LayerSearch {
 public:
  LayerSearch(const Discretisation& equations, const Accuracy& accuracy, std::vector<ThinLayer>& layers)
      : equations_(equations), accuracy_(accuracy), layers_(layers) {}

  void run() {
    for (std::size_t row = 1; row < x_.size(); ++row) {
      if (x_[row] == x_[row - 1]) add_jump(row - 1, s_[row]);
    }
    if (!x_.empty()) s_.back() == 0 ? add_foot() : add_jump(x_.size() - 1, 0);
    const double critical = critical_density(model_, kNoisyAsymmetry * accuracy_.tolerance);
    if (std::isnan(critical)) return;
    for (const auto& [x, slope, length, clearance] : source_.crossings(critical / amplitude_)) {
      const auto [gradient, width] = layer_at_critical_density(model_, amplitude_ * slope);
      // A wider one is part of the layer at the row beside it.
      if (width > clearance) continue;
      // The terms of V′ cancel there to the cube of the gap, so a mesh may do worse than the plane.
      const double rounding =
          kRoundingOfCubic * std::pow(std::abs(model_.strong_field().limit) / (gradient * width), 3);
      add(x, width, gradient,
          width < length * std::max(1 / thinness_, rounding) && width * kWidthsOfLayer < clearance);
    }
  }

 private:
  void add(double x, double width, double gradient, bool is_plane, std::optional<Sample> on_row = {}) {
    if (!(width < kWidestLayer * x && std::isfinite(gradient))) return;
    const Flux otherwise = width > (source_.has_edge() ? kThinnestInEdge : kThinnestResolved) * x
                               ? Flux::resolvable
                               : Flux::unknown;
    layers_.push_back(
        {std::log(x), width / x, x * x * std::abs(gradient), is_plane ? Flux::exact : otherwise, on_row});
  }

  /// The distance from row `from` toward row `to` over which the source is level against a `step`.
  [[nodiscard]] double level_length(std::size_t from, std::size_t to, double step) const {
    if (to >= x_.size()) return x_[from];
    const double distance = std::abs(x_[to] - x_[from]);
    return std::min(
        {x_[from], distance * std::abs(step / (s_[to] - s_[from])), distance * thinness_ / kWidthsOfLayer});
  }

  /// From the density of `row` to `beyond`.
  void add_jump(std::size_t row, double beyond) {
    const bool is_last = row + 1 == x_.size();
    const double x = x_[row];
    const double step = s_[row] - beyond;
    const JumpLayer layer =
        layer_at_jump(model_, well_at(model_, amplitude_ * s_[row]), well_at(model_, amplitude_ * beyond),
                      is_last ? outer_energy(equations_) : 0);
    const bool is_lost = std::max(layer.inner_width, is_last ? 0 : layer.outer_width) <
                         (is_last ? kThinnestResolved : kThinnestBesideJump) * x;
    const double thinness = is_lost ? std::min(thinness_, kThinnessOfLost) : thinness_;
    const bool is_plane = layer.inner_width * thinness < level_length(row, row - 1, step) &&
                          (is_last || layer.outer_width * thinness < level_length(row + 1, row + 2, step));
    // A side that is light and smooth gives the flux to any mesh that resolves it, however thin the other
    // side is.
    const auto [thinner, wider] = std::minmax(layer.inner_width, layer.outer_width);
    add(x, is_plane ? thinner : std::max(thinner, std::min(wider, 2 * kThinnestResolved * x)), layer.p,
        is_plane, Sample{x, layer.q, layer.p});
  }

  [[nodiscard]] double gap_at_last_row() const {
    const Nodes& nodes = equations_.nodes();
    int e = 0;
    while (e + 1 < nodes.elements() && !source_.is_past_core(nodes.at(e, kDegree).x)) ++e;
    return model_.gap(nodes.at(e, kDegree).q);
  }

  /// Where a table falls to nothing, the field follows it as far as the depth that is its own Compton length.
  void add_foot() {
    if (x_.size() < 2 || !model_.is_nonlinear() || s_[s_.size() - 2] == 0) return;
    const double x = x_.back();
    const double spacing = x - x_[x_.size() - 2];
    const double slope = amplitude_ * s_[s_.size() - 2] / spacing;
    const Well empty = well_at(model_, 0);
    // The depth at which the source doubles the mass.
    const double linear =
        std::pow(model_.mass2(), 2) /
        std::abs(slope * (2 * model_.anharmonicity() - model_.coupling(0).first * model_.mass2()));
    if (linear * model_.mass() > 1)
      return add(x, 1 / model_.mass(), slope / model_.mass2(),
                 std::min(linear, x) * model_.mass() >
                     (model_.mass() * x * kThinnestResolved > 1 ? kThinnessOfLost : thinness_),
                 Sample{x, 0.5 * slope / (model_.mass2() * model_.mass()), -0.5 * slope / model_.mass2()});

    const auto layer_at = [&](double depth) {
      return layer_at_jump(model_, well_at(model_, slope * depth), empty, energy_);
    };
    energy_ = outer_energy(equations_);
    const double depth = invert_rising([&](double at) { return at / layer_at(at).inner_width; }, 1, spacing);
    const JumpLayer layer = layer_at(depth);
    const double spread =
        std::abs(layer_at(kTrialDensities * depth).p / layer_at(depth / kTrialDensities).p - 1);
    const std::size_t before = layers_.size();
    add(x, depth, layer.p, spread < accuracy_.tolerance && depth * thinness_ < x,
        Sample{x, layer.q, layer.p});
    if (layers_.size() > before && layers_.back().kind == Flux::resolvable &&
        std::abs(model_.gap(layer.q)) < kLeastResolvedGap)
      layers_.back().kind = Flux::unknown;
    // That estimate took the body to be screened. If it is not, there is no layer.
    if (layers_.size() > before && layers_.back().kind == Flux::unknown && model_.wall() &&
        model_.mass() * x < 1 && gap_at_last_row() > kUnscreenedGap)
      layers_.pop_back();
  }

  const Discretisation& equations_;
  const Accuracy& accuracy_;
  std::vector<ThinLayer>& layers_;
  const Model& model_ = equations_.problem().model;
  const Source& source_ = *equations_.problem().source;
  std::span<const double> x_ = source_.rows();
  std::span<const double> s_ = source_.row_densities();
  double amplitude_ = equations_.amplitude();
  double thinness_ = thinness_of_plane(accuracy_);
  double energy_ = 0;
};

}  // namespace

double thinness_of_plane(const Accuracy& accuracy) {
  return std::min(1 / (kShareForPlane * accuracy.tolerance), 0.1 / kThinnestResolved);
}

ThinLayer settle_foot(const Discretisation& equations, const ThinLayer& layer) {
  const auto& [model, source] = equations.problem();
  const std::span<const double> x = source->rows();
  const std::span<const double> s = source->row_densities();
  if (layer.kind != Flux::unknown || !model.wall() || x.size() < 2 || s.back() != 0 ||
      layer.t != std::log(x.back()))
    return layer;
  const double spacing = x.back() - x[x.size() - 2];
  const std::optional<FootLayer> foot = layer_at_foot(
      *model.wall(), equations.amplitude() * s[s.size() - 2] / spacing, outer_energy(equations));
  if (!foot || foot->depth > std::min(spacing, x.back() / kThinnessOfLost)) return layer;
  return {layer.t, layer.width, x.back() * x.back() * foot->steepest, Flux::exact,
          Sample{x.back(), foot->q, foot->p}};
}

void find_thin_layers(const Discretisation& equations, const Accuracy& accuracy,
                      std::vector<ThinLayer>& layers) {
  layers.clear();
  LayerSearch(equations, accuracy, layers).run();
}

}  // namespace screenmap
