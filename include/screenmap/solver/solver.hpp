#pragma once

/// The solver's public face: solve(point) → outputs and profiles. It needs no other header of this folder.

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "screenmap/physics/outputs.hpp"
#include "screenmap/physics/point.hpp"
#include "screenmap/physics/settings.hpp"

namespace screenmap {

/// Solves points, one after another, reusing its workspace. A result depends on the point and the settings
/// alone. One object serves one thread.
class Solver {
 public:
  explicit Solver(Settings settings = {});
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;
  ~Solver();

  /// `profiles` is empty, or has room for each of `profile_outputs(settings)` at each of their radii.
  /// They are NaN unless the point is solved.
  [[nodiscard]] Outputs solve(const Point& point, std::span<double> profiles = {});

  /// Hands `sink` a line for each continuation step, mesh and Newton run from now on. The wording may change.
  void trace_to(std::function<void(std::string_view)> sink);

  /// Calls `checkpoint` at those moments instead. It may throw to give a point up, after which this solver
  /// must not be used again.
  void check_with(std::function<void()> checkpoint);

  [[nodiscard]] static std::string library_versions();

 private:
  class Workspace;
  std::unique_ptr<Workspace> workspace_;
};

}  // namespace screenmap
