#pragma once

#include <chrono>
#include <future>
#include <optional>
#include <vector>

#include "store/output_files.hpp"
#include "store/results_file.hpp"

namespace screenmap {

/// Fills in the rows of a results file, in such an order that a kill at any moment leaves it true.
///
/// A row's `status` is written only after the rest of the row is on the disk. That wait happens about once
/// a second, on another thread, so that solving goes on. Small blocks are held back until then, or until
/// there is a megabyte of them, so that neighbours go to the file in one write for each dataset.
class ResultsWriter {
 public:
  explicit ResultsWriter(const ResultsFile& file);
  ResultsWriter(const ResultsWriter&) = delete;
  ResultsWriter& operator=(const ResultsWriter&) = delete;
  /// Saves what it can, without throwing.
  ~ResultsWriter();

  void write(Block block);

  /// Starts a commit if one is due, and throws if the last has failed, or has found the file gone from its
  /// path.
  void tick();

  /// Returns once every row written so far is marked done, on the disk.
  void commit();

  /// Publishes the draft that is being written, and goes on writing it under its new name.
  void publish(const WholeFile& draft) {
    file_.follow([&] { draft.publish(); }, draft.path());
  }

 private:
  struct Statuses {
    std::uint64_t first_row;
    Bytes codes;
  };
  void write_held();
  void write_run(std::span<Block> run);
  /// One column of consecutive blocks, in one piece. `earlier_bytes` is the size of a row of those before it.
  [[nodiscard]] std::span<std::uint8_t> column_of(std::span<Block> run, std::size_t earlier_bytes,
                                                  std::size_t row_bytes);
  void mark_done(const std::vector<Statuses>& statuses) const;
  void finish_committing();

  RawFile file_;
  std::vector<OutputColumn> columns_;
  std::vector<std::optional<std::uint64_t>> offsets_;  ///< none for a column that the file lacks
  std::int64_t format_version_;  ///< an older file takes only the codes that it has words for
  std::uint64_t status_offset_ = 0;
  std::vector<Block> held_;
  std::size_t held_bytes_ = 0;
  Bytes joined_;
  std::vector<Statuses> uncommitted_;
  std::chrono::steady_clock::time_point last_commit_ = std::chrono::steady_clock::now();
  std::future<void> committing_;
};

}  // namespace screenmap
