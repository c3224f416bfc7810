#include "shells/mesh.hpp"

#include <numbers>

namespace screenmap {
namespace {

/// The even coordinate s is 1 at the marked shell, and x is infinite where it is this.
constexpr std::size_t kReachOfMesh = 4;
/// A halo's shells are closer at the marked one by this share, and as close as a void's again from this s.
constexpr double kCrowding = 0.97;
constexpr double kEndOfCrowding = 1.8;

double label_at(double s, double width, bool is_halo) {
  if (is_halo)
    s += kCrowding * std::sin(std::numbers::pi * s) /
         (std::numbers::pi * (1 + std::pow(s / kEndOfCrowding, 8)));
  constexpr double kPole = kReachOfMesh * kReachOfMesh;
  const double outside = std::pow(std::max(0.0, s - 1), 3);
  return (kPole - 1) * s / (kPole - s * s) * std::pow(width, outside / (0.25 + outside));
}

}  // namespace

ShellMesh::ShellMesh(const SeedShape& seed, std::size_t inside, bool is_halo) : marked(inside - 1) {
  for (std::size_t i = 1; i < kReachOfMesh * inside; ++i) {
    const double label =
        i == inside ? 1
                    : label_at(static_cast<double>(i) / static_cast<double>(inside), seed.width(), is_halo);
    middles.push_back(((x.empty() ? 0 : x.back()) + label) / 2);
    x.push_back(label);
    shape.push_back(seed(label));
  }
}

}  // namespace screenmap
