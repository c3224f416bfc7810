#include "campaign/grid/shard_list.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "formats/text/text.hpp"

namespace screenmap {

void ShardList::add(const std::string& file, const Campaign& campaign, Shard shard) {
  if (files_.empty()) {
    first_ = file;
    campaign_ = campaign;
    layout_ = Layout(campaign.size(), shard);
  } else if (const auto key = first_difference(campaign_, campaign)) {
    refuse({file},
           fmt::format("foreign: its campaign differs from that of {} in {}. Leave it out.", first_, *key));
  } else if (shard.count != layout_.shard().count) {
    refuse({file}, fmt::format("foreign: it is one of {} shards, but {} is one of {}. Leave it out.",
                               shard.count, first_, layout_.shard().count));
  }
  if (const auto [earlier, is_new] = files_.try_emplace(shard.index, file); !is_new)
    refuse({file},
           fmt::format("repeated: it is shard {}, as is {}. Name each once.", shard.index, earlier->second));
}

std::optional<std::string> ShardList::gaps() const {
  const std::uint64_t count = layout_.shard().count;
  if (files_.size() == count) return std::nullopt;
  std::vector<std::string> gaps;
  std::uint64_t next = 0;
  const auto reach = [&](std::uint64_t index) {
    if (index > next)
      gaps.push_back(index == next + 1 ? std::to_string(next) : fmt::format("{}-{}", next, index - 1));
    next = index + 1;
  };
  for (const auto& [index, file] : files_) reach(index);
  reach(count);
  return fmt::format("missing: shard {} of {}.", fmt::join(gaps, ", "), count);
}

void ShardList::require_all() const {
  if (const std::optional<std::string> missing = gaps())
    refuse({},
           *missing + " Name every shard, or join those that there are with 'screenmap merge --partial'.");
}

}  // namespace screenmap
