#pragma once

/// Python's keywords as a campaign. The campaign module reads and checks every input, as it does for the
/// program.

#include <nanobind/nanobind.h>

#include <string>
#include <vector>

#include "campaign/reader/reader.hpp"

namespace screenmap {

/// The words of `screenmap solve`. A number keeps every bit, and `spell` writes all else.
[[nodiscard]] std::vector<std::string> words_of(const nanobind::dict& keywords,
                                                const nanobind::callable& spell);

/// What `parse_assignments` makes of those words. Keywords that differ from some recent ones only in their
/// numbers are checked, but not written out and read again. Call it while holding the GIL.
[[nodiscard]] Reading read_keywords(const nanobind::dict& keywords, const nanobind::callable& spell);

}  // namespace screenmap
