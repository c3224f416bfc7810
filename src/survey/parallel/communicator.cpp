#include "survey/parallel/communicator.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <thread>

#include "formats/text/text.hpp"
#include "screenmap/physics/errors.hpp"
#include "survey/parallel/launcher.hpp"
#include "survey/parallel/stopping.hpp"
#include "survey/parallel/task_thread.hpp"
#include "survey/parallel/watchdog.hpp"

namespace screenmap {
namespace {

/// From the master: the size and the parts of what it shares; end MPI; wait to be killed.
/// From a worker: I am ready to end MPI.
enum TeamTag : int { kShared = Communicator::kFirstReservedTag, kDismissed, kAborting, kLeaving };

/// Longer than a healthy node pauses, and short enough that a job ends within a minute of losing one.
constexpr Seconds kDefaultTimeout{30};
/// Four heartbeats.
constexpr Seconds kShortestTimeout{2};
/// A parallel file system can stall the master for minutes, and MPI can take as long to start a large job.
constexpr int kMasterTimeouts = 10;
/// How long a job that was asked to stop waits for a rank.
constexpr Seconds kStopPatience{4};
/// How long the launcher gets to end a job before the ranks do without it.
constexpr std::chrono::seconds kLauncherPatience{10};
/// MPI counts bytes in an int.
constexpr std::size_t kLargestMessage = std::size_t{1} << 30;
constexpr std::size_t kMostNamedRanks = 8;

using HostName = std::array<char, 256>;

Seconds chosen_timeout() {
  const char* text = std::getenv("SCREENMAP_RANK_TIMEOUT");
  if (text == nullptr || *text == '\0') return kDefaultTimeout;
  const Seconds timeout{parse_number(text).value_or(0)};
  if (!(timeout.count() >= kShortestTimeout.count())) {
    refuse({}, fmt::format("SCREENMAP_RANK_TIMEOUT is {}: set it to a number of seconds, at least {}.",
                           quoted_briefly(text), kShortestTimeout.count()));
  }
  return timeout;
}

HostName this_host() {
  HostName host{};
  gethostname(host.data(), host.size() - 1);
  return host;
}

[[noreturn]] void exit_at_once(int exit_code, const std::string& message = {}) {
  std::fputs(message.c_str(), stderr);
  std::_Exit(exit_code);
}

Watchdog exit_after(Seconds patience, int exit_code) {
  return Watchdog([=](Seconds waited) {
    if (waited > patience) exit_at_once(exit_code);
  });
}

void abort_job(Network& network, int exit_code) {
  std::fflush(nullptr);
  const Watchdog watchdog = exit_after(kLauncherPatience, exit_code);
  network.abort(exit_code);
}

}  // namespace

Communicator::Communicator() : timeout_(chosen_timeout()), peers_{{this_host().data()}} {
  if (launch().needs_mpi) start_mpi();
}

void Communicator::start_mpi() {
  const Watchdog watchdog([longest = master_timeout(), unsignalled = Seconds{0}](Seconds waited) mutable {
    if (!stop_signal()) unsignalled = waited;
    if (waited - unsignalled > kStopPatience)
      exit_at_once(kExitStopped, "Stopped while MPI was starting. To go on, run the same command again.\n");
    if (waited > longest) {
      exit_at_once(kExitFailure,
                   fmt::format("MPI has not started after {:.0f} s, so a node may be down. Run the "
                               "same command again, or raise SCREENMAP_RANK_TIMEOUT.\n",
                               longest.count()));
    }
  });
  network_ = start_network();
  if (!network_) {
    // A launcher kills the job once any rank fails, which could be before rank 0 has spoken.
    if (launch().rank > 0) throw MasterFailed{0};
    refuse(
        {},
        "this screenmap was built without MPI, so ranks cannot share the work. Start it without mpirun or "
        "srun, or build it again where CMake finds an MPI. Or set SCREENMAP_ALONE=1, and give each process "
        "a --shard of its own.");
  }
  // MPICH puts in a handler of its own, which takes SIGUSR1 for news of a dead process.
  reclaim_stop_signals();
  rank_ = network_->rank();
  size_ = network_->size();
  if (!network_->allows_threads()) {
    if (is_master()) {
      std::cerr
          << "This MPI allows a rank no second thread, but screenmap solves in one. Build it with an MPI "
             "that has MPI_THREAD_FUNNELED, or run shards of one rank each.\n";
    }
    network_->finish();
    throw MasterFailed{kExitFailure};
  }

  // A launcher need not pass the environment on, so the master's timeout holds for all.
  struct {
    HostName host;
    double timeout;
  } master{this_host(), timeout_.count()};
  const HostName host = master.host;
  std::vector<HostName> hosts(size_);
  network_->gather(std::as_bytes(std::span(host)), std::as_writable_bytes(std::span(hosts)));
  network_->broadcast(std::as_writable_bytes(std::span(&master, 1)));
  timeout_ = Seconds(master.timeout);
  hosts[0] = master.host;
  hosts[rank_] = host;
  peers_.clear();
  for (const HostName& name : hosts) peers_.push_back({name.data()});
}

std::string Communicator::name(int rank) const {
  return fmt::format("rank {} on {}", rank, peers_[rank].host);
}

Seconds Communicator::master_timeout() const { return kMasterTimeouts * timeout_; }

void Communicator::send(int to, int tag, Bytes bytes) {
  const auto owner = std::make_shared<const Bytes>(std::move(bytes));
  network_->send(to, tag, owner, *owner);
}

std::optional<Message> Communicator::receive() {
  clock_.tick();
  std::optional<Message> message = size_ > 1 ? network_->receive() : std::nullopt;
  if (message) {
    peers_[message->from].last_heard = listened();
    if (message->tag == kLeaving) peers_[message->from].is_leaving = true;
  }
  return message;
}

Message Communicator::await(int tag) {
  for (Backoff backoff;;) {
    std::optional<Message> message = receive();
    if (!message) std::this_thread::sleep_for(backoff.next());
    if (message && message->tag == tag) return std::move(*message);
    if (message && message->tag == kAborting) {
      // Slurm's PMI-2 kills nobody for an MPI_Abort with code 0, but does for a rank that fails.
      std::this_thread::sleep_for(kLauncherPatience);
      exit_at_once(kExitFailure);
    }
  }
}

Bytes Communicator::share(const std::function<Bytes()>& prepare) {
  struct Outcome {
    std::uint64_t size = 0;
    std::int64_t exit_code = 0;
  } outcome;
  Bytes bytes;
  if (!is_master()) {
    outcome = from_bytes<Outcome>(await(kShared).bytes).front();
    has_shared_failure_ = outcome.exit_code != 0;
    if (has_shared_failure_) throw MasterFailed{static_cast<int>(outcome.exit_code)};
    if (outcome.size > 0) bytes = await(kShared).bytes;
    while (bytes.size() < outcome.size) std::ranges::copy(await(kShared).bytes, std::back_inserter(bytes));
    return bytes;
  }

  std::exception_ptr thrown;
  try {
    bytes = prepare();
    outcome.size = bytes.size();
  } catch (const std::exception& error) {
    thrown = std::current_exception();
    outcome.exit_code = exit_code_for(error);
    has_shared_failure_ = true;
  }
  const auto owner = size_ > 1 ? std::make_shared<const Bytes>(bytes) : nullptr;
  for (int worker = 1; worker < size_; ++worker) {
    send(worker, kShared, to_bytes<Outcome>({&outcome, 1}));
    for (std::size_t sent = 0; sent < bytes.size(); sent += kLargestMessage) {
      network_->send(worker, kShared, owner,
                     std::span(*owner).subspan(sent, std::min(kLargestMessage, bytes.size() - sent)));
    }
  }
  if (thrown) std::rethrow_exception(thrown);
  return bytes;
}

/// Returns the workers that fell silent before they were ready to leave.
std::vector<int> Communicator::await_workers(Seconds patience) {
  for (Backoff backoff;; std::this_thread::sleep_for(backoff.next())) {
    while (receive()) backoff = {};
    if (stop_signal()) patience = std::min(patience, kStopPatience);
    std::vector<int> missing;
    for (int worker = 1; worker < size_; ++worker) {
      if (!peers_[worker].is_leaving) missing.push_back(worker);
    }
    if (std::ranges::all_of(missing, [&](int worker) { return silence_of(worker) > patience; }))
      return missing;
  }
}

void Communicator::dismiss_workers(int exit_code) {
  const std::vector<int> missing =
      await_workers(exit_code == kExitStopped ? std::min(timeout_, kStopPatience) : timeout_);
  for (int worker = 1; worker < size_; ++worker) {
    if (peers_[worker].is_leaving) send(worker, missing.empty() ? kDismissed : kAborting);
  }
  if (missing.empty()) {
    // MPICH's mpiexec may exit 0 after it has passed a signal on, as if the survey were finished.
    if (exit_code == kExitStopped && stop_signal() && !is_terminated_by_srun()) record_exit_code(exit_code);
    return;
  }

  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min(missing.size(), kMostNamedRanks); ++i)
    names.push_back(name(missing[i]));
  if (missing.size() > names.size()) names.push_back(fmt::format("{} more", missing.size() - names.size()));
  std::cerr << fmt::format("No answer from {}, so MPI_Abort ends the job. That does the results no harm.\n",
                           fmt::join(names, ", "));
  // The rank is then dead rather than silent, and a job that was requeued might lose it again and again.
  if (exit_code == kExitStopped && is_terminated_by_srun()) exit_code = kExitFailure;
  record_exit_code(exit_code);
  if (limit_life_of_mpirun(kLauncherPatience)) {
    std::cerr << fmt::format("If mpirun still waits for a host after {} s it is killed.\n",
                             kLauncherPatience.count());
  }
  abort_job(*network_, exit_code);
}

int Communicator::leave(int exit_code) {
  // The launcher may kill the job once any rank exits with an error, so none does until the master has had
  // its say.
  std::fflush(nullptr);
  if (is_master()) {
    dismiss_workers(exit_code);
  } else {
    send(0, kLeaving);
    await(kDismissed);
  }
  if (network_) {
    const Watchdog watchdog = exit_after(timeout_, exit_code);
    for (Backoff backoff; is_sending() && !receive();) std::this_thread::sleep_for(backoff.next());
    network_->finish();
  }
  // Static objects must not be destroyed under a thread that is still solving.
  if (TaskThread::is_any_left_running()) exit_at_once(exit_code);
  return exit_code;
}

void Communicator::abandon(int exit_code) const {
  if (size_ > 1 && !has_shared_failure_) abort_job(*network_, exit_code);
}

}  // namespace screenmap
