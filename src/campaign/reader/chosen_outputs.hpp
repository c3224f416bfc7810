#pragma once

#include "campaign/grid/campaign.hpp"
#include "formats/text/document.hpp"

namespace screenmap {

/// The keys `outputs` and `profile_outputs`, once the tests and the settings have been read.
void read_chosen_outputs(const Node& root, Campaign& campaign);

}  // namespace screenmap
