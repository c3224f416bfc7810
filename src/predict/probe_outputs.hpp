#pragma once

/// The fast path for a campaign that stores only forces and verdicts.

#include "physics/output_set.hpp"
#include "predict/observables.hpp"
#include "solver/goal/goal_solver.hpp"

namespace screenmap {

/// Whether every chosen number and code needs no more of a solved field than q′ at the probe, and bounds on
/// the rest.
[[nodiscard]] bool is_read_at_probe(const OutputSet& outputs);

/// Those outputs. Nothing if the solver gives up, or if the bounds leave a code in doubt, so that the codes
/// are always those of the whole field. `min_Z_angular` is only ±1, and `truncation` is left at 0.
[[nodiscard]] std::optional<Outputs> observe_at_probe(GoalSolver& solver, const Values& point,
                                                      const Scaled& scaled, const Problem& problem,
                                                      const OutputRadius& probe, double tolerance,
                                                      bool wants_mechanism);

}  // namespace screenmap
