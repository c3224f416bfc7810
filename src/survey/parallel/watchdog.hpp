#pragma once

#include <chrono>
#include <functional>
#include <future>
#include <thread>

#include "survey/parallel/pacing.hpp"

namespace screenmap {

/// Guards a call that may wait for another rank for ever. While it lives, a thread calls `check` a few times
/// a second with the time so far. That function may end the process, and must not call MPI.
class Watchdog {
 public:
  explicit Watchdog(std::function<void(Seconds)> check)
      : thread_([check = std::move(check), released = release_.get_future()] {
          ListeningClock clock;
          while (released.wait_for(std::chrono::milliseconds(100)) == std::future_status::timeout) {
            clock.tick();
            check(clock.now());
          }
        }) {}
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;
  ~Watchdog() {
    release_.set_value();
    thread_.join();
  }

 private:
  std::promise<void> release_;
  std::thread thread_;
};

}  // namespace screenmap
