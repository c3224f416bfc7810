#pragma once

#include <atomic>
#include <future>

#include "store/creation.hpp"

namespace screenmap {

/// A new results file that another thread is still laying out, while results already go into its draft.
class GrowingFile {
 public:
  GrowingFile(const std::filesystem::path& path, const Campaign& campaign, const Layout& layout,
              const Provenance& provenance);
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;
  /// Gives up, and removes the draft, unless it has been published.
  ~GrowingFile() { is_given_up_ = true; }

  [[nodiscard]] const WholeFile& file() const { return file_; }
  [[nodiscard]] ResultsDraft& draft() { return draft_; }

  /// Whether `wait` would return at once.
  [[nodiscard]] bool is_ready() const;
  /// Returns whether the file is whole, which it is not if a signal cut the work short. Call it once.
  [[nodiscard]] bool wait() { return filling_.get(); }

 private:
  [[nodiscard]] bool fill();

  WholeFile file_;
  ResultsDraft draft_;
  std::atomic<bool> is_given_up_ = false;
  std::future<bool> filling_;
};

}  // namespace screenmap
