#pragma once

#include <string>

#include "screenmap/campaign/notes.hpp"
#include "screenmap/judging/slice.hpp"
#include "screenmap/store/results_file.hpp"

namespace screenmap::cli {

/// How each file of a campaign was read.
[[nodiscard]] std::string describe_files(const std::vector<FileReport>& files);

/// Says on stderr what `--at` came to.
void tell_slice(const Slice& slice);

/// A line for each axis.
[[nodiscard]] std::string describe_axes(const Campaign& campaign);

/// The table of findings, with a command that reproduces each of the first failed points.
[[nodiscard]] std::string describe_findings(const ResultsFile& file);

}  // namespace screenmap::cli
