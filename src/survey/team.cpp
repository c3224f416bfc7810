#include "screenmap/survey/team.hpp"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <list>
#include <thread>

#include "screenmap/physics/errors.hpp"

namespace screenmap {
namespace {

constexpr std::chrono::microseconds kLongestPause{1000};
constexpr std::size_t kLargestBroadcast = std::size_t{1} << 30;

/// Starting MPI without a launcher takes longer than a small survey does, and fails on some login nodes.
bool was_launched() {
  return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_SIZE",
                                        "MV2_COMM_WORLD_SIZE", "ALPS_APP_PE", "PALS_RANKID"},
                             [](const char* name) { return std::getenv(name) != nullptr; });
}

bool is_complete(MPI_Request& request) {
  int is_done = 0;
  MPI_Test(&request, &is_done, MPI_STATUS_IGNORE);
  return is_done != 0;
}

void wait_for(MPI_Request& request) {
  for (Backoff backoff; !is_complete(request);) backoff.wait();
}

}  // namespace

void Backoff::wait() {
  std::this_thread::sleep_for(pause_);
  pause_ = std::min(2 * pause_, kLongestPause);
}

struct Team::Outbox {
  struct Parcel {
    Bytes bytes;
    MPI_Request request;
  };
  std::list<Parcel> parcels;

  void drop_delivered() {
    parcels.remove_if([](Parcel& parcel) { return is_complete(parcel.request); });
  }
};

Team::Team() {
  if (!was_launched()) return;
  // The store's threads never call MPI. Errors in MPI end the job, as is its default.
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  outbox_ = std::make_unique<Outbox>();
}

Team::~Team() {
  if (!outbox_) return;
  for (Outbox::Parcel& parcel : outbox_->parcels) wait_for(parcel.request);
  // The launcher may kill the job once any rank exits with an error, so none does until the master has had
  // its say.
  std::fflush(nullptr);
  MPI_Request everyone = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &everyone);
  wait_for(everyone);
  MPI_Finalize();
}

void Team::broadcast(void* data, std::size_t bytes) const {
  for (std::size_t sent = 0; size_ > 1 && sent < bytes; sent += kLargestBroadcast) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibcast(static_cast<char*>(data) + sent, static_cast<int>(std::min(kLargestBroadcast, bytes - sent)),
               MPI_BYTE, 0, MPI_COMM_WORLD, &request);
    wait_for(request);
  }
}

Bytes Team::share(const std::function<Bytes()>& prepare) {
  Bytes bytes;
  std::exception_ptr thrown;
  struct {
    std::uint64_t size = 0;
    int exit_code = 0;
  } outcome;
  try {
    if (is_master()) bytes = prepare();
    outcome.size = bytes.size();
  } catch (const std::exception& error) {
    thrown = std::current_exception();
    outcome.exit_code = exit_code_for(error);
  }
  broadcast(&outcome, sizeof outcome);
  has_shared_failure_ = outcome.exit_code != 0;
  if (thrown) std::rethrow_exception(thrown);
  if (has_shared_failure_) throw MasterFailed{outcome.exit_code};
  bytes.resize(outcome.size);
  broadcast(bytes.data(), bytes.size());
  return bytes;
}

void Team::send(int to, int tag, Bytes bytes) {
  Outbox::Parcel& parcel = outbox_->parcels.emplace_back(Outbox::Parcel{std::move(bytes), MPI_REQUEST_NULL});
  MPI_Isend(parcel.bytes.data(), static_cast<int>(parcel.bytes.size()), MPI_BYTE, to, tag, MPI_COMM_WORLD,
            &parcel.request);
  if (is_complete(parcel.request)) outbox_->parcels.pop_back();
}

std::optional<Team::Message> Team::receive(std::optional<int> tag) {
  if (size_ == 1) return std::nullopt;
  outbox_->drop_delivered();
  int has_come = 0;
  MPI_Status status;
  // Open MPI looks for a message before it lets new ones in, so a single look can miss one that has arrived.
  for (int look = 0; look < 2 && has_come == 0; ++look)
    MPI_Iprobe(MPI_ANY_SOURCE, tag.value_or(MPI_ANY_TAG), MPI_COMM_WORLD, &has_come, &status);
  if (has_come == 0) return std::nullopt;
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  Message message{status.MPI_SOURCE, status.MPI_TAG, Bytes(static_cast<std::size_t>(size))};
  MPI_Recv(message.bytes.data(), size, MPI_BYTE, message.from, message.tag, MPI_COMM_WORLD,
           MPI_STATUS_IGNORE);
  return message;
}

void Team::abandon(int exit_code) const {
  if (size_ > 1 && !has_shared_failure_) MPI_Abort(MPI_COMM_WORLD, exit_code);
}

std::string Team::library_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  const std::string_view whole(text.data());
  return std::string(whole.substr(0, whole.find_first_of(",\n")));
}

}  // namespace screenmap
