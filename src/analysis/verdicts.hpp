#pragma once

#include <functional>

#include "judging/theories.hpp"
#include "store/results_file.hpp"

namespace screenmap {

/// Throws an InputError if the file is a shard, which holds only some of each theory's points.
void require_whole(const ResultsFile& file);

/// Reports the verdict on each theory in turn, holding only a tile of the file at a time.
void read_verdicts(const ResultsFile& file, const Theories& theories,
                   const std::function<void(std::uint64_t theory, const TheoryVerdict&)>& report);

}  // namespace screenmap
