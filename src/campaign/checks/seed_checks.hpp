#pragma once

#include "campaign/checks/campaign_checks.hpp"
#include "formats/text/notes.hpp"

namespace screenmap {

/// Refuses the inputs and outputs of shells in a campaign that has none, and those of static bodies in one
/// that has. It warns of what shells can follow only in part.
void check_seed_inputs(const Campaign& campaign, const Places& places, const std::string& file, Notes& notes);

}  // namespace screenmap
