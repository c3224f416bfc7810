#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "screenmap/campaign/bytes.hpp"

namespace screenmap {

/// Thrown on every rank but the master, once the master has met an error that it will report itself.
struct MasterFailed {
  int exit_code;
};

/// Sleeps between looks for a message: briefly at first, then longer. MPI's own waits would spin.
class Backoff {
 public:
  void wait();

 private:
  std::chrono::microseconds pause_{10};
};

/// The ranks of one job. Without a launcher such as mpirun or srun it is one process, and MPI is never
/// started.
class Team {
 public:
  Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_master() const { return rank_ == 0; }

  /// Runs `prepare` on the master, and gives every rank its result. If it throws, so does every rank.
  Bytes share(const std::function<Bytes()>& prepare);

  /// Starts sending, and returns at once.
  void send(int to, int tag, Bytes bytes);

  struct Message {
    int from;
    int tag;
    Bytes bytes;
  };
  /// The next message, or the next with this tag, if one has come.
  [[nodiscard]] std::optional<Message> receive(std::optional<int> tag = std::nullopt);

  /// Ends the whole job after an error that the other ranks do not know of. Returns only if they do, or if
  /// there are none.
  void abandon(int exit_code) const;

  [[nodiscard]] static std::string library_version();

 private:
  struct Outbox;
  void broadcast(void* data, std::size_t bytes) const;

  int rank_ = 0;
  int size_ = 1;
  bool has_shared_failure_ = false;
  std::unique_ptr<Outbox> outbox_;  ///< null if MPI was not started
};

}  // namespace screenmap
