#pragma once

#include <atomic>
#include <chrono>
#include <filesystem>
#include <future>
#include <string>
#include <thread>

namespace screenmap {

/// The right to write one results file, held through a small file beside it. It does not use `flock`.
///
/// The holder rewrites that file every second. A lock whose process is gone is taken over: at once if it was
/// on this machine, and otherwise after it has been watched to stand still.
class WriteLock {
 public:
  /// Throws an InputError if a living job holds the lock.
  explicit WriteLock(const std::filesystem::path& results,
                     std::chrono::milliseconds silence = std::chrono::seconds(15));
  WriteLock(const WriteLock&) = delete;
  WriteLock& operator=(const WriteLock&) = delete;
  ~WriteLock();

  /// Throws if another job has taken the lock, as it may while this one is suspended.
  void confirm() const;

 private:
  [[nodiscard]] bool try_to_create() const;
  void outwait_holder(const std::filesystem::path& results, std::chrono::milliseconds silence) const;
  [[nodiscard]] bool is_mine() const;
  void beat(const std::future<void>& released);

  std::filesystem::path path_;
  std::string identity_;
  std::atomic<bool> is_lost_ = false;
  std::promise<void> release_;
  std::thread heart_;
};

}  // namespace screenmap
