#pragma once

/// A master that hands out tasks on demand, and workers that do them. One process is both.

#include <cstring>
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

/// Plain values to bytes and back, for tasks.
template <class Value>
[[nodiscard]] Bytes to_bytes(std::span<const Value> values) {
  static_assert(std::is_trivially_copyable_v<Value>);
  Bytes bytes(values.size_bytes());
  if (!bytes.empty()) std::memcpy(bytes.data(), values.data(), bytes.size());
  return bytes;
}

template <class Value>
[[nodiscard]] std::vector<Value> from_bytes(const Bytes& bytes) {
  std::vector<Value> values(bytes.size() / sizeof(Value));
  if (!values.empty()) std::memcpy(values.data(), bytes.data(), values.size() * sizeof(Value));
  return values;
}

}  // namespace screenmap
