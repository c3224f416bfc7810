#pragma once

#include <vector>

#include "physics/seed/seed.hpp"

namespace screenmap {

/// The labels of the shells: `inside` of them up to the marked one, and three times as many beyond, ever
/// further apart. Every other shell of a mesh is one of the mesh of half its size.
struct ShellMesh {
  /// Infall stretches the cells outside a halo's core, so its shells are crowded at the marked one.
  ShellMesh(const SeedShape& seed, std::size_t inside, bool is_halo);

  [[nodiscard]] std::size_t size() const { return x.size(); }

  std::size_t marked;
  std::vector<double> x;
  std::vector<double> middles;  ///< of the cell inside each shell
  std::vector<double> shape;    ///< S(x)
};

}  // namespace screenmap
