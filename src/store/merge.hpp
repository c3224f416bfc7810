#pragma once

#include <cstdint>
#include <filesystem>
#include <vector>

namespace screenmap {

struct MergeRequest {
  std::vector<std::filesystem::path> shards;
  std::filesystem::path output;
  bool force = false;    ///< replace a file at `output`
  bool partial = false;  ///< leave pending what is missing or unfinished
};

/// Joins the shards of one campaign into the file that a single run would have made, a batch at a time.
/// An InputError names every shard that is missing, unfinished, repeated or foreign. Returns the points
/// copied.
std::uint64_t merge_shards(const MergeRequest& request);

}  // namespace screenmap
