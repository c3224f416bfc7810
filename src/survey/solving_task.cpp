#include "survey/solving_task.hpp"

#include <fmt/format.h>

#include <chrono>

#include "campaign/grid/layout.hpp"
#include "predict/predictor.hpp"
#include "store/block.hpp"
#include "store/earlier_results.hpp"
#include "survey/crash_report.hpp"
#include "survey/isolated_solver.hpp"

namespace screenmap {
namespace {

/// A slow batch is sent in parts, so that a kill loses little.
constexpr std::chrono::seconds kLongestHold{1};
/// So is one with long profiles, so that a part takes about 4 MB.
constexpr std::size_t kMostHeldValues = 1 << 19;
/// A whole region of a campaign may crash, and the file lists every failed point anyway.
constexpr int kMostCrashNotes = 10;

/// Solves a point by its index, and sees that a crash in it is reported.
class PointSolver {
 public:
  explicit PointSolver(Assignment assignment) : assignment_(std::move(assignment)), isolated_(campaign()) {}

  /// Those of the points from `first` on that earlier results hold, if there are any. The rest stay pending.
  void take_over(std::uint64_t first, std::span<Outputs> outputs, std::span<double> profiles) {
    if (assignment_.reuse.empty()) return;
    if (!earlier_) earlier_.emplace(assignment_.reuse, campaign(), assignment_.commit);
    earlier_->take(first, outputs, profiles);
  }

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
  std::optional<EarlierResults> earlier_;
  IsolatedSolver isolated_;
  std::int64_t crashes_ = 0;
};

}  // namespace

Task solving_task(const Assignment& assignment) {
  return [solver = std::make_shared<PointSolver>(assignment)](const Bytes& task, const TaskContext& context) {
    using std::chrono::steady_clock;
    const Batch batch = from_bytes<Batch>(task).front();
    const std::size_t radii = solver->campaign().settings.profile_radii.size();
    const std::size_t per_point = solver->campaign().row_values();
    const std::uint64_t most_rows = 1 + kMostHeldValues / std::max<std::size_t>(per_point, 1);
    for (std::uint64_t first = 0; first < batch.size; first += most_rows) {
      std::vector<Outputs> outputs(std::min(most_rows, batch.size - first));
      std::vector<double> profiles(outputs.size() * per_point);
      const auto profiles_of = [&](std::size_t row, std::size_t rows) {
        return std::span(profiles).subspan(row * per_point, rows * per_point);
      };
      solver->take_over(batch.first_point + first, outputs, profiles);
      steady_clock::time_point held_since = steady_clock::now();
      for (std::size_t row = 0, sent = 0; row < outputs.size();) {
        if (outputs[row].status == Status::pending)
          outputs[row] = solver->solve(batch.first_point + first + row, profiles_of(row, 1), context);
        ++row;
        const bool goes_on = context.carry_on();
        if (!goes_on || row == outputs.size() || steady_clock::now() - held_since > kLongestHold) {
          context.send(Block(batch.first_row + first + sent, std::span(outputs).subspan(sent, row - sent),
                             profiles_of(sent, row - sent), solver->campaign().outputs, radii)
                           .release());
          sent = row;
          held_since = steady_clock::now();
        }
        if (!goes_on) return;
      }
    }
  };
}

}  // namespace screenmap
