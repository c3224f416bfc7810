#pragma once

/// How every output file is written: never over an input, and whole or not at all.

#include <filesystem>
#include <optional>
#include <string_view>

#include "store/raw_file.hpp"

namespace screenmap {

/// Where a file that is written to `path` ends up, after all symbolic links. It need not exist yet.
[[nodiscard]] std::filesystem::path destination(const std::filesystem::path& path);

/// Refuses a text file that cannot be written, is an input that has been read, or would replace a file
/// unasked. `flag` is the option that names it.
void check_text_output(const std::filesystem::path& path, bool may_replace, std::string_view flag);

/// The same for a results file, which may exist since it can be resumed, but cannot be a device or a pipe.
void check_results_output(const std::filesystem::path& path);

/// A file that is written as a draft beside its destination, and takes its name only when it is published.
/// A draft that is not published is removed. A failure is a std::system_error that names the file.
class WholeFile {
 public:
  /// The draft has a name of its own, so no lock is needed.
  explicit WholeFile(const std::filesystem::path& path);
  /// The draft is named like the destination, with `ending` added. That lets the holder of the file's
  /// WriteLock clear away the large draft of a job that was killed.
  WholeFile(std::filesystem::path path, std::string_view ending);
  WholeFile(const WholeFile&) = delete;
  WholeFile& operator=(const WholeFile&) = delete;
  ~WholeFile();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] const std::filesystem::path& draft() const { return draft_; }

  /// Puts `text` in the draft, on the disk.
  void write(std::string_view text) const;

  /// Puts the draft in the place of any old file, with that file's permissions.
  void publish() const;

 private:
  void create_draft();

  std::filesystem::path path_;
  std::filesystem::path destination_ = destination(path_);
  std::filesystem::path draft_;
  std::optional<RawFile> file_;
};

struct TextFile {
  std::filesystem::path path;
  std::string_view text;
};

/// Writes files that belong together: none is replaced until all are on the disk. A device or a pipe, such as
/// /dev/stdout, is written directly.
void write_text_files(std::initializer_list<TextFile> files);

}  // namespace screenmap
