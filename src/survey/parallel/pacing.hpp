#pragma once

/// How a rank waits, and how it measures the silence of another.

#include <algorithm>
#include <chrono>
#include <utility>

namespace screenmap {

using Seconds = std::chrono::duration<double>;

/// The pauses between looks for a message: brief at first, then longer. MPI's own waits would spin.
class Backoff {
 public:
  static constexpr std::chrono::microseconds kLongest{1000};

  [[nodiscard]] std::chrono::microseconds next() {
    return std::exchange(pause_, std::min(2 * pause_, kLongest));
  }

 private:
  std::chrono::microseconds pause_{10};
};

/// Tells when a periodic duty is due. It is due at the first asking.
class Interval {
 public:
  explicit Interval(std::chrono::microseconds period) : period_(period) {}

  [[nodiscard]] bool is_due() {
    const auto now = std::chrono::steady_clock::now();
    if (now < next_) return false;
    next_ = now + period_;
    return true;
  }

 private:
  std::chrono::microseconds period_;
  std::chrono::steady_clock::time_point next_;
};

/// The time for which a rank has been listening. A gap in which it was suspended, or held up by a disk,
/// hardly counts, since it could have heard nobody then.
class ListeningClock {
 public:
  void tick() {
    const auto now = std::chrono::steady_clock::now();
    total_ += std::min<Seconds>(now - std::exchange(last_tick_, now), kLongestGap);
  }
  [[nodiscard]] Seconds now() const { return total_; }

 private:
  /// Well above the pauses of a rank that is listening, and well below any timeout.
  static constexpr Seconds kLongestGap{0.2};

  std::chrono::steady_clock::time_point last_tick_ = std::chrono::steady_clock::now();
  Seconds total_{0};
};

}  // namespace screenmap
