#include "screenmap/survey/farm.hpp"

#include <utility>

#include "screenmap/survey/stopping.hpp"

namespace screenmap {
namespace {

using Clock = std::chrono::steady_clock;

/// From the master: a task; stop the tasks that you have; the job is over.
/// From a worker: some results; a task is over; I have been signalled; I will send nothing more.
enum Tag : int { kTask, kHalt, kEnd, kResult, kTaskOver, kSignalled, kFarewell };

/// A worker holds a second task, so that it never waits for the master between two.
constexpr int kTasksInHand = 2;
constexpr std::chrono::microseconds kPollInterval{1000};

/// Tells whether it is time to look up from the work again.
class Metronome {
 public:
  [[nodiscard]] bool is_due() {
    const Clock::time_point now = Clock::now();
    if (now < next_) return false;
    next_ = now + kPollInterval;
    return true;
  }

 private:
  Clock::time_point next_;
};

class Master {
 public:
  Master(Team& team, const Ledger& ledger) : team_(team), ledger_(ledger) {}

  void run(const Task& task, bool works_too) {
    look_up();
    for (int round = 0; round < kTasksInHand; ++round) {
      for (int worker = 1; worker < team_.size(); ++worker) hand_out(worker);
    }
    const Outlet outlet{ledger_.accept, [this] {
                          if (metronome_.is_due()) serve();
                          return !is_halted_;
                        }};
    while (works_too && !is_halted_) {
      const std::optional<Bytes> own = ledger_.next_task();
      if (!own) break;
      task(*own, outlet);
    }
    serve_until([this] { return tasks_out_ == 0; });

    is_over_ = true;
    for (int worker = 1; worker < team_.size(); ++worker) team_.send(worker, kEnd, {});
    serve_until([this] { return farewells_ + 1 == team_.size(); });
  }

 private:
  void hand_out(int worker) {
    if (std::optional<Bytes> task = is_halted_ ? std::nullopt : ledger_.next_task()) {
      team_.send(worker, kTask, std::move(*task));
      ++tasks_out_;
    }
  }

  void halt() {
    if (is_over_ || std::exchange(is_halted_, true)) return;
    for (int worker = 1; worker < team_.size(); ++worker) team_.send(worker, kHalt, {});
  }

  void look_up() {
    if (!ledger_.carry_on() || stop_signal()) halt();
  }

  /// Answers what has come, and returns whether anything had.
  bool serve() {
    look_up();
    int answered = 0;
    for (; answered < 4 * team_.size(); ++answered) {
      std::optional<Team::Message> message = team_.receive();
      if (!message) break;
      if (message->tag == kResult) ledger_.accept(std::move(message->bytes));
      if (message->tag == kSignalled) halt();
      if (message->tag == kFarewell) ++farewells_;
      if (message->tag == kTaskOver) {
        --tasks_out_;
        hand_out(message->from);
      }
      if (metronome_.is_due()) look_up();
    }
    return answered > 0;
  }

  template <class Condition>
  void serve_until(const Condition& is_reached) {
    for (Backoff backoff; !is_reached();) {
      if (serve()) {
        backoff = {};
      } else {
        backoff.wait();
      }
    }
  }

  Team& team_;
  const Ledger& ledger_;
  Metronome metronome_;
  int tasks_out_ = 0;
  int farewells_ = 0;
  bool is_halted_ = false;
  bool is_over_ = false;
};

void work_for_master(Team& team, const Task& task) {
  bool is_halted = false;
  const auto heed_signal = [&] {
    if (!is_halted && stop_signal()) {
      team.send(0, kSignalled, {});
      is_halted = true;
    }
  };
  Metronome metronome;
  const Outlet outlet{[&](Bytes bytes) { team.send(0, kResult, std::move(bytes)); },
                      [&] {
                        if (metronome.is_due() && team.receive(kHalt)) is_halted = true;
                        heed_signal();
                        return !is_halted;
                      }};
  for (Backoff backoff;;) {
    heed_signal();
    const std::optional<Team::Message> message = team.receive();
    if (!message) {
      backoff.wait();
      continue;
    }
    backoff = {};
    if (message->tag == kHalt) is_halted = true;
    if (message->tag == kEnd) return team.send(0, kFarewell, {});
    if (message->tag == kTask) {
      if (!is_halted) task(message->bytes, outlet);
      team.send(0, kTaskOver, {});
    }
  }
}

}  // namespace

void farm_out(Team& team, const Ledger& ledger, const Task& task, int most_ranks_for_working_master) {
  if (!team.is_master()) return work_for_master(team, task);
  Master(team, ledger).run(task, team.size() == 1 || team.size() <= most_ranks_for_working_master);
}

}  // namespace screenmap
