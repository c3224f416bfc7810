#include "store/earlier_results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "formats/text/text.hpp"

namespace screenmap {
namespace {

/// Reading this many rows that are not wanted takes about as long as starting another read of each dataset.
constexpr std::uint64_t kLongestSkip = 16;

ResultsFile open_to_reuse(const ResultsPaths& paths, const Campaign& campaign, const std::string& commit) {
  ResultsFile file(paths, ResultsFile::MissingShards::pending);
  const Place place{file.path().string()};
  for (const auto& [other, version] : file.builds()) {
    if (other == commit) continue;
    refuse(place, fmt::format(
                      "{} by screenmap {} ({}), whose results may differ from this build's in their last "
                      "digits: use that build, or leave out --reuse.",
                      paths.size() > 1 ? "it or another shard was solved" : "it was solved", version, other));
  }
  if (const auto key = first_difference_of_method(file.campaign(), campaign)) {
    refuse(place,
           fmt::format("its campaign differs in {}, so none of its results can stand for this one's: undo "
                       "that change, or leave out --reuse.",
                       *key));
  }
  return file;
}

}  // namespace

EarlierResults::EarlierResults(const ResultsPaths& paths, const Campaign& campaign, const std::string& commit)
    : file_(open_to_reuse(paths, campaign, commit)), finder_(campaign, file_.campaign()) {}

void EarlierResults::take(std::uint64_t first, std::span<Outputs> outputs, std::span<double> profiles) {
  std::vector<std::pair<std::uint64_t, std::size_t>> found;  // a row of the file, and its place in `outputs`
  for (std::size_t place = 0; place < outputs.size(); ++place) {
    if (const std::optional<std::uint64_t> row = finder_.find(first + place)) found.emplace_back(*row, place);
  }
  std::ranges::sort(found);
  const OutputSet& chosen = file_.campaign().outputs;
  const std::size_t curve_bytes = file_.campaign().settings.profile_radii.size() * sizeof(double);
  for (auto from = found.begin(), to = from; from != found.end(); from = to) {
    const std::uint64_t start = from->first;
    const auto is_near = [&] {
      return to->first - (to - 1)->first <= kLongestSkip && to->first - start < outputs.size();
    };
    for (++to; to != found.end() && is_near();) ++to;
    const std::uint64_t rows = (to - 1)->first + 1 - start;
    // A job may still be writing the file, and it writes `status` last.
    const std::vector<Status> statuses = file_.column<Status>("status", start, rows);
    const Block block = file_.block(start, rows, true);
    const std::vector<Outputs> held = block.outputs(chosen);
    const std::span curves = block.data().last(rows * chosen.profiles.size() * curve_bytes);
    const std::span inputs = block.data().last(curves.size() + rows * chosen.inputs.size() * sizeof(double));
    for (const auto& [row, place] : std::span(from, to)) {
      // A point may have failed only because its process crashed.
      if (statuses[row - start] == Status::pending || statuses[row - start] == Status::failed) continue;
      outputs[place] = held[row - start];
      const std::span own =
          profiles.subspan(place * file_.campaign().row_values(), file_.campaign().row_values());
      for (std::size_t kind = 0; curve_bytes > 0 && kind < chosen.profiles.size(); ++kind) {
        std::memcpy(&std::as_writable_bytes(own)[kind * curve_bytes],
                    &curves[(kind * rows + row - start) * curve_bytes], curve_bytes);
      }
      for (std::size_t input = 0; input < chosen.inputs.size(); ++input) {
        std::memcpy(&own[file_.campaign().profile_values() + input],
                    &inputs[(input * rows + row - start) * sizeof(double)], sizeof(double));
      }
    }
  }
}

}  // namespace screenmap
