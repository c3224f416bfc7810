#pragma once

#include <functional>
#include <string>

#include "campaign/grid/bytes.hpp"

namespace screenmap {

/// What a task talks to while it runs.
struct TaskContext {
  std::function<void(Bytes)> send;
  /// To be called between small steps of the work. After false, the task should send what it has and return.
  std::function<bool()> carry_on;
  /// Has the master tell the user something.
  std::function<void(const std::string&)> note;
};

/// It runs on a thread of its own, which a stop does not wait for, so it must own all that it uses.
using Task = std::function<void(const Bytes& task, const TaskContext& context)>;

}  // namespace screenmap
