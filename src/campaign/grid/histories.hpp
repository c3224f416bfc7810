#pragma once

/// `evolve: true`: where the past of each point of a campaign comes from.

#include "campaign/grid/campaign.hpp"
#include "formats/text/notes.hpp"

namespace screenmap {

/// Gives every point its history: the theory's, or that of the rows of a table which share its labels.
/// It refuses a campaign that has neither.
void attach_histories(Campaign& campaign, const Place& place);

/// Refuses the rows of a file or a table if they start too late or have a gap, and warns of coarse ones.
void review_rows(const Campaign& campaign, const Place& place, Notes& notes);

/// The same, and refuses histories in which a top-hat does not stay uniform.
void review_histories(const Campaign& campaign, const Place& place, Notes& notes);

}  // namespace screenmap
