#include "solver/adapt/overrun.hpp"

namespace screenmap {
namespace {

/// An element follows q safely down to this share of its inner value.
constexpr double kSafeFall = 0.3;
/// An element that falls to this share of its inner value, and is not smooth, has met the front.
constexpr double kFallAtFront = 0.01;
/// A field that falls this many times as steeply as a far field has dived beyond doubt, although that
/// exponent is rough.
constexpr double kSureDive = 4;
/// The mesh is cut back to where the field falls under this many times as steeply, which leaves room to
/// spare.
constexpr double kPossibleDive = 2;

bool dives(const Model& model, const Sample& at, double factor) {
  return -at.x * at.p / at.q > factor + factor * FarField::strong(model, 0, at.x, at.q).exponent(at.x);
}

}  // namespace

int find_overrun(const Discretisation& equations, std::span<const ErrorIndicator> indicators) {
  const Nodes& nodes = equations.nodes();
  const auto& [model, source] = equations.problem();
  for (int e = 2; e < nodes.elements(); ++e) {
    if (nodes.get(&NodeBlock::q, e, kDegree) / nodes.get(&NodeBlock::q, e, 0) > kSafeFall) continue;
    const Sample inner = nodes.at(e, 0);
    const Sample outer = nodes.at(e, kDegree);
    if (!source->is_past_core(inner.x) || equations.known_sign(e) == 0 || kinetic_error(model, inner) < 1 ||
        is_absorbing(model, inner))
      continue;
    const bool is_rough = indicators[e].roughness > ErrorIndicator::kSmooth;
    if (outer.q / inner.q < kFallAtFront && (is_rough || outer.q * inner.q <= 0)) return e;
    const bool steepens = outer.p / outer.q < 2 * inner.p / inner.q;
    if (steepens && (source->is_monotone() || std::isfinite(source->support())) &&
        dives(model, outer, kSureDive))
      return e;
  }
  return -1;
}

Cut cut_before_front(const Discretisation& equations, int e) {
  const Nodes& nodes = equations.nodes();
  const auto& [model, source] = equations.problem();
  while (e > 2 && source->is_past_core(nodes.at(e - 1, 0).x) && dives(model, nodes.at(e, 0), kPossibleDive))
    --e;
  Cut cut{e + 1, 1};
  while (cut.node + 2 < kDegree && nodes.at(e, cut.node + 1).q / nodes.at(e, 0).q > kSafeFall) ++cut.node;
  return cut;
}

}  // namespace screenmap
