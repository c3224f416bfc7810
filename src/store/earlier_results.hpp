#pragma once

#include "campaign/grid/point_finder.hpp"
#include "store/results_file.hpp"

namespace screenmap {

/// A results file, or some shards of one, whose points a new survey takes over, in place of solving them
/// again.
class EarlierResults {
 public:
  /// Throws an InputError unless the points are, to the bit, what the build of that commit would give for
  /// `campaign`, which must outlive it.
  EarlierResults(const ResultsPaths& paths, const Campaign& campaign, const std::string& commit);
  EarlierResults(const EarlierResults&) = delete;
  EarlierResults& operator=(const EarlierResults&) = delete;
  ~EarlierResults() = default;

  /// Fills in the outputs and profiles of those points from `first` on that the file has settled. The others
  /// are left pending.
  void take(std::uint64_t first, std::span<Outputs> outputs, std::span<double> profiles);

 private:
  ResultsFile file_;
  PointFinder finder_;
};

}  // namespace screenmap
