#include "survey/isolated_solver.hpp"

#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <utility>

#include "campaign/checks/campaign_checks.hpp"
#include "campaign/grid/packing.hpp"
#include "predict/predictor.hpp"
#include "screenmap/physics/errors.hpp"
#include "survey/crash_report.hpp"
#include "survey/parallel/child_process.hpp"

namespace screenmap {
namespace {

/// Children that die on this many points from all over a campaign are taken to be at fault themselves. Were
/// even half of its points to crash, that would be wrong less than once in a billion times.
constexpr std::uint64_t kMostControlPoints = 32;

/// These two return false if the other end is gone.
template <class Value>
bool send_all(int socket, std::span<Value> values) {
  for (std::span<const std::byte> rest = std::as_bytes(values); !rest.empty();) {
    const ssize_t sent = send(socket, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return false;
    if (sent > 0) rest = rest.subspan(sent);
  }
  return true;
}

template <class Value>
bool receive_all(int socket, std::span<Value> values) {
  for (std::span<std::byte> rest = std::as_writable_bytes(values); !rest.empty();) {
    const ssize_t received = recv(socket, rest.data(), rest.size(), 0);
    if (received == 0 || (received < 0 && errno != EINTR)) return false;
    if (received > 0) rest = rest.subspan(received);
  }
  return true;
}

}  // namespace

int IsolatedSolver::serve_parent() try {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  crash_quietly();
  std::uint64_t size = 0;
  if (!receive_all(STDIN_FILENO, std::span(&size, 1))) return kExitFailure;
  Bytes packed(size);
  if (!receive_all(STDIN_FILENO, std::span(packed))) return kExitFailure;
  const Campaign campaign = unpack_campaign(std::exchange(packed, {}));
  Predictor solver(campaign.settings, campaign.outputs);
  std::vector<double> profiles(campaign.row_values());
  for (std::uint64_t index = 0; receive_all(STDIN_FILENO, std::span(&index, 1));) {
    const Outputs outputs = solver.solve(campaign.point(index), profiles);
    if (!send_all(STDIN_FILENO, std::span(&outputs, 1)) || !send_all(STDIN_FILENO, std::span(profiles)))
      break;
  }
  return 0;
} catch (const std::exception&) {
  // The parent names the point, once.
  return kExitFailure;
}

IsolatedSolver::~IsolatedSolver() {
  if (child_ >= 0) end_child();
}

void IsolatedSolver::begin_child() try {
  if (packed_.empty()) packed_ = pack(campaign_);
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category());
  child_ = start_child({std::string(kChildArgument)}, ends[1]);
  close(ends[1]);
  socket_ = ends[0];
  // If the child is dead already, the first request finds that out.
  const std::uint64_t size = packed_.size();
  if (send_all(socket_, std::span(&size, 1))) send_all(socket_, std::span(packed_));
} catch (const std::system_error& error) {
  throw std::runtime_error(fmt::format(
      "cannot start a process to solve in: {}. Allow the job more processes or memory, and run it again.",
      error.code().message()));
}

void IsolatedSolver::end_child() {
  close(socket_);
  int status = 0;
  const pid_t child = std::exchange(child_, -1);
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  last_death_ = WIFSIGNALED(status) ? signal_name(WTERMSIG(status)) : "an error in the solver";
}

std::optional<Outputs> IsolatedSolver::attempt(std::uint64_t index, std::span<double> profiles) {
  if (child_ < 0) begin_child();
  Outputs outputs;
  if (send_all(socket_, std::span(&index, 1)) && receive_all(socket_, std::span(&outputs, 1)) &&
      receive_all(socket_, profiles)) {
    if (outputs.status == Status::solved) last_solved_ = index;
    return outputs;
  }
  end_child();
  return std::nullopt;
}

void IsolatedSolver::require_working_child(std::uint64_t suspect, std::span<double> profiles) {
  std::vector<std::uint64_t> controls = spread_sample(campaign_, kMostControlPoints);
  if (last_solved_) controls.insert(controls.begin(), *last_solved_);
  std::erase(controls, suspect);
  // A point that is unstable, say, is settled without the numerics, so it shows little of a child.
  bool has_any_died = false;
  for (const std::uint64_t control : controls) {
    const std::optional<Outputs> outputs = attempt(control, profiles);
    if (outputs && (outputs->status == Status::solved || outputs->status == Status::no_solution)) return;
    has_any_died |= !outputs;
  }
  if (!controls.empty() && !has_any_died) return;
  throw std::runtime_error(fmt::format(
      "a child process dies in point {} ({}), and none has solved another point, so the node may be at fault "
      "and no point is blamed. What was saved is safe. Check the job's memory and limits, or run it "
      "elsewhere.",
      suspect, last_death_));
}

IsolatedSolver::Answer IsolatedSolver::solve(std::uint64_t index, std::span<double> profiles) {
  std::optional<Outputs> outputs = attempt(index, profiles);
  if (!outputs) outputs = attempt(index, profiles);
  if (!outputs) {
    require_working_child(index, profiles);
    outputs = attempt(index, profiles);
  }
  if (outputs) return {*outputs, std::nullopt};
  std::ranges::fill(profiles, kNaN);
  return {{.status = Status::failed}, last_death_};
}

}  // namespace screenmap
