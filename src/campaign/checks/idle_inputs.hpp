#pragma once

#include "campaign/checks/campaign_checks.hpp"
#include "formats/profiles/profile_cache.hpp"
#include "formats/text/notes.hpp"

namespace screenmap {

/// Warns of an input of a shape that none of the campaign's sources reads, such as a top-hat's
/// `concentration`.
void warn_of_idle_shapes(const Campaign& campaign, const Places& places, Notes& notes);

/// Warns of a label, or a column of a file of profiles, that is named like an input and does not set it.
void warn_of_idle_columns(const Campaign& campaign, const Places& places,
                          const ProfileCache::Constants& of_profiles, Notes& notes);

/// The same for one entry of `tests`, where the source of another entry does have the input.
void warn_of_idle_shapes_of_tests(const Campaign& campaign, const Places& places, Notes& notes);

}  // namespace screenmap
