#pragma once

#include <map>
#include <optional>
#include <string>

#include "campaign/grid/campaign.hpp"
#include "campaign/grid/layout.hpp"

namespace screenmap {

/// The files that are named as the shards of one campaign. The first stands for that campaign.
class ShardList {
 public:
  /// Throws an InputError, and adds nothing, if the file is of another campaign or repeats a shard.
  void add(const std::string& file, const Campaign& campaign, Shard shard);

  /// Such as "missing: shard 0, 3-7 of 8."; nothing if every shard is there.
  [[nodiscard]] std::optional<std::string> gaps() const;
  /// Throws an InputError that names those, since an analysis would pass over them in silence.
  void require_all() const;

  /// By the index of their shard.
  [[nodiscard]] const std::map<std::uint64_t, std::string>& files() const { return files_; }
  /// Where a point lies. A file must have been added.
  [[nodiscard]] ShardRow locate(std::uint64_t point) const { return layout_.locate(point); }

 private:
  std::string first_;
  Campaign campaign_;
  Layout layout_{1, {}};
  std::map<std::uint64_t, std::string> files_;
};

}  // namespace screenmap
