#pragma once

/// What a sampler has recorded about its run, in the chain's name, its header, or the files beside it.

#include "formats/chains/chain_rows.hpp"

namespace screenmap {

struct ChainRun {
  enum class Layout : std::int8_t {
    weighted,       ///< the weight, −ln L, and the parameters
    equal_weights,  ///< MultiNest's: the parameters, and ln L
    dead_birth      ///< the parameters, ln L, and the ln L above which the point was drawn
  };

  Layout layout = Layout::weighted;
  /// Why no burn-in is left to drop, if none is.
  std::string needs_no_burn_in;
  /// The samples follow the posterior to the power of one over this.
  double temperature = 1;
  std::string temperature_origin;
};

[[nodiscard]] ChainRun run_of(const ChainHead& head);

/// Whether CosmoSIS's sampler of that name is a nested one.
[[nodiscard]] bool is_nested_sampler(std::string_view name);

}  // namespace screenmap
