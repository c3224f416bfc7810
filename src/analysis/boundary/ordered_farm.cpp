#include "analysis/boundary/ordered_farm.hpp"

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

}  // namespace

void farm_in_order(Communicator& communicator, const std::function<std::optional<Bytes>()>& next_task,
                   std::function<Bytes(const Bytes&)> work, const std::function<void(const Bytes&)>& accept) {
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
  const auto task = [work = std::move(work)](Bytes bytes, const TaskContext& context) {
    const std::uint64_t number = take_number(bytes);
    if (context.carry_on()) context.send(with_number(work(bytes), number));
  };
  farm_out(communicator, {next_numbered, accept_in_turn, [] { return true; }}, task);
}

}  // namespace screenmap
