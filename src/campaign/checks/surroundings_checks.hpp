#pragma once

#include "campaign/checks/campaign_checks.hpp"
#include "formats/text/notes.hpp"

namespace screenmap {

/// Warns where what lies around the object decides the result at a sample of the points, in a way that the
/// author may not expect: a screened halo that ends at R, and a massless field in dense surroundings.
void warn_of_surroundings(const Campaign& campaign, const Places& places, Notes& notes);

}  // namespace screenmap
