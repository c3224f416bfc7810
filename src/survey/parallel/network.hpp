#pragma once

/// All that a job asks of MPI. The build links either mpi_network.cpp or no_network.cpp.

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "campaign/grid/bytes.hpp"

namespace screenmap {

struct Message {
  int from;
  int tag;
  Bytes bytes;
};

/// The ranks of a running MPI. Only the thread that started it may use it.
class Network {
 public:
  Network() = default;
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;
  virtual ~Network() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  /// Whether a rank may have further threads.
  [[nodiscard]] virtual bool allows_threads() const = 0;

  /// Fills rank 0's `all` with each rank's `own`, in order. It waits for every rank, as does `broadcast`.
  virtual void gather(std::span<const std::byte> own, std::span<std::byte> all) = 0;
  /// Gives every rank the bytes of rank 0.
  virtual void broadcast(std::span<std::byte> bytes) = 0;

  /// Starts to send `part`, which lies within `owner`. Neither this nor `receive` waits for another rank, so
  /// one that stops in the middle of a message holds up nobody.
  virtual void send(int to, int tag, std::shared_ptr<const Bytes> owner,
                    std::span<const std::uint8_t> part) = 0;
  /// The next message, if one has come whole. The messages of each sender arrive in order.
  [[nodiscard]] virtual std::optional<Message> receive() = 0;
  /// Whether a message is still leaving. It moves only during calls of `receive`.
  [[nodiscard]] virtual bool is_sending() const = 0;

  /// Ends MPI, together with every other rank.
  virtual void finish() = 0;
  /// Has the launcher end the whole job.
  virtual void abort(int exit_code) = 0;
};

/// Starts MPI. Null in a build without it.
[[nodiscard]] std::unique_ptr<Network> start_network();

/// Such as "Open MPI v4.1.4", or "no MPI".
[[nodiscard]] std::string network_version();

}  // namespace screenmap
