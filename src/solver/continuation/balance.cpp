#include "solver/continuation/balance.hpp"

namespace screenmap {
namespace {

/// The terms of the quadratic operators are linear in the field, so their rates are the same terms of its
/// `change`.
template <class Number>
[[gnu::always_inline]] inline BalanceOf<Number> balance_of(const OperatorsOf<Number>& field,
                                                           const OperatorsOf<Number>& change,
                                                           const Number& kinetic_rate) {
  const Number zero{};
  Number helping = zero + 1.0;
  Number opposing = zero;
  Number helping_rate = zero;
  Number opposing_rate = zero;
  const std::array<Number, 3> terms{field.z_phaedrus(), field.z_vainshtein(), field.z_kinetic()};
  const std::array<Number, 3> rates{change.z_phaedrus(), change.z_vainshtein(), kinetic_rate};
  SCREENMAP_UNROLL
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const auto helps = terms[i] > 0;
    helping += helps ? terms[i] : zero;
    opposing -= helps ? zero : terms[i];
    helping_rate += helps ? rates[i] : zero;
    opposing_rate -= helps ? zero : rates[i];
  }
  return {helping, opposing / helping, opposing_rate / opposing - helping_rate / helping};
}

/// The `rate` of each block comes in as ZSlopes::kinetic_by_p.
SCREENMAP_KERNEL void tabulate_balances(const Discretisation& equations, std::span<const NodeBlock> changes,
                                        std::span<NodalBalances::Block> blocks) {
  const Model& model = equations.problem().model;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const NodeBlock& nodes = equations.nodes().blocks()[b];
    const TermBlock& terms = equations.terms()[b];
    for (int j = 0; j < kNodes; ++j) {
      // The change has the signs of the field, as the terms have.
      const Lanes q = terms.q[j] == nodes.q[j] ? changes[b].q[j] : -changes[b].q[j];
      const Lanes q_xi = (terms.p[j] < 0) == (nodes.q_xi[j] < 0) ? changes[b].q_xi[j] : -changes[b].q_xi[j];
      const Lanes p = q_xi * nodes.inverse_dx[j];
      const auto [helping, ratio, rate] =
          balance_of<Lanes>(model.operators(nodes, terms, j),
                            model.quadratic_operators(nodes.inverse_x[j], q, p), blocks[b].rate[j] * p);
      blocks[b].helping[j] = helping;
      blocks[b].ratio[j] = ratio;
      blocks[b].rate[j] = rate;
    }
  }
}

}  // namespace

Balance balance_at(const Model& model, const Sample& at, const Sample& change) {
  return balance_of<double>(model.operators(at),
                            model.quadratic_operators(at.x > 0 ? 1 / at.x : 0, change.q, change.p),
                            model.z_slopes(at).kinetic_by_p * change.p);
}

void NodalBalances::take(const Discretisation& equations, const Nodes& change) {
  const Model& model = equations.problem().model;
  blocks_.assign(equations.terms().size(), {});
  for (int e = 0; e < change.elements() && model.scales().kinetic > 0; ++e) {
    for (int j = 0; j < kNodes; ++j) {
      const double p = equations.terms()[e / kLanes].p[j][e % kLanes];
      blocks_[e / kLanes].rate[j][e % kLanes] = model.z_slopes({0, 0, p}).kinetic_by_p;
    }
  }
  tabulate_balances(equations, change.blocks(), blocks_);
}

}  // namespace screenmap
