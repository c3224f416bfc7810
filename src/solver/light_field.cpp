#include "solver/light_field.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>

namespace screenmap {
namespace {

/// An element whose nodes are all under this share of the peak does not hold it.
constexpr double kNearGreatestFlux = 0.8;
/// Of the place of the peak. Its value has twice as many.
constexpr int kPeakBits = 18;

/// sinh(z)/z, or (z cosh z − sinh z)/z³, from the series in z². They reach the rounding error up to z = 3.
template <bool is_of_flux>
[[gnu::always_inline]] inline Lanes bessel_series(const Lanes& z2) {
  Lanes sum = lanes::all(1);
  SCREENMAP_UNROLL
  for (int n = 12; n > 0; --n) sum = 1.0 + sum * z2 * (1.0 / (2 * n * (2 * n + (is_of_flux ? 3 : 1))));
  return is_of_flux ? sum / 3 : sum;
}

/// The integral from each node to the outer end of its element.
[[gnu::always_inline]] inline NodeLanes integrate_outward(const Element& reference, const NodeLanes& values) {
  NodeLanes integrals{};
  for (int i = 0; i < kDegree; ++i) {
    SCREENMAP_UNROLL
    for (int j = 0; j < kNodes; ++j) integrals[i] += reference.to_the_end[i][j] * values[j];
  }
  return integrals;
}

SCREENMAP_KERNEL void convolve(double mass, std::span<LightField::Block> blocks) {
  const Element& reference = element();
  double inside = 0;
  for (LightField::Block& block : blocks) {
    NodeLanes integrand;
    for (int j = 0; j < kNodes; ++j) {
      const Lanes z = mass * block.x[j];
      block.decay[j] = lanes::exp(-z);
      integrand[j] = block.load[j] * bessel_series<false>(z * z);
    }
    const NodeLanes rest = integrate_outward(reference, integrand);
    Lanes at_end{};
    for (int lane = 0; lane < kLanes; ++lane) at_end[lane] = inside += rest[0][lane];
    for (int j = 0; j < kNodes; ++j)
      block.flux[j] = (1.0 + mass * block.x[j]) * block.decay[j] * (at_end - rest[j]);
  }
  double outside = 0;
  for (std::size_t b = blocks.size(); b-- > 0;) {
    LightField::Block& block = blocks[b];
    NodeLanes integrand;
    for (int j = 0; j < kNodes; ++j) integrand[j] = block.load[j] * block.inverse_x[j] * block.decay[j];
    const NodeLanes rest = integrate_outward(reference, integrand);
    Lanes at_end{};
    for (int lane = kLanes - 1; lane >= 0; outside += rest[0][lane--]) at_end[lane] = outside;
    for (int j = 0; j < kNodes; ++j) {
      const Lanes z2 = mass * mass * block.x[j] * block.x[j];
      block.flux[j] -= z2 * block.x[j] * bessel_series<true>(z2) * (at_end + rest[j]);
    }
  }
}

/// The greatest size of the polynomial through one element's values, beside the node `j`.
double peak_beside(const NodeArray& values, int j) {
  const Element& reference = element();
  Series series{};
  for (int n = 0; n < kNodes; ++n)
    series.c[n] = std::inner_product(values.begin(), values.end(), reference.to_powers[n].begin(), 0.0);
  const auto depth = [&](double xi) { return -std::abs(series.increment(xi)); };
  return -boost::math::tools::brent_find_minima(depth, reference.xi[std::max(0, j - 1)],
                                                reference.xi[std::min(kDegree, j + 1)], kPeakBits)
              .second;
}

}  // namespace

LightField::LightField(const Nodes& nodes) {
  blocks_.reserve(nodes.blocks().size());
  for (const NodeBlock& block : nodes.blocks())
    blocks_.push_back({block.x, block.inverse_x, block.load, {}, {}});
}

double LightField::peak_flux(double mass) {
  convolve(mass, blocks_);
  Lanes highest{};
  for (const Block& block : blocks_) {
    for (const Lanes& flux : block.flux) highest = lanes::max(highest, lanes::abs(flux));
  }
  double peak = lanes::greatest(highest);
  const auto size = [](double value) { return std::abs(value); };
  for (const Block& block : blocks_) {
    for (int lane = 0; lane < kLanes; ++lane) {
      NodeArray values{};
      for (int j = 0; j < kNodes; ++j) values[j] = block.flux[j][lane];
      const int j = static_cast<int>(std::ranges::max_element(values, {}, size) - values.begin());
      if (size(values[j]) < kNearGreatestFlux * peak) continue;
      // The size may fall away from an end of the element, and then has no peak beside it.
      const double slope =
          values[j] * std::inner_product(values.begin(), values.end(), element().derivative[j].begin(), 0.0);
      if ((j > 0 || slope > 0) && (j < kDegree || slope < 0)) peak = std::max(peak, peak_beside(values, j));
    }
  }
  return peak;
}

}  // namespace screenmap
