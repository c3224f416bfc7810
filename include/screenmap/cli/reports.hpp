#pragma once

#include <string>

#include "screenmap/store/results_file.hpp"

namespace screenmap::cli {

/// A line for each axis.
[[nodiscard]] std::string describe_axes(const Campaign& campaign);

/// The table of findings, with a command that reproduces each of the first failed points.
[[nodiscard]] std::string describe_findings(const ResultsFile& file);

}  // namespace screenmap::cli
