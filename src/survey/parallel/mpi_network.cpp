#include <mpi.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <list>

#include "survey/parallel/network.hpp"

namespace screenmap {
namespace {

/// No further message is let in while this much is arriving, so that the master's memory does not grow with
/// the number of workers. A message that is stalled does not count, or a dead node could keep out the rest.
constexpr std::size_t kMostArrivingBytes = std::size_t{16} << 20;
constexpr std::chrono::seconds kStalledAfter{1};

bool is_complete(MPI_Request& request) {
  int is_done = 0;
  MPI_Test(&request, &is_done, MPI_STATUS_IGNORE);
  return is_done != 0;
}

struct Transfers {
  struct Outgoing {
    std::shared_ptr<const Bytes> owner;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  struct Incoming {
    Message message;
    std::chrono::steady_clock::time_point begun = std::chrono::steady_clock::now();
    MPI_Request request = MPI_REQUEST_NULL;
  };
  std::list<Outgoing> outgoing;
  std::list<Incoming> incoming;

  std::optional<Message> take_complete() {
    for (auto one = incoming.begin(); one != incoming.end(); ++one) {
      const auto has_same_sender = [&](const Incoming& other) {
        return other.message.from == one->message.from;
      };
      if (std::any_of(incoming.begin(), one, has_same_sender) || !is_complete(one->request)) continue;
      Message message = std::move(one->message);
      incoming.erase(one);
      return message;
    }
    return std::nullopt;
  }

  [[nodiscard]] bool has_room() const {
    std::size_t bytes = 0;
    for (const Incoming& one : incoming) {
      if (std::chrono::steady_clock::now() - one.begun < kStalledAfter) bytes += one.message.bytes.size();
    }
    return bytes < kMostArrivingBytes;
  }

  /// Starts to receive a message, and returns whether there was one.
  bool let_in() {
    int has_come = 0;
    MPI_Status status;
    // Open MPI looks for a message before it lets new ones in, so a single look can miss one that has
    // arrived.
    for (int look = 0; look < 2 && has_come == 0; ++look)
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &has_come, &status);
    if (has_come == 0) return false;
    int size = 0;
    MPI_Get_count(&status, MPI_BYTE, &size);
    incoming.push_back({{status.MPI_SOURCE, status.MPI_TAG, Bytes(static_cast<std::size_t>(size))}});
    MPI_Irecv(incoming.back().message.bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG,
              MPI_COMM_WORLD, &incoming.back().request);
    return true;
  }
};

/// Errors in MPI end the job, as is its default.
class MpiNetwork final : public Network {
 public:
  MpiNetwork() {
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &thread_level_);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return size_; }
  [[nodiscard]] bool allows_threads() const override { return thread_level_ >= MPI_THREAD_FUNNELED; }

  void gather(std::span<const std::byte> own, std::span<std::byte> all) override {
    const auto each = static_cast<int>(own.size());
    MPI_Gather(own.data(), each, MPI_BYTE, all.data(), each, MPI_BYTE, 0, MPI_COMM_WORLD);
  }

  void broadcast(std::span<std::byte> bytes) override {
    MPI_Bcast(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, 0, MPI_COMM_WORLD);
  }

  void send(int to, int tag, std::shared_ptr<const Bytes> owner,
            std::span<const std::uint8_t> part) override {
    transfers_.outgoing.push_back({std::move(owner)});
    MPI_Request& request = transfers_.outgoing.back().request;
    MPI_Isend(part.data(), static_cast<int>(part.size()), MPI_BYTE, to, tag, MPI_COMM_WORLD, &request);
    if (is_complete(request)) transfers_.outgoing.pop_back();
  }

  [[nodiscard]] std::optional<Message> receive() override {
    transfers_.outgoing.remove_if([](Transfers::Outgoing& one) { return is_complete(one.request); });
    std::optional<Message> message = transfers_.take_complete();
    while (!message && transfers_.has_room() && transfers_.let_in()) message = transfers_.take_complete();
    return message;
  }

  [[nodiscard]] bool is_sending() const override { return !transfers_.outgoing.empty(); }

  void finish() override { MPI_Finalize(); }
  void abort(int exit_code) override { MPI_Abort(MPI_COMM_WORLD, exit_code); }

 private:
  int thread_level_ = MPI_THREAD_SINGLE;
  int rank_ = 0;
  int size_ = 1;
  Transfers transfers_;
};

}  // namespace

std::unique_ptr<Network> start_network() { return std::make_unique<MpiNetwork>(); }

std::string network_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  const std::string_view whole(text.data());
  std::string version(whole.substr(0, whole.find_first_of(",\n")));
  std::ranges::replace(version, '\t', ' ');
  return version;
}

}  // namespace screenmap
