#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "campaign/grid/campaign.hpp"
#include "campaign/grid/layout.hpp"
#include "store/block.hpp"

namespace screenmap {

inline constexpr std::int64_t kFormatVersion = 3;

[[nodiscard]] inline std::vector<OutputColumn> output_columns(const Campaign& campaign) {
  return output_columns(campaign.outputs, campaign.settings.profile_radii.size());
}

[[noreturn]] void refuse_damaged(const std::filesystem::path& path, std::string_view reason);

/// One results file, or the shards of one campaign.
using ResultsPaths = std::vector<std::filesystem::path>;

/// A results file, open for reading. It may be unfinished, and may be being written.
class ResultsFile {
 public:
  /// A missing, truncated, foreign or newer file is an InputError that says which.
  explicit ResultsFile(const std::filesystem::path& path);
  /// With `pending`, even one shard reads as the whole campaign, and only `status` may be trusted where a
  /// shard is missing.
  enum class MissingShards : std::int8_t { refused, pending };
  /// Several shards read as the file that a merge would make, with the path and the attributes of the first.
  /// An InputError names any that is repeated or foreign.
  explicit ResultsFile(const ResultsPaths& paths, MissingShards missing = MissingShards::refused);
  ResultsFile(ResultsFile&&) noexcept;
  ResultsFile& operator=(ResultsFile&&) noexcept;
  ResultsFile(const ResultsFile&) = delete;
  ResultsFile& operator=(const ResultsFile&) = delete;
  ~ResultsFile();

  [[nodiscard]] const std::filesystem::path& path() const;
  [[nodiscard]] const Campaign& campaign() const;
  [[nodiscard]] const Layout& layout() const;

  /// Whether the file has a dataset. It lacks the outputs that its campaign did not choose, or that came
  /// after its format, and those read as undefined. An input that it lacks is computed again.
  [[nodiscard]] bool has(const std::string& dataset) const;
  /// Throws an InputError that names those of the outputs which the file lacks, and the `user` that needs
  /// them.
  void require(std::span<const std::string_view> outputs, std::string_view user) const;
  [[nodiscard]] std::int64_t format_version() const;

  /// A text attribute of the root; empty if there is none.
  [[nodiscard]] std::string attribute(const char* name) const;

  /// `count` runs of `run` rows of a dataset in /points, each `stride` rows after the one before.
  /// Read `status` before the rest: a row is whole only once its status says so.
  template <class Value>
  [[nodiscard]] std::vector<Value> column(std::string_view name, std::uint64_t first, std::uint64_t run,
                                          std::uint64_t count = 1, std::uint64_t stride = 1) const {
    std::vector<Value> values(run * count);
    read("/points/" + std::string(name), first, run, count, stride,
         std::as_writable_bytes(std::span(values)));
    return values;
  }

  /// The inputs and the outputs of consecutive rows. Rows that are pending have no outputs.
  [[nodiscard]] std::vector<Values> points(std::uint64_t first, std::uint64_t rows) const;
  [[nodiscard]] std::vector<Outputs> outputs(std::uint64_t first, std::uint64_t rows) const;
  [[nodiscard]] Block block(std::uint64_t first, std::uint64_t rows, bool with_profiles) const;

  /// Each build of screenmap that began the file or one of its shards, as its commit and its version.
  [[nodiscard]] const std::map<std::string, std::string>& builds() const;

  /// Whether each batch is finished.
  [[nodiscard]] std::vector<bool> finished_batches() const;

  /// Where the data of a dataset begin in the file.
  [[nodiscard]] std::uint64_t offset(const std::string& dataset) const;

 private:
  void read(const std::string& dataset, std::uint64_t first, std::uint64_t run, std::uint64_t count,
            std::uint64_t stride, std::span<std::byte> to) const;

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace screenmap
