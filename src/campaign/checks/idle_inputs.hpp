#pragma once

#include "campaign/checks/campaign_checks.hpp"
#include "formats/text/notes.hpp"

namespace screenmap {

/// Warns of an input of a shape that none of the campaign's sources reads, such as a top-hat's
/// `concentration`.
void warn_of_idle_shapes(const Campaign& campaign, const Places& places, Notes& notes);

}  // namespace screenmap
