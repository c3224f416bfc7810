#include "survey/parallel/farm.hpp"

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

#include "survey/parallel/dispatch.hpp"
#include "survey/parallel/stopping.hpp"
#include "survey/parallel/task_thread.hpp"

namespace screenmap {
namespace {

/// From the master: a task; stop the tasks that you have; the job is over.
/// From a worker: some results; a note; a task is over; I have been signalled.
/// The master answers each heartbeat with one.
enum Tag : int { kTask, kHalt, kEnd, kResult, kNote, kTaskOver, kSignalled, kHeartbeat };

/// A worker holds a second task, so that it never waits for the master between two.
constexpr std::size_t kTasksInHand = 2;
constexpr std::chrono::milliseconds kHeartbeatInterval{500};
/// A rank that expects no message looks up this seldom, so as not to disturb its task.
constexpr std::chrono::milliseconds kRest{20};
constexpr std::chrono::milliseconds kReviewInterval{100};
/// How long a stop waits for the results that workers hold. mpirun kills a job a second after SIGTERM.
constexpr Seconds kStopGrace{0.5};
/// A task is overdue after this many timeouts without a result, so a silent rank is found before it is.
constexpr int kTimeoutsUntilOverdue = 2;

int tag_of(const TaskThread::Event& event) {
  if (event.kind == TaskThread::Event::task_over) return kTaskOver;
  return event.kind == TaskThread::Event::result ? kResult : kNote;
}

class Master {
 public:
  Master(Communicator& communicator, const MasterCallbacks& callbacks, const Task& task, bool works_too)
      : communicator_(communicator),
        callbacks_(callbacks),
        dispatch_(communicator.size(), callbacks.next_task),
        ranks_(communicator.size()),
        thread_(task),
        always_works_(works_too),
        works_(works_too) {}

  void run() {
    look_up();
    hand_out_to_all();
    for (Backoff backoff; !is_over();) {
      if (serve()) {
        backoff = {};
      } else if (communicator_.size() == 1) {
        thread_.wait(kRest);
      } else {
        thread_.wait(thread_.is_busy() ? Backoff::kLongest : backoff.next());
      }
    }
    for (int worker = 1; worker < communicator_.size(); ++worker) communicator_.send(worker, kEnd);
  }

 private:
  struct Rank {
    Seconds last_result{0};  ///< or when it was given work, if that was later
    bool is_silent = false;
    bool is_overdue = false;
  };

  [[nodiscard]] bool is_over() const {
    if (!halted_at_) return dispatch_.is_finished();
    bool is_any_busy = false;
    for (int rank = 0; rank < communicator_.size(); ++rank) is_any_busy |= dispatch_.held_by(rank) > 0;
    return !is_any_busy || communicator_.listened() - *halted_at_ > kStopGrace;
  }

  void hand_out(int rank) {
    Rank& state = ranks_[rank];
    if (halted_at_ || state.is_silent || state.is_overdue || (rank == 0 && !works_)) return;
    if (dispatch_.held_by(rank) == kTasksInHand) return;
    if (dispatch_.held_by(rank) == 0) state.last_result = communicator_.listened();
    std::optional<Bytes> task = dispatch_.assign(rank);
    if (task && rank == 0) thread_.add(std::move(*task));
    if (task && rank > 0) communicator_.send(rank, kTask, std::move(*task));
  }

  void hand_out_to_all() {
    for (std::size_t round = 0; round < kTasksInHand; ++round) {
      for (int rank = 1; rank <= communicator_.size(); ++rank) hand_out(rank % communicator_.size());
    }
  }

  void halt() {
    if (halted_at_) return;
    halted_at_ = communicator_.listened();
    thread_.halt();
    for (int worker = 1; worker < communicator_.size(); ++worker) communicator_.send(worker, kHalt);
  }

  void look_up() {
    if (!callbacks_.carry_on() || stop_signal()) halt();
  }

  /// Finds the ranks that are silent or overdue, and gives their tasks to others.
  void review() {
    works_ = true;
    for (int rank = 0; rank < communicator_.size(); ++rank) {
      Rank& state = ranks_[rank];
      if (rank > 0 && !state.is_silent && communicator_.silence_of(rank) > communicator_.timeout()) {
        state.is_silent = true;
        dispatch_.reassign(rank);
        callbacks_.note(fmt::format("{} has been silent for {:g} s, so the other ranks take over its work.",
                                    communicator_.name(rank), communicator_.timeout().count()));
      }
      const Seconds due = kTimeoutsUntilOverdue * communicator_.timeout();
      if (!state.is_silent && !state.is_overdue && dispatch_.held_by(rank) > 0 &&
          communicator_.listened() - state.last_result > due) {
        state.is_overdue = true;
        dispatch_.back_up(rank);
        if (const Bytes* task = dispatch_.current(rank))
          callbacks_.note(
              fmt::format("{} is slow: it has given no result for {:g} s. The job goes on with it.",
                          callbacks_.describe(*task), due.count()));
      }
      if (rank > 0 && !state.is_silent && !state.is_overdue) works_ = always_works_;
    }
    hand_out_to_all();
  }

  void answer(Message message) {
    Rank& state = ranks_[message.from];
    if (std::exchange(state.is_silent, false)) {
      state.last_result = communicator_.listened();
      callbacks_.note(
          fmt::format("{} answers again, and gets work again.", communicator_.name(message.from)));
    }
    if (message.tag == kResult || message.tag == kTaskOver) {
      state.last_result = communicator_.listened();
      state.is_overdue = false;
    }
    if (message.tag == kResult) callbacks_.accept(std::move(message.bytes));
    if (message.tag == kNote) callbacks_.note({message.bytes.begin(), message.bytes.end()});
    if (message.tag == kHeartbeat) communicator_.send(message.from, kHeartbeat);
    if (message.tag == kSignalled) halt();
    if (message.tag == kTaskOver) {
      dispatch_.finish(message.from);
      hand_out(message.from);
    }
  }

  /// Answers what has come, and returns whether anything had.
  bool serve() {
    if (look_up_.is_due()) look_up();
    std::optional<TaskThread::Event> event = thread_.take();
    if (event) answer({0, tag_of(*event), std::move(event->bytes)});
    std::optional<Message> message = communicator_.receive();
    if (message) answer(std::move(*message));
    // While messages wait, a rank's heartbeat may be among them.
    if (!event && !message && !halted_at_ && review_.is_due()) review();
    return event || message;
  }

  Communicator& communicator_;
  const MasterCallbacks& callbacks_;
  Dispatch dispatch_;
  std::vector<Rank> ranks_;
  TaskThread thread_;
  Interval look_up_{Backoff::kLongest};
  Interval review_{kReviewInterval};
  std::optional<Seconds> halted_at_;
  bool always_works_;
  bool works_;
};

void work_for_master(Communicator& communicator, const Task& task) {
  TaskThread thread(task);
  Interval heartbeat(kHeartbeatInterval);
  bool is_signalled = false;
  for (Backoff backoff;;) {
    // The master must hear of the signal before it hears of a task that was cut short.
    if (stop_signal() && !std::exchange(is_signalled, true)) {
      communicator.send(0, kSignalled);
      thread.halt();
    }
    if (heartbeat.is_due()) communicator.send(0, kHeartbeat);
    while (std::optional<TaskThread::Event> event = thread.take()) {
      communicator.send(0, tag_of(*event), std::move(event->bytes));
      backoff = {};
    }
    while (std::optional<Message> message = communicator.receive()) {
      if (message->tag == kEnd) return;
      if (message->tag == kHalt) thread.halt();
      if (message->tag == kTask) thread.add(std::move(message->bytes));
    }
    if (communicator.silence_of(0) > communicator.master_timeout()) {
      throw std::runtime_error(
          fmt::format("the master, {}, has been silent for {:g} s, so the job ends. To go on, run the same "
                      "command again.",
                      communicator.name(0), communicator.master_timeout().count()));
    }
    thread.wait(thread.is_busy() && !communicator.is_sending() ? kRest : backoff.next());
  }
}

}  // namespace

void farm_out(Communicator& communicator, const MasterCallbacks& callbacks, const Task& task,
              int most_ranks_for_working_master) {
  if (!communicator.is_master()) return work_for_master(communicator, task);
  Master(communicator, callbacks, task,
         communicator.size() == 1 || communicator.size() <= most_ranks_for_working_master)
      .run();
}

}  // namespace screenmap
