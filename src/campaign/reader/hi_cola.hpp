#pragma once

/// A campaign's theory as the two files that the N-body code Hi-COLA (arXiv:2209.01666) reads.

#include <optional>
#include <string>

#include "campaign/grid/campaign.hpp"
#include "formats/text/notes.hpp"

namespace screenmap {

/// Each text has three columns and no header, with a ascending from 0.001 to 1.
struct HiColaFiles {
  std::string expansion;  ///< a, E and d ln E/d ln a
  std::string force;      ///< a, χ₁ and β
  double Omega_m0;        ///< the matter fraction that goes with them, which includes 1/M*²
};

/// The files for the theory of point `index`. With no index, all the points must share one theory.
/// It refuses a theory that Hi-COLA cannot represent, by its cause.
[[nodiscard]] HiColaFiles hi_cola_files(Campaign campaign, std::optional<std::uint64_t> index,
                                        const Place& place, Notes& notes);

}  // namespace screenmap
