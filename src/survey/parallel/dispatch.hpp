#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "campaign/grid/bytes.hpp"

namespace screenmap {

/// Which rank holds which task, and what is to be handed out next. A rank does its tasks in order.
class Dispatch {
 public:
  Dispatch(int ranks, std::function<std::optional<Bytes>()> next_task)
      : next_task_(std::move(next_task)), held_(ranks) {}

  [[nodiscard]] std::size_t held_by(int rank) const { return held_[rank].size(); }
  [[nodiscard]] bool is_finished() const { return is_exhausted_ && open_.empty(); }
  /// The task that a rank is at, unless another has finished it.
  [[nodiscard]] const Bytes* current(int rank) const;

  /// Another task for a rank, if there is one.
  [[nodiscard]] std::optional<Bytes> assign(int rank);
  /// The rank has finished its current task.
  void finish(int rank);

  /// Lets others do all that a silent rank holds. Whoever finishes first counts.
  void reassign(int rank);
  /// The same for a rank that is only slow. Its current task goes to one idle rank at most, since it may be
  /// as slow there.
  void back_up(int rank);

 private:
  struct Open {
    Bytes task;
    bool has_backup = false;
  };
  [[nodiscard]] std::optional<std::uint64_t> pop_open(std::deque<std::uint64_t>& numbers, int rank) const;

  std::function<std::optional<Bytes>()> next_task_;
  std::vector<std::deque<std::uint64_t>> held_;
  std::map<std::uint64_t, Open> open_;
  std::deque<std::uint64_t> reassigned_;
  std::deque<std::uint64_t> backups_;
  std::uint64_t numbered_ = 0;
  bool is_exhausted_ = false;
};

}  // namespace screenmap
