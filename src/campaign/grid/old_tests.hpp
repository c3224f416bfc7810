#pragma once

#include "campaign/grid/campaign.hpp"

namespace screenmap {

/// The campaign as it was read for files of format 2, with their definitions of the tests and their objects.
/// Such a file resumes with the tests that it began with.
[[nodiscard]] Campaign with_tests_of_format_2(Campaign campaign);

/// What whoever reads results with those definitions should know; nothing if the tests are today's.
[[nodiscard]] std::optional<std::string> note_on_old_tests(const Campaign& campaign);

}  // namespace screenmap
