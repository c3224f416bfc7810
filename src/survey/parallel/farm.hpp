#pragma once

/// A master that hands out tasks on demand, and workers that do them. One process is both.
///
/// Each worker sends a heartbeat, whatever its task is doing. The tasks of one that falls silent go to
/// others.

#include <cstdio>
#include <functional>
#include <optional>

#include "survey/parallel/communicator.hpp"
#include "survey/parallel/task.hpp"

namespace screenmap {

/// Up to this many ranks the master works too. With more it only serves, unless no worker is left.
inline constexpr int kMostRanksForWorkingMaster = 16;

/// The master's side of a job.
struct MasterCallbacks {
  std::function<std::optional<Bytes>()> next_task;
  /// A task may be done by two ranks, so a result may come twice.
  std::function<void(Bytes)> accept;
  /// Called every few milliseconds. Returning false stops the job.
  std::function<bool()> carry_on;
  std::function<void(const std::string&)> note = [](const std::string& text) {
    std::fprintf(stderr, "note: %s\n", text.c_str());
  };
  std::function<std::string(const Bytes& task)> describe = [](const Bytes&) { return "a task"; };
};

/// Called on every rank; only the master's `callbacks` is used. A stop signal to any rank stops all.
void farm_out(Communicator& communicator, const MasterCallbacks& callbacks, const Task& task,
              int most_ranks_for_working_master = kMostRanksForWorkingMaster);

}  // namespace screenmap
