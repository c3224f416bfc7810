#include "screenmap/solver/continuation/moving_mesh.hpp"

#include <algorithm>

namespace screenmap {
namespace {

/// In ln x.
constexpr double kThinLayer = 0.03;

/// A layer is felt as far as this many widths of its middle element.
constexpr double kLayerReach = 200;

/// The shift in ln x of element `e` that best explains the change of q′ in it.
double shift_of(const Nodes& nodes, const Nodes& changed, int e, double width) {
  const Element& reference = element();
  double along = 0;
  double size = 0;
  for (int j = 0; j < kNodes; ++j) {
    const double bend = nodes.interpolate(&NodeBlock::q_xi, e, reference.derivative[j]);
    along += reference.weight[j] * bend * changed.get(&NodeBlock::q_xi, e, j);
    size += reference.weight[j] * bend * bend;
  }
  return -0.5 * width * along / size;
}

/// Within a layer, what is left of a change once its shift is taken out is mostly the error of the mesh.
/// The layer is made to grow as its two sides do instead.
void smooth_over(int layer, const Field& field, Field& change) {
  const std::vector<double>& breaks = field.breaks;
  const double reach = kLayerReach * (breaks[layer + 1] - breaks[layer]);
  if (reach > kThinLayer) return;
  int first = layer;
  int last = layer;
  while (first > 1 && breaks[layer] - breaks[first] < reach) --first;
  while (last + 1 < field.elements() && breaks[last] - breaks[layer + 1] < reach) ++last;
  const double inner = change.increment(first, 0) / field.increment(first, 0);
  const double outer = change.increment(last, 0) / field.increment(last, 0);
  for (int e = first + 1; e < last; ++e) {
    const double rate = std::lerp(inner, outer, 0.5 + 0.5 * std::clamp(e - layer, -1, 1));
    for (int j = 0; j < kDegree; ++j) change.increment(e, j) = rate * field.increment(e, j);
  }
}

}  // namespace

void MovingMesh::extract(const Field& field, const Nodes& nodes, const Nodes& changed, const Source& source,
                         const Accuracy& accuracy, Field& change) {
  shifts_.clear();
  room_ = kInfinity;
  if (source.is_monotone()) return;
  const std::vector<double>& breaks = field.breaks;
  source.knots(accuracy.tolerance, knots_);
  knots_.insert(knots_.begin(), std::min(breaks[1], knots_.front()));
  knots_.push_back(std::max(breaks.back(), knots_.back()));

  // The mesh stretches evenly between a layer and the knots on either side of it.
  std::vector<int> layers;
  for (int e = 1; e < field.elements(); ++e) {
    const double width = breaks[e + 1] - breaks[e];
    if (width > kThinLayer || nodes.at(e, 0).p * nodes.at(e, kDegree).p > 0) continue;
    const double shift = shift_of(nodes, changed, e, width);
    const double middle = breaks[e] + 0.5 * width;
    const auto after = std::ranges::upper_bound(knots_, middle);
    const double room = shift > 0 ? *after - middle : middle - *std::prev(after);
    if (!std::isfinite(shift) || room < 5 * width || std::abs(shift) < width) continue;
    room_ = std::min(room_, room / std::abs(shift));
    layers.push_back(e);
    shifts_.resize(breaks.size());
    for (std::size_t i = 1; i < breaks.size(); ++i) {
      const double anchor = breaks[i] < middle ? *std::prev(after) : *after;
      shifts_[i] += shift * std::max(0.0, (breaks[i] - anchor) / (middle - anchor));
    }
  }

  for (int e = 1; e < field.elements() && is_moving(); ++e) {
    const auto carried = [&](int j) {
      const double shift = std::lerp(shifts_[e], shifts_[e + 1], 0.5 * (1 + element().xi[j]));
      return 2 * shift * nodes.get(&NodeBlock::q_xi, e, j) / (breaks[e + 1] - breaks[e]);
    };
    for (int j = 0; j < kDegree; ++j) change.increment(e, j) += carried(j) - carried(kDegree);
  }
  for (const int layer : layers) smooth_over(layer, field, change);
}

void MovingMesh::move(double multiple, std::vector<double>& breaks) const {
  for (std::size_t i = 1; i < shifts_.size(); ++i) breaks[i] += multiple * shifts_[i];
}

}  // namespace screenmap
