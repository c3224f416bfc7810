#include "survey/parallel/dispatch.hpp"

#include <algorithm>
#include <utility>

namespace screenmap {

const Bytes* Dispatch::current(int rank) const {
  const auto found = held_[rank].empty() ? open_.end() : open_.find(held_[rank].front());
  return found == open_.end() ? nullptr : &found->second.task;
}

std::optional<std::uint64_t> Dispatch::pop_open(std::deque<std::uint64_t>& numbers, int rank) const {
  while (!numbers.empty()) {
    const std::uint64_t number = numbers.front();
    numbers.pop_front();
    // A rank that is well again keeps what it holds.
    if (open_.contains(number) && std::ranges::count(held_[rank], number) == 0) return number;
  }
  return std::nullopt;
}

std::optional<Bytes> Dispatch::assign(int rank) {
  std::optional<std::uint64_t> number = pop_open(reassigned_, rank);
  if (!number && !is_exhausted_) {
    std::optional<Bytes> task = next_task_();
    is_exhausted_ = !task;
    if (task) number = open_.emplace(numbered_++, Open{std::move(*task)}).first->first;
  }
  if (!number && held_[rank].empty()) number = pop_open(backups_, rank);
  if (!number) return std::nullopt;
  held_[rank].push_back(*number);
  return open_.at(*number).task;
}

void Dispatch::finish(int rank) {
  open_.erase(held_[rank].front());
  held_[rank].pop_front();
}

void Dispatch::reassign(int rank) {
  reassigned_.insert(reassigned_.end(), held_[rank].begin(), held_[rank].end());
}

void Dispatch::back_up(int rank) {
  const std::deque<std::uint64_t>& held = held_[rank];
  if (held.empty()) return;
  const auto running = open_.find(held.front());
  if (running != open_.end() && !std::exchange(running->second.has_backup, true))
    backups_.push_back(held.front());
  reassigned_.insert(reassigned_.end(), held.begin() + 1, held.end());
}

}  // namespace screenmap
