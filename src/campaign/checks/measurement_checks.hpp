#pragma once

#include "campaign/checks/campaign_checks.hpp"

namespace screenmap {

/// Refuses a measurement of an output that no point of the campaign can pass, since none has a value of it.
void check_measured_outputs(const Campaign& campaign, const Places& places, bool evolves);

}  // namespace screenmap
