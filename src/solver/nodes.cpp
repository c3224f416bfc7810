#include "screenmap/solver/nodes.hpp"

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

SCREENMAP_KERNEL void invert_geometry(std::span<NodeBlock> blocks) {
  for (NodeBlock& block : blocks) {
    for (int j = 0; j < kNodes; ++j) {
      block.inverse_x[j] = 1.0 / block.x[j];
      block.inverse_dx[j] = 1.0 / block.dx[j];
    }
  }
  blocks[0].inverse_x[0][0] = 0;
}

}  // namespace

void Nodes::place(const Field& field, const Source& source) {
  const Element& reference = element();
  blocks_.resize(static_cast<std::size_t>(field.elements() / kLanes));
  const double support = source.support();
  const double log_support = std::log(support);
  double inner = 0;
  for (int e = 0; e < field.elements(); ++e) {
    NodeBlock& block = blocks_[e / kLanes];
    const int lane = e % kLanes;
    const double outer = std::exp(field.breaks[e + 1]);
    const double half_width = 0.5 * (field.breaks[e + 1] - field.breaks[e]);
    // A table may drop to zero at its last row, so each element is wholly on one side of that.
    const bool is_empty = field.breaks[e] >= log_support;
    for (int j = 0; j < kNodes; ++j) {
      double x = 0.5 * (1 + reference.xi[j]) * outer;
      double offset = x - 1;
      if (e > 0) {
        const double t = field.log_radius(e, reference.xi[j]);
        if (j == 0) x = inner;
        if (j > 0 && j < kDegree) x = std::exp(t);
        offset = offset_from_edge(x, t);
      }
      const double dx = e == 0 ? 0.5 * outer : half_width * x;
      block.x[j][lane] = x;
      block.dx[j][lane] = dx;
      block.load[j][lane] = is_empty || x == 0 ? 0 : x * x * dx * source.density(std::min(x, support), offset);
    }
    inner = outer;
  }
  invert_geometry(blocks_);
}

void Nodes::evaluate(std::span<const double> unknowns) { unpack_all(unknowns, blocks_); }

}  // namespace screenmap
