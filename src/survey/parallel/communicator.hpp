#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "survey/parallel/network.hpp"
#include "survey/parallel/pacing.hpp"

namespace screenmap {

/// Thrown on every rank but the master, once the master has met an error that it will report itself.
struct MasterFailed {
  int exit_code;
};

/// The ranks of one job. MPI is started only if a launcher such as mpirun or srun has made several.
/// After its start it uses no collective call, which one silent rank would hold up.
class Communicator {
 public:
  /// Tags from here on are the communicator's own.
  static constexpr int kFirstReservedTag = 100;

  Communicator();

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_master() const { return rank_ == 0; }
  /// "rank 3 on node17". A worker knows only its own host and the master's.
  [[nodiscard]] std::string name(int rank) const;

  /// Runs `prepare` on the master, and gives every rank its result. If it throws, so does every rank.
  Bytes share(const std::function<Bytes()>& prepare);

  /// Starts sending, and returns at once.
  void send(int to, int tag, Bytes bytes = {});
  [[nodiscard]] bool is_sending() const { return network_ && network_->is_sending(); }
  /// The next message, if one has come.
  [[nodiscard]] std::optional<Message> receive();

  /// The time that this rank has spent listening, in all and since it last heard from another.
  [[nodiscard]] Seconds listened() const { return clock_.now(); }
  [[nodiscard]] Seconds silence_of(int rank) const { return listened() - peers_[rank].last_heard; }
  /// The silence after which a worker is given up: SCREENMAP_RANK_TIMEOUT, or 30 s.
  [[nodiscard]] Seconds timeout() const { return timeout_; }
  /// The silence after which the master is given up. It is longer, since the master waits for a disk.
  [[nodiscard]] Seconds master_timeout() const;

  /// Ends this rank's part in the job, and returns `exit_code` for `main`. The last call on every rank.
  /// If some rank does not answer, the master names it and has the launcher end the job with that code.
  [[nodiscard]] int leave(int exit_code);

  /// Ends the whole job after an error that the other ranks do not know of. Returns only if they do, or if
  /// there are none.
  void abandon(int exit_code) const;

 private:
  struct Peer {
    std::string host;
    Seconds last_heard{0};
    bool is_leaving = false;
  };
  void start_mpi();
  Message await(int tag);
  [[nodiscard]] std::vector<int> await_workers(Seconds patience);
  void dismiss_workers(int exit_code);

  int rank_ = 0;
  int size_ = 1;
  Seconds timeout_;
  ListeningClock clock_;
  std::vector<Peer> peers_;
  bool has_shared_failure_ = false;
  std::unique_ptr<Network> network_;  ///< none if MPI was not started
};

}  // namespace screenmap
