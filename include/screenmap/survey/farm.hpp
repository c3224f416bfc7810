#pragma once

/// A master that hands out tasks on demand, and workers that do them. One process is both.

#include <functional>
#include <optional>

#include "screenmap/survey/team.hpp"

namespace screenmap {

/// Up to this many ranks the master works too. With more it only serves.
inline constexpr int kMostRanksForWorkingMaster = 16;

/// The master's side of a job.
struct Ledger {
  std::function<std::optional<Bytes>()> next_task;
  std::function<void(Bytes)> accept;
  /// Called about every millisecond. Returning false stops the job.
  std::function<bool()> carry_on;
};

/// What a task talks to while it runs.
struct Outlet {
  std::function<void(Bytes)> send;
  /// To be called between small steps of the work. After false, the task should send what it has and return.
  std::function<bool()> carry_on;
};

using Task = std::function<void(const Bytes& task, const Outlet& outlet)>;

/// Called on every rank; only the master's `ledger` is used. A stop signal to any rank stops all.
void farm_out(Team& team, const Ledger& ledger, const Task& task,
              int most_ranks_for_working_master = kMostRanksForWorkingMaster);

}  // namespace screenmap
