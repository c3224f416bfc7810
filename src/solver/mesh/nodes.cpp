#include "solver/mesh/nodes.hpp"

#include <algorithm>

namespace screenmap {
namespace {

SCREENMAP_KERNEL void unpack_all(std::span<const double> unknowns, std::span<NodeBlock> blocks) {
  const Element& reference = element();
  double outer = unknowns[unknowns.size() - 2];
  for (std::size_t b = blocks.size(); b-- > 0;) {
    unpack(reference, &unknowns[b * kDegree * kLanes], outer, blocks[b].q, blocks[b].q_xi);
  }
}

SCREENMAP_KERNEL void expand_all(std::span<const double> unknowns, std::span<NodeBlock> blocks) {
  const Element& reference = element();
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    for (int n = 0; n < kNodes; ++n) {
      Lanes sum{};
      SCREENMAP_UNROLL
      for (int j = 0; j < kDegree; ++j)
        sum += reference.to_powers[n][j] * lanes::load(&unknowns[(b * kDegree + j) * kLanes]);
      blocks[b].series[n] = sum;
    }
  }
}

/// Fills in the geometry, and the load of a source of unit density.
SCREENMAP_KERNEL void lay_out(std::span<const double> breaks, std::span<NodeBlock> blocks) {
  const Element& reference = element();
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    NodeBlock& block = blocks[b];
    const Lanes inner = lanes::load(&breaks[b * kLanes]);
    const Lanes outer = lanes::load(&breaks[b * kLanes + 1]);
    const auto is_central = inner == -kInfinity;
    const Lanes half_width = is_central ? 0 : 0.5 * (outer - inner);
    for (int j = 0; j < kNodes; ++j) {
      const Lanes on_log = lanes::exp(j == 0 && b > 0 ? inner : outer - (1 - reference.xi[j]) * half_width);
      const Lanes x = is_central ? 0.5 * (1 + reference.xi[j]) * on_log : on_log;
      block.x[j] = x;
      block.dx[j] = is_central ? 0.5 * on_log : half_width * on_log;
      block.inverse_x[j] = x > 0 ? 1.0 / x : 0;
      block.inverse_dx[j] = 1.0 / block.dx[j];
      block.load[j] = x * x * block.dx[j];
    }
  }
}

/// Multiplies the load by Source::density, with x − 1 taken from ln x so that a thin edge keeps its digits.
SCREENMAP_KERNEL void load_edged(const Source& source, std::span<const double> breaks,
                                 std::span<NodeBlock> blocks) {
  const Element& reference = element();
  const double rate = 2 / source.shape().epsilon;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    NodeBlock& block = blocks[b];
    if (source.level_between(block.x[0][0], kInfinity)) {
      block.load.fill(Lanes{});
      block.deficit.fill(lanes::all(1));
      continue;
    }
    const Lanes outer = lanes::load(&breaks[b * kLanes + 1]);
    const auto is_central = block.x[0] == 0;
    const Lanes half_width = is_central ? 0 : 0.5 * (outer - lanes::load(&breaks[b * kLanes]));
    for (int j = 0; j < kNodes; ++j) {
      const Lanes offset =
          is_central ? block.x[j] - 1 : lanes::expm1(outer - (1 - reference.xi[j]) * half_width);
      const Lanes odds = lanes::bounded_exponential(rate * offset).value();
      const Lanes edge = 1 / (1 + odds);
      block.deficit[j] = source.is_top_hat() ? odds * edge : lanes::all(1);
      const auto is_empty = rate * offset > 2 * Source::kUnderflow || block.x[j] == 0;
      block.load[j] = is_empty ? 0 : block.load[j] * edge * source.without_edge(block.x[j]);
    }
  }
}

}  // namespace

void Nodes::place(const Field& field, const Source& source) {
  blocks_.resize(static_cast<std::size_t>(field.elements() / kLanes));
  lay_out(field.breaks, blocks_);
  if (source.has_edge()) return load_edged(source, field.breaks, blocks_);
  const double support = source.support();
  for (int e = 0; e < field.elements(); ++e) {
    NodeBlock& block = blocks_[e / kLanes];
    const int lane = e % kLanes;
    const std::optional<double> level = source.level_between(block.x[0][lane], block.x[kDegree][lane]);
    for (int j = e == 0 ? 1 : 0; j < kNodes; ++j) {
      const double shape = level ? *level : source.density(std::min(block.x[j][lane], support));
      block.load[j][lane] *= shape;
      block.deficit[j][lane] = 1 - shape;
    }
  }
}

void Nodes::expand(std::span<const double> unknowns) { expand_all(unknowns, blocks_); }

void Nodes::evaluate(std::span<const double> unknowns) { unpack_all(unknowns, blocks_); }

}  // namespace screenmap
