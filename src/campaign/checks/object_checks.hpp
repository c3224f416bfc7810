#pragma once

/// How the sizes and tests of a campaign go together with its other inputs.

#include "campaign/checks/campaign_checks.hpp"
#include "formats/text/notes.hpp"

namespace screenmap {

/// Refuses two inputs that set one thing at some point, such as `M200c` and `R`. Then gives `probe` its
/// default in the rows that left it out.
void settle_sizes(Campaign& campaign, const Places& places);

/// Warns of an input of an object that has no effect, or is taken by default where that is seldom meant.
void warn_of_objects(const Campaign& campaign, const Places& places, Notes& notes);

}  // namespace screenmap
