#pragma once

#include "campaign/grid/campaign.hpp"

namespace screenmap {

/// The campaign as it was read for files of format 2, whose `empty_void` has a physical radius. Such a file
/// resumes with the objects that it began with.
[[nodiscard]] Campaign with_tests_of_format_2(Campaign campaign);

}  // namespace screenmap
