#include "store/raw_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace screenmap {

RawFile::RawFile(std::filesystem::path path, Mode mode)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_WRONLY | O_CLOEXEC | (mode == Mode::brand_new ? O_CREAT | O_EXCL : 0),
                       0666)) {
  if (descriptor_ < 0) fail();
}

RawFile::~RawFile() { close(descriptor_); }

void RawFile::fail() const {
  const int cause = errno;
  const std::lock_guard lock(path_mutex_);
  throw std::system_error(cause, std::generic_category(), "cannot write " + path_.string());
}

void RawFile::write(std::uint64_t offset, std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) fail();
    offset += static_cast<std::uint64_t>(written);
    bytes = bytes.subspan(static_cast<std::size_t>(written));
  }
}

void RawFile::sync() const {
  while (fdatasync(descriptor_) != 0) {
    if (errno == EINVAL || errno == ENOTSUP) return;  // the file system has no such thing
    if (errno != EINTR) fail();
  }
}

bool RawFile::has_its_name() const {
  const std::lock_guard lock(path_mutex_);
  struct stat held {};
  struct stat named {};
  return fstat(descriptor_, &held) == 0 && stat(path_.c_str(), &named) == 0 && held.st_dev == named.st_dev &&
         held.st_ino == named.st_ino;
}

void RawFile::confirm_name() const {
  const std::lock_guard lock(path_mutex_);
  if (has_its_name()) return;
  throw std::runtime_error(path_.string() +
                           " was deleted, moved or replaced while this job wrote it, so the job stops. To go "
                           "on, run it again with an -o that no other job uses.");
}

void RawFile::follow(const std::function<void()>& move, std::filesystem::path path) {
  const std::lock_guard lock(path_mutex_);
  move();
  path_ = std::move(path);
}

}  // namespace screenmap
