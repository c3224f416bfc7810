#include "solver/bvp/steep_flux.hpp"

#include <numeric>

#include "solver/mesh/accuracy.hpp"
#include "solver/model/inverse.hpp"

namespace screenmap {
namespace {

/// Up to this share of the pole, G is mild enough for Newton's method as it stands.
constexpr double kNearPole = 0.7;
/// From this share on, Z_r is over a thousand times G. An error of the integral then hardly moves q′.
constexpr double kAtPole = 0.9995;
/// Z_r counts as at most this many times J/(x² p). A greater one would only turn the rounding of q′ into
/// noise in J.
constexpr double kStiffestFlux = 1e4;
/// An iterate's own tangent serves while its flux is within this factor of the integral.
constexpr double kCloseFlux = 2;
/// The integral is of no use where its terms cancel to under this share.
constexpr double kLeastNetFlux = 0.05;
/// A tangent is written as a multiple of the iterate's q′, which loses too many digits if that is under this
/// share of its own.
constexpr double kLeastShareOfGradient = 1e-8;

/// One node. Gradients and fluxes are signed so that the iterate's gradient is positive.
struct SteepNode {
  const Model& model;
  Sample at;
  double flux;  ///< J/x², from the integral
  bool is_flux_known;

  [[nodiscard]] Operators operators(double size) const {
    return model.operators({at.x, at.q, std::copysign(size, at.p)});
  }
  [[nodiscard]] double flux_at(double size) const { return size * operators(size).conductance(); }

  /// The |q′| at which to take the tangent, and the flux there; nothing if the iterate's own will do.
  [[nodiscard]] std::optional<std::pair<double, double>> tangent_point() const {
    const auto carrying = [&] {
      return invert_rising([&](double size) { return flux_at(size); }, std::abs(flux), model.pole());
    };
    const double own = std::abs(at.p);
    const double ratio = flux / flux_at(own);
    const bool is_own_better = !is_flux_known || (ratio < kCloseFlux && ratio > 1 / kCloseFlux);
    if (const double least = kNearPole * model.pole(); std::isfinite(least)) {
      if (own <= least || (is_own_better && own < kAtPole * model.pole())) return std::nullopt;
      return flux > flux_at(least) ? std::pair(std::max(least, carrying()), flux)
                                   : std::pair(least, flux_at(least));
    }
    const bool is_weak = std::max(own, std::abs(flux)) * model.scales().kinetic < 1;
    if (is_weak || is_own_better) return std::nullopt;
    const double size = carrying();
    return own > kLeastShareOfGradient * size && size > 0 ? std::optional(std::pair(size, flux))
                                                          : std::nullopt;
  }

  /// G − 1 and G′ such that the iterate's flux and Z_r are those of the tangent.
  [[nodiscard]] std::pair<double, double> terms(double size, double carried) const {
    const Operators there = operators(size);
    const double conductance = std::abs(carried) / size - there.z_at_rest() - 0.5 * there.z_vainshtein();
    const double z =
        std::min(std::max(there.z_kinetic(), conductance), kStiffestFlux * std::abs(conductance));
    const double gradient = std::copysign(size, carried);
    const double excess = (conductance * gradient + z * (std::abs(at.p) - gradient)) / std::abs(at.p);
    return {excess, (z - excess) / at.p};
  }
};

}  // namespace

void linearise_steep_flux(const Model& model, std::span<const NodeBlock> nodes, double amplitude,
                          std::span<TermBlock> terms) {
  const Element& reference = element();
  double flux = 0;   // at the outer end of the element
  double gross = 0;  // the integral of the size of its sources
  for (std::size_t b = 0; b < nodes.size(); ++b) {
    const NodeBlock& block = nodes[b];
    TermBlock& own = terms[b];
    for (int lane = 0; lane < kLanes; ++lane) {
      NodeArray gains{};
      for (int j = 0; j < kNodes; ++j) {
        const double x = block.x[j][lane];
        const double p = block.q_xi[j][lane] * block.inverse_dx[j][lane];
        double of_field =
            x * x * block.dx[j][lane] * model.operators(block, own, j).gradient_source()[lane] * p;
        // The terms of a wall are yet to be resolved. A field that is at the wall takes up the whole source.
        const double q = block.q[j][lane];
        const bool is_held = model.wall() && model.gap(q) < Wall::kLeastGap;
        of_field += is_held ? amplitude * block.load[j][lane]
                            : x * x * block.dx[j][lane] *
                                  (model.wall() ? model.potential_slope(q).value : own.restoring[j][lane]);
        gains[j] = of_field - amplitude * model.load(block, own)[j][lane];
        gross += is_held ? 0 : reference.weight[j] * std::abs(of_field);
      }
      const auto rest = [&](int j) {
        return std::inner_product(gains.begin(), gains.end(), reference.to_the_end[j].begin(), 0.0);
      };
      flux += rest(0);
      for (int j = 0; j < kNodes; ++j) {
        const Sample at{block.x[j][lane], own.q[j][lane], own.p[j][lane]};
        const double along = at.x > 0 ? std::copysign(1.0, block.q_xi[j][lane]) * (flux - rest(j)) : 0;
        const SteepNode node{model, at, along / (at.x * at.x + kTiny),
                             std::abs(along) > kLeastNetFlux * gross};
        if (const auto point = node.tangent_point()) {
          const auto [excess, slope] = node.terms(point->first, point->second);
          own.kinetic[j][lane] = excess;
          own.kinetic_slope[j][lane] = slope;
        }
      }
    }
  }
}

}  // namespace screenmap
