#include "analysis/boundary/ordered_farm.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <map>

#include "survey/parallel/farm.hpp"

namespace screenmap {
namespace {

/// A task and its result travel with the task's number at their end.
Bytes with_number(Bytes bytes, std::uint64_t number) {
  const Bytes tail = to_bytes<std::uint64_t>(std::span(&number, 1));
  bytes.insert(bytes.end(), tail.begin(), tail.end());
  return bytes;
}

std::uint64_t take_number(Bytes& bytes) {
  const Bytes tail(bytes.end() - sizeof(std::uint64_t), bytes.end());
  bytes.resize(bytes.size() - tail.size());
  return from_bytes<std::uint64_t>(tail).front();
}

/// More threads than this would be unkind to a login node. For more cores, use MPI.
constexpr int kMostThreads = 4;
/// The threads wait for one another after this many tasks, so that results appear as the work goes on.
constexpr std::size_t kTasksInRound = 64;

void share_among_threads(const std::function<std::optional<Bytes>()>& next_task,
                         const std::function<Work()>& make_work,
                         const std::function<void(const Bytes&)>& accept) {
  cpu_set_t allowed{};
  sched_getaffinity(0, sizeof allowed, &allowed);
  std::vector<Work> workers(std::clamp(CPU_COUNT(&allowed), 1, kMostThreads));
  std::ranges::generate(workers, make_work);
  for (std::optional<Bytes> task = next_task(); task;) {
    std::vector<Bytes> round;
    for (; task && round.size() < kTasksInRound; task = next_task()) round.push_back(std::move(*task));
    std::atomic<std::size_t> next = 0;
    std::vector<std::future<void>> threads;
    threads.reserve(workers.size());
    for (const Work& work : workers) {
      threads.push_back(std::async(std::launch::async, [&] {
        for (std::size_t i = next++; i < round.size(); i = next++) round[i] = work(round[i]);
      }));
    }
    for (std::future<void>& thread : threads) thread.get();
    std::ranges::for_each(round, accept);
  }
}

}  // namespace

void farm_in_order(Communicator& communicator, const std::function<std::optional<Bytes>()>& next_task,
                   const std::function<Work()>& make_work, const std::function<void(const Bytes&)>& accept) {
  if (communicator.size() == 1) return share_among_threads(next_task, make_work, accept);
  std::uint64_t handed_out = 0;
  std::uint64_t accepted = 0;
  std::map<std::uint64_t, Bytes> waiting;
  const auto next_numbered = [&]() -> std::optional<Bytes> {
    std::optional<Bytes> task = next_task();
    if (!task) return std::nullopt;
    return with_number(std::move(*task), handed_out++);
  };
  const auto accept_in_turn = [&](Bytes result) {
    if (const std::uint64_t number = take_number(result); number >= accepted)
      waiting[number] = std::move(result);
    for (; !waiting.empty() && waiting.begin()->first == accepted; ++accepted)
      accept(waiting.extract(waiting.begin()).mapped());
  };
  const auto task = [work = make_work()](Bytes bytes, const TaskContext& context) {
    const std::uint64_t number = take_number(bytes);
    if (context.carry_on()) context.send(with_number(work(bytes), number));
  };
  farm_out(communicator, {next_numbered, accept_in_turn, [] { return true; }}, task);
}

}  // namespace screenmap
