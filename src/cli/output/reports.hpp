#pragma once

#include <string>

#include "analysis/summary.hpp"
#include "formats/text/notes.hpp"
#include "judging/slice.hpp"
#include "store/results_file.hpp"

namespace screenmap::cli {

/// How each file of a campaign was read.
[[nodiscard]] std::string describe_files(const std::vector<FileReport>& files);

/// Says on stderr what `--at` came to.
void tell_slice(const Slice& slice);

/// Says so, if the results keep the definitions of tests that have since been corrected.
void tell_of_old_tests(const Campaign& campaign);

/// A line for each axis.
[[nodiscard]] std::string describe_axes(const Campaign& campaign);

inline constexpr std::string_view kLimitedByEdge =
    "delta_stable is where Z_theta vanishes, which depends on how sharp the edge of the source is.";

/// Such as "0.1 to 3", or one number if the ends look the same in that format.
[[nodiscard]] std::string describe_extent(const Summary::Extent& extent, std::string_view format);

/// The share of each status and caveat, and of each mechanism if that is among the `outputs`.
[[nodiscard]] std::string describe_shares(const Summary& summary, const OutputSet& outputs);

/// The table of findings, with a command that reproduces each of the first failed points.
[[nodiscard]] std::string describe_findings(const ResultsFile& file);

}  // namespace screenmap::cli
