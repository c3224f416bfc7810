#pragma once

/// `evolve: shells`: a smooth seed, followed shell by shell with the whole field equation at each step.

#include "shells/evolved_profile.hpp"
#include "solver/basis/trace.hpp"

namespace screenmap {

struct EvolvedShells {
  /// `status`, `history`, `caveats`, `truncation` and the outputs of shells. `force_ratio` is that of the
  /// shells' own field, at the marked one.
  Outputs outputs;
  std::optional<EvolvedProfile> profile;  ///< if an object has reached the point's z
};

/// The shells are doubled in number until each output is within `tolerance`, and the last two meshes are
/// extrapolated, since their error goes as the square of the spacing. `point` must have a meaning.
[[nodiscard]] EvolvedShells evolve_shells(const Values& point, double tolerance, const Trace& trace = {});

}  // namespace screenmap
