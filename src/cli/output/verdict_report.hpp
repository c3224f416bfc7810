#pragma once

#include <string>

#include "judging/verdict_statistics.hpp"
#include "store/results_file.hpp"

namespace screenmap::cli {

/// How many theories pass, and the warning about the default force limit if it is due.
[[nodiscard]] std::string describe_headline(const Theories& theories, const VerdictStatistics& statistics);

/// That headline with the default scope, or why there is none. Nothing for a shard.
[[nodiscard]] std::string describe_headline(const ResultsFile& file);

/// What rules out how many, what leaves how many undecided, and the caveats of those that pass.
[[nodiscard]] std::string describe_statistics(const Theories& theories, const VerdictStatistics& statistics,
                                              const ResultsFile& file);

[[nodiscard]] std::string statistics_as_json(const Theories& theories, const VerdictStatistics& statistics,
                                             const ResultsFile& file);

}  // namespace screenmap::cli
