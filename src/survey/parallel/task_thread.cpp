#include "survey/parallel/task_thread.hpp"

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <utility>

namespace screenmap {
namespace {

/// Nearly every point takes less.
constexpr std::chrono::milliseconds kLongestJoin{100};

bool& was_any_detached() {
  static constinit bool value = false;
  return value;
}

}  // namespace

struct TaskThread::Shared {
  Task task;
  std::atomic<bool> is_halted = false;
  std::mutex mutex;  ///< guards the rest
  std::condition_variable task_added;
  std::condition_variable task_over;
  std::deque<Bytes> tasks;
  std::deque<Event> events;
  std::exception_ptr thrown;
  int unfinished = 0;
  bool is_closed = false;

  void post(Event event) {
    const bool is_over = event.kind == Event::task_over;
    {
      const std::lock_guard lock(mutex);
      events.push_back(std::move(event));
      if (is_over) --unfinished;
    }
    if (is_over) task_over.notify_one();
  }

  std::optional<Bytes> next_task() {
    std::unique_lock lock(mutex);
    task_added.wait(lock, [this] { return is_closed || !tasks.empty(); });
    if (tasks.empty()) return std::nullopt;
    Bytes next = std::move(tasks.front());
    tasks.pop_front();
    return next;
  }

  void work() {
    const TaskContext context{[this](Bytes bytes) {
                                post({Event::result, std::move(bytes)});
                              },
                              [this] { return !is_halted; },
                              [this](const std::string& text) {
                                post({Event::note, to_bytes<char>(text)});
                              }};
    while (const std::optional<Bytes> next = next_task()) {
      try {
        if (!is_halted) task(*next, context);
      } catch (const std::exception&) {
        const std::lock_guard lock(mutex);
        thrown = std::current_exception();
        is_halted = true;
      }
      post({Event::task_over, {}});
    }
  }
};

TaskThread::TaskThread(Task task) : shared_(std::make_shared<Shared>()) {
  shared_->task = std::move(task);
  thread_ = std::thread([shared = shared_.get()] { shared->work(); });
}

TaskThread::~TaskThread() {
  halt();
  std::unique_lock lock(shared_->mutex);
  const bool is_idle =
      shared_->task_over.wait_for(lock, kLongestJoin, [this] { return shared_->unfinished == 0; });
  shared_->is_closed = true;
  lock.unlock();
  shared_->task_added.notify_one();
  if (is_idle) {
    thread_.join();
    return;
  }
  // What the task owns is kept until the process ends.
  static std::deque<std::shared_ptr<Shared>> kept;
  kept.push_back(shared_);
  was_any_detached() = true;
  thread_.detach();
}

void TaskThread::add(Bytes task) {
  {
    const std::lock_guard lock(shared_->mutex);
    shared_->tasks.push_back(std::move(task));
    ++shared_->unfinished;
  }
  shared_->task_added.notify_one();
}

void TaskThread::halt() { shared_->is_halted = true; }

bool TaskThread::is_busy() const {
  const std::lock_guard lock(shared_->mutex);
  return shared_->unfinished > 0;
}

std::optional<TaskThread::Event> TaskThread::take() {
  const std::lock_guard lock(shared_->mutex);
  if (shared_->thrown) std::rethrow_exception(shared_->thrown);
  if (shared_->events.empty()) return std::nullopt;
  Event event = std::move(shared_->events.front());
  shared_->events.pop_front();
  return event;
}

void TaskThread::wait(std::chrono::microseconds longest) const {
  std::unique_lock lock(shared_->mutex);
  shared_->task_over.wait_for(lock, longest, [this] { return !shared_->events.empty(); });
}

bool TaskThread::is_any_left_running() { return was_any_detached(); }

}  // namespace screenmap
