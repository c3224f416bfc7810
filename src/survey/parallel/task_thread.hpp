#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <thread>

#include "survey/parallel/task.hpp"

namespace screenmap {

/// Does a rank's tasks in order, so that its main thread can answer the master however long a point takes.
class TaskThread {
 public:
  struct Event {
    enum Kind { result, note, task_over } kind;
    Bytes bytes;
  };

  explicit TaskThread(Task task);
  TaskThread(const TaskThread&) = delete;
  TaskThread& operator=(const TaskThread&) = delete;
  /// Leaves the thread running if its task does not return promptly.
  ~TaskThread();

  void add(Bytes task);
  /// Asks the running task to return. Those after it are reported as over without being begun.
  void halt();
  [[nodiscard]] bool is_busy() const;

  /// The next thing that a task did, if there is any. Throws what a task threw.
  [[nodiscard]] std::optional<Event> take();
  /// Sleeps until a task is over, or for this long.
  void wait(std::chrono::microseconds longest) const;

  /// Whether any thread was left running. The process must then end without destroying static objects.
  [[nodiscard]] static bool is_any_left_running();

 private:
  struct Shared;
  std::shared_ptr<Shared> shared_;
  std::thread thread_;
};

}  // namespace screenmap
