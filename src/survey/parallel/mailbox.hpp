#pragma once

#include <memory>
#include <optional>
#include <span>

#include "campaign/grid/bytes.hpp"

namespace screenmap {

struct Message {
  int from;
  int tag;
  Bytes bytes;
};

/// Messages between the ranks of a running MPI. No call waits for another rank, so one that stops in the
/// middle of a message holds up nobody. The messages of each sender arrive in order.
class Mailbox {
 public:
  Mailbox();
  Mailbox(const Mailbox&) = delete;
  Mailbox& operator=(const Mailbox&) = delete;
  ~Mailbox();

  /// Starts to send `part`, which lies within `owner`.
  void send(int to, int tag, std::shared_ptr<const Bytes> owner, std::span<const std::uint8_t> part);

  /// The next message, if one has come whole.
  [[nodiscard]] std::optional<Message> receive();

  /// Whether a message is still leaving. It moves only during calls of `receive`.
  [[nodiscard]] bool is_sending() const;

 private:
  struct Transfers;
  std::unique_ptr<Transfers> transfers_;
};

}  // namespace screenmap
