#pragma once

#include "predict/body_solver.hpp"

namespace screenmap {

/// Follows the seed of a point in shells, and reads the static outputs off the profile into which it grows.
class EvolvedBodySolver {
 public:
  explicit EvolvedBodySolver(Settings settings);

  [[nodiscard]] Prediction solve(const Values& point, const BodyRequest& request);
  void trace_to(const Trace& trace);

 private:
  Settings settings_;
  Trace trace_;
  std::optional<BodySolver> static_solver_;  ///< only if the settings have shells
};

}  // namespace screenmap
