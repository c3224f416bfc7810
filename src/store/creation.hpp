#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <set>

#include "store/output_files.hpp"
#include "store/results_file.hpp"
#include "store/schema.hpp"

namespace screenmap {

/// The size of the outputs and profiles of one point.
[[nodiscard]] std::uint64_t output_bytes(const Campaign& campaign);

/// The size of a results file, to within its metadata.
[[nodiscard]] std::uint64_t results_bytes(const Campaign& campaign, const Layout& layout);

/// Such as "1.3 GB".
[[nodiscard]] std::string describe_bytes(std::uint64_t bytes);

/// Makes the draft of a WholeFile a results file with every point pending.
///
/// HDF5 has no journal, so all metadata is written here, under a temporary name. Afterward only raw rows ever
/// change. Every byte is written too, so that a full disk or quota shows before the file has its name.
class ResultsDraft {
 public:
  /// Writes the metadata, which takes no time for each point.
  ResultsDraft(const WholeFile& file, const Campaign& campaign, const Layout& layout,
               const Provenance& provenance);

  /// Writes the rest. `checkpoint` is called often, and may throw to give up.
  void fill(const std::function<void()>& checkpoint = [] {});

  /// Lays out the outputs of these rows now, unless that is done. `fill` then leaves them alone, so results
  /// may be written to them while it runs on another thread.
  void reserve(std::uint64_t first_row, std::uint64_t rows);

  /// Throws, with the size that the file needs.
  [[noreturn]] void fail(const std::exception& cause) const;

 private:
  void blank(std::uint64_t chunk) const;

  std::filesystem::path path_;
  std::uint64_t bytes_;
  std::optional<ResultsFile> file_;
  std::optional<RawFile> raw_;
  Block undefined_;   ///< the outputs of one chunk of rows
  std::mutex mutex_;  ///< guards the rest
  std::condition_variable has_changed_;
  std::vector<bool> is_blanked_;
  std::set<std::uint64_t> being_blanked_;
};

}  // namespace screenmap
