#include "store/merge.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "campaign/grid/shard_list.hpp"
#include "formats/text/text.hpp"
#include "screenmap/physics/errors.hpp"
#include "store/creation.hpp"
#include "store/results_writer.hpp"
#include "store/write_lock.hpp"

namespace screenmap {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t kBytesPerCopy = 8 << 20;

/// The first file that opens stands for the campaign. Shards are opened one at a time, since there may be
/// thousands.
ResultsFile review_shards(const MergeRequest& request) {
  std::optional<ResultsFile> first;
  ShardList found;
  std::vector<std::string> faults;
  for (const fs::path& path : request.shards) {
    try {
      ResultsFile file(path);
      const Shard shard = file.layout().shard();
      found.add(path.string(), file.campaign(), shard);
      const std::vector<bool> finished = file.finished_batches();
      if (!request.partial && std::ranges::count(finished, false) > 0) {
        faults.push_back(
            fmt::format("{}: unfinished. Run it again with --shard {}/{}, or merge with --partial.",
                        path.string(), shard.index, shard.count));
      }
      if (!first) first = std::move(file);
    } catch (const InputError& error) {
      faults.emplace_back(error.what());
    }
  }
  if (const std::optional<std::string> gaps = found.gaps(); gaps && first && !request.partial)
    faults.push_back(*gaps + " Name every shard, or merge with --partial.");
  if (!first || !faults.empty())
    throw InputError(fmt::format("cannot merge:\n  {}", fmt::join(faults, "\n  ")));
  return std::move(*first);
}

std::uint64_t copy_shard(const ResultsFile& shard, ResultsWriter& writer) {
  const std::vector<bool> finished = shard.finished_batches();
  const std::uint64_t most_rows =
      1 +
      kBytesPerCopy /
          Block(0, 1, shard.campaign().outputs, shard.campaign().settings.profile_radii.size()).data().size();
  std::uint64_t copied = 0;
  for (std::uint64_t number = 0; number < finished.size(); ++number) {
    const Batch batch = shard.layout().batch(number);
    for (std::uint64_t done = 0; finished[number] && done < batch.size; done += most_rows) {
      Block block = shard.block(batch.first_row + done, std::min(most_rows, batch.size - done), true);
      block.move_to(batch.first_point + done);
      copied += block.rows();
      writer.write(std::move(block));
      writer.tick();
    }
  }
  return copied;
}

}  // namespace

std::uint64_t merge_shards(const MergeRequest& request) {
  std::error_code unknown;
  if (std::ranges::any_of(request.shards, [&](const fs::path& shard) {
        return fs::equivalent(shard, request.output, unknown);
      })) {
    refuse({request.output.string()},
           "the output is also one of the shards: leave it out of the list, or name another file with -o.");
  }
  const ResultsFile model = review_shards(request);
  const WriteLock lock(request.output);
  if (!request.force && fs::exists(request.output))
    refuse({request.output.string()}, "the file exists: name another with -o, or replace it with --force.");

  // The file takes its name only when it is whole, and keeps the provenance of the program that solved it.
  const WholeFile merged(request.output, ".merging");
  const Provenance solved_by{model.attribute("version"), model.attribute("git_commit"),
                             model.attribute("libraries")};
  ResultsDraft(merged, model.campaign(), Layout(model.campaign().size(), {}), solved_by).fill();
  std::uint64_t copied = 0;
  {
    ResultsWriter writer{ResultsFile(merged.draft())};
    for (const fs::path& path : request.shards) copied += copy_shard(ResultsFile(path), writer);
    writer.commit();
  }
  merged.publish();
  return copied;
}

}  // namespace screenmap
