#pragma once

#include <chrono>
#include <cstdint>
#include <optional>

namespace screenmap::cli {

/// A bar on a terminal, and now and then a plain line in a log.
class Progress {
 public:
  Progress();
  void update(std::uint64_t done, std::uint64_t rows);
  /// Ends the bar's line.
  void close();

  /// The points done by this run, and how long they took.
  [[nodiscard]] std::uint64_t fresh() const { return done_ - inherited_.value_or(0); }
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;

  bool is_terminal_;
  bool is_open_ = false;
  std::optional<std::uint64_t> inherited_;
  std::uint64_t done_ = 0;
  Clock::time_point start_ = Clock::now();
  double next_seconds_ = 0;
};

}  // namespace screenmap::cli
