#pragma once

/// How the sources of a campaign go together with its other inputs.

#include "campaign/checks/campaign_checks.hpp"
#include "formats/text/notes.hpp"

namespace screenmap {

/// Leaves `delta_c` and `R` to the measured profiles that set them. Refuses a `delta_c` that is missing, or
/// is set both by the campaign and by a profile. `file` is the campaign's.
void settle_sources(Campaign& campaign, const Places& places, const std::string& file);

/// The refusal of a `delta_c` or a mass beside a profile of δ or ρ.
[[nodiscard]] std::string amplitude_set_twice(const Parameter& given, const DensityTable& table);

/// Warns where a sample of the points has a density that is negative, or is not what its author may think.
void warn_of_densities(const Campaign& campaign, Notes& notes);

/// Refuses a value of `halo_slope` or `hsw_scale` that some source which reads it does not allow.
void check_shapes(const Campaign& campaign, const Places& places);

/// Warns of an input of haloes that no source of the campaign reads.
void warn_of_unread_shapes(const Campaign& campaign, const Places& places, Notes& notes);

}  // namespace screenmap
