#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <mutex>
#include <span>

namespace screenmap {

/// A file that is written in place, past HDF5. A failure is a std::system_error that names the file.
class RawFile {
 public:
  enum class Mode : std::int8_t { existing, brand_new };

  RawFile(std::filesystem::path path, Mode mode);
  RawFile(const RawFile&) = delete;
  RawFile& operator=(const RawFile&) = delete;
  ~RawFile();

  void write(std::uint64_t offset, std::span<const std::byte> bytes) const;

  /// Returns once all that was written is on the disk.
  void sync() const;

  /// Whether its path still leads to this file, which may have been deleted, moved or replaced.
  [[nodiscard]] bool has_its_name() const;
  /// Throws if not, since what is written would then be lost.
  void confirm_name() const;

  /// Goes by a new path, to which `move` takes the file. No other thread sees a moment between the two.
  void follow(const std::function<void()>& move, std::filesystem::path path);

 private:
  [[noreturn]] void fail() const;

  mutable std::recursive_mutex path_mutex_;
  std::filesystem::path path_;
  int descriptor_;
};

}  // namespace screenmap
