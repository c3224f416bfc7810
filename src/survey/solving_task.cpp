#include "survey/solving_task.hpp"

#include <fmt/format.h>

#include <chrono>

#include "predict/predictor.hpp"
#include "store/block.hpp"
#include "campaign/grid/layout.hpp"
#include "survey/crash_report.hpp"
#include "survey/isolated_solver.hpp"

namespace screenmap {
namespace {

/// A slow or large batch is sent in parts, so that a kill loses little and memory stays small.
constexpr std::chrono::seconds kLongestHold{1};
constexpr std::size_t kMostHeldValues = 1 << 19;
/// A whole region of a campaign may crash, and the file lists every failed point anyway.
constexpr int kMostCrashNotes = 10;

/// Solves a point by its index, and sees that a crash in it is reported.
class PointSolver {
 public:
  explicit PointSolver(Assignment assignment) : assignment_(std::move(assignment)), isolated_(campaign()) {}

  [[nodiscard]] const Campaign& campaign() const { return *assignment_.campaign; }

  Outputs solve(std::uint64_t index, std::span<double> profiles, const TaskContext& context) {
    if (!assignment_.isolates) return solve_here(index, profiles);
    const IsolatedSolver::Answer answer = isolated_.solve(index, profiles);
    if (answer.crash && ++crashes_ <= kMostCrashNotes) {
      context.note(fmt::format("point {} crashes ({}), and is marked failed.{}", index, *answer.crash,
                               crashes_ == kMostCrashNotes ? " This rank will name no more." : ""));
    }
    return answer.outputs;
  }

 private:
  Outputs solve_here(std::uint64_t index, std::span<double> profiles) {
    if (!solver_) {
      report_crashes(assignment_.rank, assignment_.crash_log);
      solver_.emplace(campaign().settings, campaign().outputs);
    }
    set_current_point(index);
    try {
      const Outputs outputs = solver_->solve(campaign().point(index), profiles);
      set_current_point(std::nullopt);
      return outputs;
    } catch (const std::exception& error) {
      report_crash(error.what());
      throw;
    }
  }

  Assignment assignment_;
  std::optional<Predictor> solver_;
  IsolatedSolver isolated_;
  std::int64_t crashes_ = 0;
};

}  // namespace

Task solving_task(const Assignment& assignment) {
  return [solver = std::make_shared<PointSolver>(assignment)](const Bytes& task, const TaskContext& context) {
    using std::chrono::steady_clock;
    const Batch batch = from_bytes<Batch>(task).front();
    const std::size_t radii = solver->campaign().settings.profile_radii.size();
    const std::size_t per_point = solver->campaign().profile_values();
    std::vector<Outputs> outputs;
    std::vector<double> profiles;
    steady_clock::time_point held_since = steady_clock::now();
    for (std::uint64_t done = 0; done < batch.size;) {
      profiles.resize(profiles.size() + per_point);
      outputs.push_back(
          solver->solve(batch.first_point + done++, std::span(profiles).last(per_point), context));
      const bool goes_on = context.carry_on();
      if (!goes_on || done == batch.size || profiles.size() > kMostHeldValues ||
          steady_clock::now() - held_since > kLongestHold) {
        context.send(Block(batch.first_row + done - outputs.size(), outputs, profiles,
                           solver->campaign().outputs, radii)
                         .release());
        outputs.clear();
        profiles.clear();
        held_since = steady_clock::now();
      }
      if (!goes_on) return;
    }
  };
}

}  // namespace screenmap
